#pragma once

// The steps across a cell in which the medium varies steeply (mathematics.md, "Steep cells"). They cost their integral
// along the chord, so each is a path that can be travelled.

#include "eikomesh/medium/cell_velocity.h"
#include "eikomesh/scheme/jet_step.h"

namespace eikomesh {

/// As hopf_lax, by a search. `offsets` lead from the target corner to the others. Of `facet`, only the values and the
/// barred edges count.
template <std::size_t N, typename Velocity>
SimplexOptimum<N> steep_minimum(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target,
                                const Corners<N>& offsets, const CostSimplex<N>& facet);

/// As jet_step, in an isotropic medium. `jets` are by cost. Unless one front covers the facet, u is as for
/// steep_minimum.
template <std::size_t N>
SimplexStep<N> steep_jet_step(const CellVelocity<N + 1, double>& velocity, std::size_t target,
                              const Corners<N>& offsets, const CostSimplex<N>& facet, const FacetJets<N>& jets);

}  // namespace eikomesh
