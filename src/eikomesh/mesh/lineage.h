#pragma once

// How the cells of a subdivided mesh descend from those of the mesh before it. A cell's children follow one another.
// Child k has the cell's corner k as its own k-th node, and the midpoint of corners k and j as its j-th. The inner
// children come last.

#include <optional>
#include <span>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// How many node numbers the children of a cell have together.
inline std::size_t family_size(int corners) { return static_cast<std::size_t>(corners) << (corners - 1); }

/// The cells that `subdivide` split into these, whose number is a multiple of that of a cell's children.
std::vector<Index> parent_cells(std::span<const Index> cells, int corners);

/// The mesh that `subdivide` made this one from, with its interfaces and no other labels, if the cells are numbered so.
/// The midpoints stay, unused.
std::optional<Mesh> parent_mesh(const Mesh& mesh);

}  // namespace eikomesh
