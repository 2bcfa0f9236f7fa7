#pragma once

// The first-order step across a cell in which the medium varies steeply (mathematics.md, "When a node falls back"). It
// costs its integral along the chord, so each such step is a path that can be travelled.

#include "eikomesh/medium/cell_velocity.h"
#include "eikomesh/scheme/hopf_lax.h"

namespace eikomesh {

/// As hopf_lax, by a search. `offsets` lead from the target corner to the others. Of `facet`, only the values and the
/// barred edges count.
template <std::size_t N, typename Velocity>
SimplexOptimum<N> steep_minimum(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target,
                                const Corners<N>& offsets, const CostSimplex<N>& facet);

}  // namespace eikomesh
