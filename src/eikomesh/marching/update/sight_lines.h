#pragma once

// In a constant medium in the plane, a shortest path is a string pulled taut around the corners of walls and
// interfaces. Each node remembers the last such pivot on its path, so the border of a shadow and the wake of a curved
// wall need no interpolation, which would be early there (mathematics.md, equation 27).

#include <optional>

#include "eikomesh/marching/stencil/stencil.h"
#include "eikomesh/marching/update/node_state.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// The step across a stencil cell that goes straight on to a pivot or a point source. None unless the medium is
/// constant in the cell and both ends of the facet were reached along such lines. If both come from one pivot
/// the front is a cone, and is left to the ordinary step, which is exact for it.
std::optional<Step> step_along_sight_line(const Discretisation& discretisation, const Stencil<2>& stencil,
                                          const InitialFront& initial, const MarchNodes& nodes, const Facet<2>& facet);

}  // namespace eikomesh
