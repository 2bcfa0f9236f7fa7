#pragma once

// The first-order step: the cheapest straight step from a target to a facet on which u is linear (mathematics.md,
// equations 10 and 11). It is the Hopf-Lax update of Bornemann and Rasch.

#include <limits>

#include "eikomesh/scheme/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// The length of an edge along which u may not be interpolated.
inline constexpr double barred_length = std::numeric_limits<double>::quiet_NaN();

/// A target and a facet with N corners. Lengths are costs, so the step needs neither coordinates nor the medium, and is
/// the same in a plane, on a surface and under anisotropy.
template <std::size_t N, typename Real = double>
struct CostSimplex {
  Scalars<N, Real> u;  ///< Infinite at a corner that has no value yet.
  Scalars<N, Real> to_target;
  Scalars<edge_count(N), Real> sides;  ///< In the order of simplex_edges.

  CostSimplex<N - 1, Real> face(std::size_t dropped) const {
    CostSimplex<N - 1, Real> rest{without(u, dropped), without(to_target, dropped), {}};
    if constexpr (N == 3) rest.sides[0] = sides[2 - dropped];
    return rest;
  }
};

/// Equation 11 on an edge. The value is infinite unless the foot lies inside it.
template <typename Real>
[[gnu::always_inline]] inline SimplexOptimum<2, Real> interior_minimum(const CostSimplex<2, Real>& simplex) {
  const auto& [to_a, to_b] = simplex.to_target;
  const Real rise = simplex.u[1] - simplex.u[0];
  const Real gram = simplex.sides[0] * simplex.sides[0];
  const Real along = (gram + to_a * to_a - to_b * to_b) / 2;
  const Real slack = gram - rise * rise;
  const Mask<Real> is_inside = all_hold(along > rise * to_a, gram - along > -rise * to_b, slack > 0);
  const Real root = sqrt(greater(to_a * to_a * gram - along * along, 0) * slack);
  const Real inverse = 1 / gram;
  const Real weight = clamped((along - rise * root / slack) * inverse, 0, 1);
  return {select(is_inside, simplex.u[0] + (rise * along + root) * inverse, infinity), {1 - weight, weight}};
}

/// Equation 11 on a triangle a, b, c.
template <typename Real>
[[gnu::always_inline]] inline SimplexOptimum<3, Real> interior_minimum(const CostSimplex<3, Real>& simplex) {
  const auto& [to_a, to_b, to_c] = simplex.to_target;
  // The Gram matrix G of the edges from a, and their products with the step from a to the target.
  const Real bb = simplex.sides[0] * simplex.sides[0];
  const Real cc = simplex.sides[1] * simplex.sides[1];
  const Real bc = (bb + cc - simplex.sides[2] * simplex.sides[2]) / 2;
  const Real along_b = (bb + to_a * to_a - to_b * to_b) / 2;
  const Real along_c = (cc + to_a * to_a - to_c * to_c) / 2;
  const Real determinant = bb * cc - bc * bc;
  const Real inverse = 1 / determinant;

  const Real rise_b = simplex.u[1] - simplex.u[0];
  const Real rise_c = simplex.u[2] - simplex.u[0];
  const Real slope_b = (cc * rise_b - bc * rise_c) * inverse;
  const Real slope_c = (bb * rise_c - bc * rise_b) * inverse;
  const Real slack = 1 - (slope_b * rise_b + slope_c * rise_c);
  const Real nearest_b = (cc * along_b - bc * along_c) * inverse;
  const Real nearest_c = (bb * along_c - bc * along_b) * inverse;
  const Real length = sqrt(greater(to_a * to_a - (nearest_b * along_b + nearest_c * along_c), 0) / slack);
  const Real weight_b = nearest_b - length * slope_b;
  const Real weight_c = nearest_c - length * slope_c;
  const Mask<Real> is_inside = all_hold(determinant > threshold::least_gram_determinant * bb * cc, slack > 0,
                                        weight_b > 0, weight_c > 0, weight_b + weight_c < 1);
  return {select(is_inside, simplex.u[0] + (rise_b * weight_b + rise_c * weight_c) + length, infinity),
          {1 - (weight_b + weight_c), weight_b, weight_c}};
}

/// Which faces of the facet the foot may lie on.
enum class Faces { all, at_first_corner };

/// Equation 10. The sum is convex, so its minimum is the stationary point if that is inside, and else lies on a face.
template <Faces Among = Faces::all, std::size_t N, typename Real>
[[gnu::always_inline]] inline SimplexOptimum<N, Real> hopf_lax(const CostSimplex<N, Real>& simplex) {
  if constexpr (N == 1) {
    return {simplex.u[0] + simplex.to_target[0], {1}};
  } else {
    SimplexOptimum<N, Real> best;
    if (in_any_lane(greatest_of(simplex.u) < infinity)) best = interior_minimum(simplex);
    const Mask<Real> is_inside = best.value < infinity;
    if (in_all_lanes(is_inside)) return best;
#pragma GCC unroll 3
    for (std::size_t kept = 0; kept < (Among == Faces::all ? N : N - 1); ++kept) {
      const std::size_t dropped = N - 1 - kept;
      const SimplexOptimum<N - 1, Real> on_face = hopf_lax<Among>(simplex.face(dropped));
      const Mask<Real> is_lower = all_hold(!is_inside, on_face.value < best.value);
      best.value = select(is_lower, on_face.value, best.value);
      assign_where(is_lower, best.weights, with_zero(on_face.weights, dropped));
    }
    return best;
  }
}

/// False if a bound shows that no step comes below a value, which takes no root. A step is at least as long as its
/// projection on any one edge at the target, and that is linear on the facet, as u is.
template <std::size_t N>
bool may_undercut(const CostSimplex<N>& simplex, double value) {
  bool may = true;
  for (std::size_t a = 0; a < N; ++a) {
    const double to_a = simplex.to_target[a];
    double least = (simplex.u[a] + to_a - value) * to_a;
    for (std::size_t next = 1; next < N; ++next) {
      const std::size_t b = (a + next) % N;
      const double to_b = simplex.to_target[b];
      const double side = simplex.sides[simplex_edge(a, b)];
      if (is_nan(side)) return true;
      const double product = lesser(to_a * to_b, (to_a * to_a + to_b * to_b - side * side) / 2);
      least = lesser(least, (simplex.u[b] - value) * to_a + product);
    }
    may &= !(least > 0);
  }
  return may;
}

}  // namespace eikomesh
