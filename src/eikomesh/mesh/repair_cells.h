#pragma once

#include "eikomesh/mesh/repair_split.h"

namespace eikomesh::repairing {

/// Removes cells without area or volume. A flat triangle's middle node is joined to the triangles across its long edge,
/// and the edges are split to match. Returns the facets of the slits that are left inside the mesh.
std::vector<Index> remove_flat_cells(std::span<const Point> points, Pieces& cells, Pieces& facets, Warnings* warnings);

/// For each simplex the first one with the same nodes, which may be itself.
std::vector<Index> first_copies(std::span<const Index> simplices, int corners);

}  // namespace eikomesh::repairing
