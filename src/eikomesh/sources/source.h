#pragma once

#include <string>
#include <variant>
#include <vector>

#include "eikomesh/medium/field.h"

namespace eikomesh {

/// A place where u starts, with its value g there. The functions below make each kind.
struct Source {
  struct Polyline {
    std::vector<Point> points{};
  };
  struct ZeroSet {
    Field level_set{};
    bool is_signed = false;  ///< Whether u is negative where the level set is. g must then be 0.
  };
  /// Nodes (dimension 0), edges, triangles or tetrahedra of the mesh, as `dimension + 1` node numbers each.
  /// A simplex with a repeated node stands for the smaller one.
  struct Simplices {
    int dimension = 0;
    std::vector<Index> nodes{};
  };

  std::variant<Point, Polyline, ZeroSet, Simplices> shape{};
  Field g = 0.0;
  std::string name{};  ///< Used in messages.
  /// What chose the simplices, if `boundary_source` was given a field of places. A finer mesh can follow it better.
  std::optional<Field> where{};
  /// Its values on the source travel unchanged along the paths, into `Solution::carried`.
  std::optional<Field> carry{};

  bool is_signed() const { return std::holds_alternative<ZeroSet>(shape) && std::get<ZeroSet>(shape).is_signed; }
};

/// Anywhere in the mesh. A point near a surface is projected onto it.
Source point_source(const Point& point, Field g = 0.0);

/// The part of a polyline that lies in the mesh, which need not follow it.
Source polyline_source(std::vector<Point> points, Field g = 0.0);

/// The curve or surface where `level_set` changes sign. The front leaves it on both sides.
Source level_set_source(Field level_set, Field g = 0.0);

/// The same with g = 0, and u negative where `level_set` is: with speed 1, the signed distance.
Source signed_source(Field level_set);

Source group_source(const Mesh& mesh, const Group& group, Field g = 0.0);

/// Dirichlet data on the whole boundary.
Source boundary_source(const Mesh& mesh, Field g = 0.0);

/// Dirichlet data at the boundary nodes where `where` is not zero, and on the facets between them.
/// Throws InputError if there is no such node.
Source boundary_source(const Mesh& mesh, Field g, const Field& where);

}  // namespace eikomesh
