#pragma once

#include "eikomesh/mesh/repair/split.h"

namespace eikomesh::repairing {

bool repeats_a_node(std::span<const Index> simplex);

/// For each node the one that takes its place, or nothing if no cell is flat. Nodes at one place that flat cells join
/// become the lowest of them, or removing those cells would part their neighbours.
std::vector<Index> welded_nodes(std::span<const Point> points, const Pieces& cells);

/// Removes cells without area or volume, whose nodes have been welded. The nodes of flat triangles are joined to the
/// triangles on both sides of their line, and the edges are split to match. Returns the facets of the slits that flat
/// tetrahedra leave inside the mesh.
std::vector<Index> remove_flat_cells(std::span<const Point> points, Pieces& cells, Pieces& facets, Warnings* warnings);

/// For each simplex the first one with the same nodes, which may be itself.
std::vector<Index> first_copies(std::span<const Index> simplices, int corners);

}  // namespace eikomesh::repairing
