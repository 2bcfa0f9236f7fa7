#pragma once

#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesher/volume/solid.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

using Tetrahedron = std::array<Index, 4>;

/// A node, an edge, a facet or a cell, by its nodes.
using Simplex = std::vector<Index>;

/// A facet that is on the solid's hull or has a sheet's two sides at it.
struct Wall {
  std::array<Index, 3> nodes;
  SheetSet sheets;  ///< Zero on the hull.
  Vec<3> normal;    ///< Of unit length, and either way up.

  bool has(Index node) const { return nodes[0] == node || nodes[1] == node || nodes[2] == node; }
};

/// Cells that take the place of others. Each takes its sides and its limit from its parent, one of the removed.
struct Replacement {
  struct Cell {
    Tetrahedron nodes;  ///< no_index stands for the point.
    Index parent;
  };

  std::vector<Index> removed{};
  std::vector<Cell> added{};
  Point point{};
};

/// Changes a solid a few cells at a time. Removed cells keep their numbers until `finish`.
class SolidEditor {
 public:
  /// Keeps references to both.
  SolidEditor(Solid& solid, const Job& job);

  const Point& point(Index node) const { return solid_.draft.points[node]; }
  bool is_removed(Index cell) const { return solid_.cell(cell)[0] == no_index; }
  Tetrahedron nodes_of(Index cell) const;

  /// Valid until the next change.
  std::span<const Index> cells_at(Index node) const;
  std::vector<Index> cells_at(const Simplex& simplex) const;
  /// The other ends of a node's edges, in ascending order.
  std::vector<Index> neighbours(Index node) const;
  std::vector<Wall> walls_at(const Simplex& simplex) const;

  /// The cells around a simplex, joined to a point instead. This moves a node, and splits anything else.
  Replacement joining(const Simplex& simplex, const Point& point) const;

  std::array<Point, 4> corners(const Tetrahedron& nodes, const Point& point) const;
  double least_fullness(std::span<const Index> cells) const;
  /// Zero if it is at most `floor`, or if an edge outgrows its cell's limit.
  double least_fullness(const Replacement& replacement, double floor = 0) const;

  /// For a replacement without a point.
  void replace(const Replacement& replacement);
  /// Carries `joining` out, and returns the point's node. The halves of an edge on a crease stay on it.
  Index join(const Simplex& simplex, const Point& point);

  void finish();

 private:
  std::vector<Index>& changed_star(Index node);

  Solid& solid_;
  const Job& job_;
  Topology topology_;  ///< As the solid was at first.
  std::vector<Index>
      star_of_;  ///< For each node its entry in `stars_`, or no_index while its cells are the first ones.
  std::vector<std::vector<Index>> stars_;
};

/// The sheets of some walls.
SheetSet sheets_of(const std::vector<Wall>& walls);

}  // namespace eikomesh::mesher
