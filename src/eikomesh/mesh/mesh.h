#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// A named part of a mesh, such as a physical group of Gmsh. Groups may overlap.
struct Group {
  std::string name{};  ///< May be empty.
  int number = 0;      ///< Unique among the groups of one dimension.
  int dimension = 0;
  /// Cell numbers if `dimension` is the mesh's. Otherwise node numbers, `dimension + 1` for each simplex.
  std::vector<Index> members{};
};

/// Values that came with a mesh file, `components` of them for each node or cell.
struct DataArray {
  std::string name{};
  int components = 1;
  std::vector<double> values{};
};

class StatedBoundary;
class StatedCurves;

/// What a mesh knows besides its shape. Every member may be empty. Facets are lists of `Mesh::dimension()` nodes each.
struct Labels {
  std::vector<int> regions{};             ///< One for each cell.
  std::vector<Index> interface_facets{};  ///< Inner facets on a declared interface.
  std::vector<Index> cut_facets{};        ///< Facets on Sigma_0, once for each side. They are walls, but not boundary.
  std::vector<Group> groups{};
  std::vector<DataArray> point_arrays{};
  std::vector<DataArray> cell_arrays{};
  /// Set by `triangulate` where facets only approximate the domain's boundary. Files do not store it.
  std::shared_ptr<const StatedBoundary> stated_boundary{};
  /// Likewise for all its curves. The error estimate and bisection evaluate their level sets through it.
  std::shared_ptr<const StatedCurves> stated_curves{};
};

class Topology;

/// Triangles, in a plane or in space, or tetrahedra. Cells may have either orientation, and nodes may be unused.
/// A mesh never changes. Copies are cheap and share their data, and any number of threads may read one.
class Mesh {
 public:
  /// `cells` holds `dimension + 1` node numbers for each cell, and `dimension` is 2 or 3.
  /// Throws InputError for no cells, a coordinate that is not finite, a node number that is out of range or repeated
  /// in a cell, and labels that do not fit.
  Mesh(std::vector<Point> points, std::vector<Index> cells, int dimension, Labels labels = {});

  /// The same nodes and cells with other labels.
  Mesh with_labels(Labels labels) const;

  int dimension() const { return dimension_; }
  int nodes_per_cell() const { return dimension_ + 1; }
  Index node_count() const { return static_cast<Index>(points_.size()); }
  Index cell_count() const { return cell_count_; }

  std::span<const Point> points() const { return points_; }
  const Point& point(Index node) const { return points_[node]; }
  std::span<const Index> cells() const { return cells_; }
  std::span<const Index> cell(Index number) const {
    return cells_.subspan(static_cast<std::size_t>(number) * nodes_per_cell(), nodes_per_cell());
  }

  const Labels& labels() const { return *labels_; }
  const Box& bounds() const;

  /// For triangles in a plane normal to a coordinate axis, that axis: 2 for the x-y plane. None for other meshes.
  std::optional<int> flat_axis() const;

  /// True for triangles that lie in no such plane.
  bool is_surface() const { return dimension_ == 2 && !flat_axis(); }

  /// Adjacency (topology.h), built on first use.
  const Topology& topology() const;

 private:
  struct Shape;
  std::shared_ptr<Shape> shape_;
  std::shared_ptr<const Labels> labels_;
  std::span<const Point> points_;
  std::span<const Index> cells_;
  Index cell_count_ = 0;
  int dimension_ = 0;
};

}  // namespace eikomesh
