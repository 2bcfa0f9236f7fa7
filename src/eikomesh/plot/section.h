#pragma once

#include <array>
#include <span>
#include <vector>

#include "eikomesh/plot/plot.h"

namespace eikomesh::plot {

/// Where a plane cuts tetrahedra, as a flat mesh of triangles with the regions, interfaces and Sigma_0 of the volume.
class Section {
 public:
  /// Throws InputError if the plane misses the mesh.
  Section(const Mesh& volume, const Slice& slice);

  const Mesh& mesh() const { return mesh_; }

  /// For each triangle, its tetrahedron. Two triangles of one tetrahedron are consecutive, and share the edge that is
  /// opposite their first corners.
  std::span<const Index> parents() const { return parents_; }

  /// Values at the section's nodes, from values at the volume's.
  std::vector<double> interpolate(std::span<const double> values) const;

  /// Where the plane cuts triangles of the volume, as pairs of the section's nodes.
  std::vector<Index> edges_of(std::span<const Index> triangles) const;

 private:
  using Edge = std::array<Index, 2>;

  double height(Index node) const { return volume_.point(node)[slice_.axis] - slice_.position; }
  /// A node in the plane counts as being on one side, which leaves no special cases.
  bool is_above(Index node) const { return height(node) == 0 ? !at_bottom_ : height(node) > 0; }
  double fraction(const Edge& edge) const { return height(edge[0]) / (height(edge[0]) - height(edge[1])); }
  std::vector<Edge> crossed_edges(std::span<const Index> simplex) const;
  Index node_on(const Edge& edge) const;
  Mesh cut();

  Mesh volume_;
  Slice slice_;
  bool at_bottom_;
  std::vector<Edge> edges_;  ///< The edge of the volume under each node, sorted.
  std::vector<Index> parents_;
  Mesh mesh_;
};

/// A plane that cuts the mesh, through a point if there is one. It is upright unless the mesh is a thin slab.
Slice telling_slice(const Mesh& volume, const std::optional<Point>& point);

}  // namespace eikomesh::plot
