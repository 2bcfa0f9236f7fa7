#pragma once

// The bound for a front from a point source (mathematics.md, equation 26). Where that front is not smooth on the facet,
// as beside a shadow, a cubic dips below the data on both sides, and the target would be reached too soon.

#include <optional>

#include "eikomesh/scheme/jet_step.h"

namespace eikomesh {

template <std::size_t N>
bool is_smooth(const Foot<N>& foot) {
  return foot.roughness <= threshold::smooth_roughness;
}

/// Whether a step needs the bound. A smooth front can dip below the cone from its source only if it is more sharply
/// curved than that cone. `elapsed` is the least value on the facet, less g.
template <std::size_t N>
bool may_dip(const Foot<N>& foot, double elapsed) {
  return elapsed < infinity && (!is_smooth(foot) || foot.curvature * elapsed > 1 + threshold::smooth_roughness);
}

/// The least that (u - g) / straight may be at the target, given both at the facet's corners. `straight` is the cost
/// of the line from the source at the cell's highest speed.
template <std::size_t N>
std::optional<double> least_apparent_slowness(const Foot<N>& foot, const Scalars<N>& elapsed,
                                              const Scalars<N>& straight) {
  double least = 1;
  for (std::size_t k = 0; k < N; ++k) {
    if (elapsed[k] < least * straight[k]) least = elapsed[k] / straight[k];
  }
  // Behind a faster body the apparent slowness does have smooth minima. Near the cell's own it has none.
  if (is_smooth(foot) && least < 1 - threshold::near_own_slowness) return std::nullopt;
  return least;
}

}  // namespace eikomesh
