#pragma once

// Newton's method for the foot that minimises u + cost on one facet (mathematics.md, equation 22). A foot may lie
// outside the facet by `overhang`, so that a ray along the facet's border counts as inside. Lanes that have finished
// stand still, so a lane's result does not depend on the others.

#include "eikomesh/scheme/facet_jets.h"
#include "eikomesh/scheme/midpoint_rule.h"

namespace eikomesh {

template <std::size_t N, typename Real>
struct NewtonResult {
  Real value = infinity;  ///< If the rounds run out, it is that of the last point that was tried, and so too high.
  Scalars<N, Real> weights{};
  Mask<Real> is_inside = false;  ///< Otherwise it was stopped by the border, and the minimum is to be sought there.
  Scalars<N, Real> aim{};        ///< On a triangle, where its last round would have gone.
};

/// Whether a round that lowers the sum by decrement / 2 turns the step so little that the next would not matter.
template <typename Real>
Mask<Real> has_settled(const Real& decrement, const Real& cost) {
  return decrement <= threshold::settled_angle * threshold::settled_angle * cost;
}

/// The foot of the straight ray from the centre of the front's curvature. It is the answer for a cone in a constant
/// medium, and saves a round elsewhere.
template <typename Real>
Real foot_towards_centre(const FacetJets<2, Real>& jets, const StepCost<2, Real>& cost, const Real& fallback) {
  const Vec<3, Real> edge = cost.legs[1] - cost.legs[0];
  const Real squared_length = edge.squaredNorm();
  const Real rise = jets.u[1] - jets.u[0];
  const Real slope = rise - jets.excess[0][1];
  const Real turn = jets.excess[0][1] + jets.excess[1][0];
  const Real radius = squared_length - rise * (rise + jets.excess[1][0]);  // Times `turn`.
  // The target and the centre lie on opposite sides of the edge, so their heights above it divide the way between them.
  const Real along = -cost.legs[0].dot(edge);
  const Real target_height = sqrt(cost.legs[0].squaredNorm() * squared_length - along * along);
  const Real centre_height = radius * sqrt(squared_length - slope * slope);
  const Real weight = (along * centre_height - radius * slope * target_height) /
                      (squared_length * (centre_height + turn * target_height));
  // The weight is NaN where a slope is unknown.
  return select(all_hold(radius > 0, !is_nan(weight)), clamped(weight, 0, 1), fallback);
}

/// On an edge, from this weight of corner 1. A round that leaves the bracket around the minimum halves it instead.
template <typename Front, typename Real>
NewtonResult<2, Real> minimise(const Front& front, const StepCost<2, Real>& cost, Real weight, const Real& overhang) {
  const Real first = -overhang;
  const Real last = 1 + overhang;
  Real low = -infinity;
  Real high = infinity;
  Real value = infinity;
  Mask<Real> is_open = true;
  for (int round = 0; round < threshold::most_rounds_on_edge && in_any_lane(is_open); ++round) {
    const Taylor<2, Real> u = front.at({1 - weight, weight});
    const Taylor<2, Real> step = cost.at({1 - weight, weight});
    const Real slope = u.slope[0] + step.slope[0];
    const Real floor = greater(threshold::least_hessian_share * step.hessian[0], threshold::least_divisor);
    const Real shift = -slope / greater(u.hessian[0] + step.hessian[0], floor);
    const Real next = clamped(weight + shift, first, last);
    const Mask<Real> settles = all_hold(next == weight + shift, has_settled(-slope * shift, step.value));
    const Mask<Real> stops = any_holds(settles, next == weight, !(u.value + step.value < infinity));
    value = select(is_open, u.value + step.value + select(settles, slope * shift / 2, 0), value);

    high = select(slope > 0, weight, high);
    low = select(slope > 0, low, weight);
    const Real halfway = (greater(low, first) + lesser(high, last)) / 2;
    weight = select(is_open, select(any_holds(stops, all_hold(next > low, next < high)), next, halfway), weight);
    is_open = all_hold(is_open, !stops);
  }
  return {value, {1 - weight, weight}, all_hold(weight > first, weight < last)};
}

template <typename Real>
Mask<Real> is_positive_definite(const Mat<2, 2, Real>& matrix, const Real& least_determinant) {
  return all_hold(matrix(0, 0) > 0, matrix.determinant() > least_determinant);
}

/// On a triangle. It gives up when it presses against the border, and then has its last point for `weights`.
template <typename Front, typename Real>
NewtonResult<3, Real> minimise(const Front& front, const StepCost<3, Real>& cost, const Scalars<3, Real>& guess,
                               const Real& overhang) {
  NewtonResult<3, Real> result{.weights = guess};
  Scalars<3, Real>& weights = result.weights;
  Mask<Real> is_open = true;
  for (int round = 0; round < threshold::most_rounds_on_triangle && in_any_lane(is_open); ++round) {
    const Taylor<3, Real> u = front.at(weights);
    const Taylor<3, Real> step = cost.at(weights);
    const Vec<2, Real> slope = u.slope + step.slope;
    // Where u is too concave for the sum to have a minimum, the cost's own Hessian still leads downhill.
    const Mask<Real> is_convex = is_positive_definite<Real>(
        u.hessian + step.hessian, threshold::least_hessian_share * step.hessian.determinant());
    const Mat<2, 2, Real> hessian = step.hessian + u.hessian * select(is_convex, 1, 0);
    Vec<2, Real> shift = -(hessian.inverse() * slope);
    const Real decrement = -slope.dot(shift);
    const Mask<Real> is_sound = all_hold(is_positive_definite<Real>(hessian, 0), decrement < infinity);
    // The cost is far from quadratic once the step turns by much.
    const Real most_decrement = threshold::most_turn_in_round * threshold::most_turn_in_round * step.value;
    if (in_any_lane(decrement > most_decrement))
      shift *= select(decrement > most_decrement, sqrt(most_decrement / decrement), 1);

    Scalars<3, Real> aim{weights[0] - shift.sum(), weights[1] + shift[0], weights[2] + shift[1]};
    assign_where(!is_sound, aim, {-1, -1, -1});
    const Mask<Real> leaves = least_of(aim) < -overhang;
    Real share = 1;
    for (std::size_t k = 0; k < 3 && in_any_lane(leaves); ++k) {
      share = select(aim[k] < -overhang, lesser(share, (weights[k] + overhang) / (weights[k] - aim[k])), share);
    }
    const Mask<Real> settles = all_hold(!leaves, has_settled(decrement, step.value));
    const Mask<Real> moves = all_hold(is_open, is_sound, share > 0);
    result.value = select(is_open, u.value + step.value - select(settles, decrement / 2, 0), result.value);
    assign_where(is_open, result.aim, aim);
    for (std::size_t k = 0; k < 3; ++k) {
      weights[k] = select(moves, greater(weights[k] + share * (aim[k] - weights[k]), -overhang), weights[k]);
    }
    is_open = all_hold(moves, !settles);
  }
  result.is_inside = least_of(result.aim) > -overhang;
  return result;
}

}  // namespace eikomesh
