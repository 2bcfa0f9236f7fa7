#pragma once

// In a constant medium in the plane, a shortest path is a string pulled taut around corners. Each node remembers the
// last corner on its path, so the border of a shadow and the wake of a curved wall need no interpolation, which would
// be early there (schemes.md, "Sight lines").

#include <optional>

#include "eikomesh/solver/marching/node_state.h"
#include "eikomesh/solver/marching/stencil.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

/// The step across a stencil cell that goes straight on to a corner or a point source. None unless the medium is
/// constant in the cell and both ends of the facet were reached along such lines. If both come from one corner
/// the front is a cone, and is left to the ordinary step, which is exact for it.
std::optional<Step> sight_step(const Setting& setting, const Stencil<2>& stencil, const Start& start,
                               const MarchNodes& nodes, Index number, int target);

}  // namespace eikomesh
