#pragma once

#include "eikomesh/mesher/frame.h"

namespace eikomesh::mesher {

/// Cells in local coordinates and in any order.
struct Draft {
  int dimension = 2;
  std::vector<Point> points{};
  std::vector<Index> cells{};
  Labels labels{};  ///< Regions and facets only.
};

/// The mesh in the world, with its used nodes along a Hilbert curve and its cells in the order of their lowest nodes.
Mesh ordered_mesh(Draft draft, const Frame& frame);

/// Cuts a mesh whose `cut_facets` list each facet of Sigma_0 once.
Mesh cut_along_labels(const Mesh& mesh);

}  // namespace eikomesh::mesher
