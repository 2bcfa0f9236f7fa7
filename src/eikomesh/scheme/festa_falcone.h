#pragma once

// The formulas of Festa and Falcone, "An approximation scheme for an Eikonal Equation with discontinuous coefficient"
// (mathematics.md, equations 6 to 9). The paper's W rounds to 1 near u = 37, so they are written for V = 1 - W, and its
// minimum is a maximum here.

#include <algorithm>
#include <cmath>

#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// The Kruzkov transform (equation 6). The paper has an offset of 0 and a scale of 1.
struct Kruzkov {
  double offset = 0;
  double scale = 1;

  double v_of(double u) const { return std::exp((offset - u) / scale); }
  double u_of(double v) const { return offset - scale * std::log(v); }
};

/// The paper's map T at one node (equation 7), given V at the best foot point. `scaled_step` is h / scale.
inline double mapped_value(double at_foot, double scaled_step) { return at_foot / (1 + scaled_step); }

/// The V at a foot point that the map takes to this value. Only a higher one raises the node.
inline double foot_value_for(double mapped, double scaled_step) { return (1 + scaled_step) * mapped; }

/// The fixed point of that map for one foot point, which may give the node itself a weight (equation 9). The arguments
/// are the sums of lambda_j V_j and of lambda_j over the other nodes.
inline double solved_for_own_weight(double others, double their_weight, double scaled_step) {
  return others / (their_weight + scaled_step);
}

/// The highest value of a linear function on the part of a simplex in the unit ball, which is the set of controls
/// (equation 8). Returns `floor` if none is higher.
template <std::size_t N>
SimplexOptimum<N> highest_in_ball(const Corners<N>& corners, const Scalars<N>& values, double floor) {
  SimplexOptimum<N> best{floor, {}};
  if (std::ranges::max(values) <= floor) return best;
  if constexpr (N == 1) {
    if (corners[0].squaredNorm() <= 1) best = {values[0], {1}};
  } else {
    const AffineHull<N> hull(corners);
    if (!(hull.squared_distance() <= 1)) return best;
    auto ascent = hull.gradient(values);
    const double steepest = ascent.cwiseAbs().maxCoeff();
    if (steepest > 0) ascent = std::sqrt(1 - hull.squared_distance()) * (ascent / steepest).normalized();
    const Scalars<N> weights = hull.weights(ascent);
    const double bound = blend(values, weights);
    if (std::ranges::min(weights) >= 0) return bound > floor ? SimplexOptimum<N>{bound, weights} : best;
    for (std::size_t k = 0; k < N && bound > best.value; ++k) {
      if (weights[k] >= 0) continue;
      const auto on_facet = highest_in_ball(without(corners, k), without(values, k), best.value);
      if (on_facet.value > best.value) best = {on_facet.value, with_zero(on_facet.weights, k)};
    }
  }
  return best;
}

}  // namespace eikomesh
