#pragma once

#include <vector>

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/marching/stencil/stencil_cell.h"

namespace eikomesh {

/// A triangle that is not in the mesh. Only its first corner steps across it.
struct WideCell {
  StencilCell<2> cell;
  std::array<Index, 3> samples;
  Index host;  ///< The cell of the mesh whose angle it is part of.
};

struct WideCells {
  std::vector<WideCell> cells;
  std::vector<UnfoldedFacet> unfolded;  ///< For each of them, on a surface.
};

/// Splits the angles of triangles that are obtuse in the medium's metric, with nodes that lie beyond the opposite
/// edge (Kimmel and Sethian's cure, applied until all parts are acute). A surface is unfolded to find them. Acute
/// stencils let a single pass solve the scheme. No wide cell crosses a wall, an interface or a steep cell, and none
/// depends on how the mesh is numbered. `cells` are the mesh's from number `first` on. Corners that were split are
/// taken off their targets.
WideCells widen_obtuse_corners(const Discretisation& discretisation, const std::vector<bool>& rough,
                               const std::vector<bool>& steep, Index first, std::span<StencilCell<2>> cells);

}  // namespace eikomesh
