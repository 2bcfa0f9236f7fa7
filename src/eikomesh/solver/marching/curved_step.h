#pragma once

// The cheapest step from a node to a facet on which u is curved.

#include <Eigen/LU>

#include "eikomesh/solver/marching/front.h"

namespace eikomesh {

/// The cost of the step to the foot with weights w: |sum w_k legs_k| / (1 + sum w_k tilts_k). The legs are the steps to
/// the corners in one metric, and the tilts say how moving the foot changes the speed at the step's midpoint.
template <std::size_t N>
struct StepCost {
  Corners<N> legs;
  Scalars<N> tilts{};

  StepCost<N - 1> facet(std::size_t dropped) const { return {without(legs, dropped), without(tilts, dropped)}; }

  Taylor<N> at(const Scalars<N>& weights) const {
    const Vec<3> step = blend(legs, weights);
    const double length = step.norm();
    const double inverse = 1 / std::max(length, 1e-150);
    const double slowing = 1 / (1 + blend(tilts, weights));
    Mat<3, N - 1> edges;
    Vec<N - 1> speeding;
    for (std::size_t k = 1; k < N; ++k) {
      edges.col(k - 1) = legs[k] - legs[0];
      speeding[k - 1] = (tilts[k] - tilts[0]) * slowing;
    }
    const Vec<N - 1> along = edges.transpose() * step * inverse;
    const Vec<N - 1> slope = (along - length * speeding) * slowing;
    const Mat<N - 1> turning = (edges.transpose() * edges - along * along.transpose()) * (inverse * slowing);
    return {length * slowing, slope, turning - slope * speeding.transpose() - speeding * slope.transpose()};
  }
};

template <std::size_t N>
struct CurvedFoot {
  double value = infinity;
  Scalars<N> weights{};
  bool on_rim = true;
  bool at_kink = false;
  std::size_t plane = 0;        ///< At a kink, the corner whose front won.
  double roughness = infinity;  ///< Those of the CubicFront, if u was one on the whole facet.
  double bend = 0;
};

template <std::size_t N>
CurvedFoot<N> curved_step(const CornerData<N>& data, const StepCost<N>& cost, const Scalars<N>& guess);

/// Newton's method stops when it would turn the step by less than this angle; what is left is of its square.
inline constexpr double settled_angle = 1e-4;

namespace curved_step_detail {

/// The foot of the straight ray from the centre of the front's curvature: the answer, for a cone in a constant metric.
inline double foot_towards_centre(const CornerData<2>& data, const StepCost<2>& cost, double fallback) {
  const Vec<3> edge = cost.legs[1] - cost.legs[0];
  const double squared_length = edge.squaredNorm();
  const double rise = data.u[1] - data.u[0];
  const double slope = rise - data.excess[0][1];
  const double radius = squared_length - rise * (rise + data.excess[1][0]);  // Times `turn`.
  const double turn = data.excess[0][1] + data.excess[1][0];
  const double along = -cost.legs[0].dot(edge);
  const double target_height = std::sqrt(cost.legs[0].squaredNorm() * squared_length - along * along);
  const double centre_height = radius * std::sqrt(squared_length - slope * slope);
  const double weight = (along * centre_height - radius * slope * target_height) /
                        (squared_length * (centre_height + turn * target_height));
  return radius > 0 && std::abs(weight - fallback) < 0.5 ? std::clamp(weight, 0.0, 1.0) : fallback;
}

/// Newton's method inside a bracket.
template <typename Front>
CurvedFoot<2> descend_on_edge(const Front& front, const StepCost<2>& cost, double weight, double overhang) {
  const double first = -overhang;
  const double last = 1 + overhang;
  double low = -1;  // Outside [first, last] while that end is untried.
  double high = 2;
  CurvedFoot<2> foot;
  for (int round = 0; round < 40; ++round) {
    foot.weights = {1 - weight, weight};
    const Taylor<2> u = front.at(foot.weights);
    const Taylor<2> step = cost.at(foot.weights);
    foot.value = u.value + step.value;
    foot.on_rim = weight == first || weight == last;
    const double slope = u.slope[0] + step.slope[0];
    if (slope == 0 || (slope > 0 ? weight == first : weight == last)) break;
    (slope > 0 ? high : low) = weight;
    const double curvature = std::max({u.curvature[0] + step.curvature[0], 0.1 * step.curvature[0], 1e-300});
    const double shift = -slope / curvature;
    const double next = std::clamp(weight + shift, first, last);
    if (next == weight + shift && shift * shift * curvature <= settled_angle * settled_angle * step.value) {
      return {foot.value + slope * shift / 2, {1 - next, next}, next == first || next == last};
    }
    weight = next > low && next < high ? next : (std::max(low, first) + std::min(high, last)) / 2;
  }
  if (!foot.on_rim || overhang == 0) return foot;
  // The ray does not come through this edge, so the step keeps to it.
  foot.weights = {std::round(foot.weights[0]), std::round(foot.weights[1])};
  foot.value = front.at(foot.weights).value + cost.at(foot.weights).value;
  return foot;
}

template <std::size_t N>
void try_facet(const CornerData<N>& data, const StepCost<N>& cost, const Scalars<N>& guess, std::size_t dropped,
               CurvedFoot<N>& best) {
  Scalars<N - 1> rest = without(guess, dropped);
  for (double& weight : rest) weight = guess[dropped] < 1 - 1e-9 ? weight / (1 - guess[dropped]) : 1.0 / (N - 1);
  const CurvedFoot<N - 1> foot = curved_step(data.facet(dropped), cost.facet(dropped), rest);
  if (!(foot.value < best.value)) return;
  best = {foot.value, with_zero(foot.weights, dropped), true, foot.at_kink,
          foot.plane < dropped ? foot.plane : foot.plane + 1};
}

/// The best foot on the edges, for a Newton step from `weights` to `outside`.
inline CurvedFoot<3> descend_on_rim(const CornerData<3>& data, const StepCost<3>& cost, const Scalars<3>& weights,
                                    const Scalars<3>& outside) {
  CurvedFoot<3> best;
  for (std::size_t k = 0; k < 3; ++k) {
    if (outside[k] < 0) try_facet(data, cost, weights, k, best);
  }
  // A step that points outward does not prove that the answer is on that edge; only a foot inside the edge does.
  if (std::ranges::max(best.weights) < 1) return best;
  for (std::size_t k = 0; k < 3; ++k) {
    if (outside[k] >= 0 && best.weights[k] == 0) try_facet(data, cost, best.weights, k, best);
  }
  return best;
}

/// Newton's method, which hands over to the edges if it keeps pressing against them.
inline CurvedFoot<3> descend_on_triangle(const CornerData<3>& data, const CubicFront<3>& front, const StepCost<3>& cost,
                                         Scalars<3> weights) {
  const double lowest = -data.overhang;
  CurvedFoot<3> best;
  Scalars<3> next{};
  for (int round = 0; round < 12; ++round) {
    const Taylor<3> u = front.at(weights);
    const Taylor<3> step = cost.at(weights);
    const Vec<2> slope = u.slope + step.slope;
    Mat<2> curvature = u.curvature + step.curvature;
    if (!(curvature(0, 0) > 0 && curvature.determinant() > 0.05 * step.curvature.determinant()))
      curvature = step.curvature;
    Vec<2> shift = -curvature.inverse() * slope;
    if (u.value + step.value < best.value) best = {u.value + step.value, weights, std::ranges::min(weights) <= lowest};
    if (!shift.allFinite() || !(curvature(0, 0) > 0 && curvature.determinant() > 0)) {
      next.fill(-1);
      break;
    }
    const double gain = -slope.dot(shift);
    // The cost is far from quadratic once the step turns by half a radian.
    if (gain > 0.25 * step.value) shift *= std::sqrt(0.25 * step.value / gain);
    next = {weights[0] - shift.sum(), weights[1] + shift[0], weights[2] + shift[1]};
    double share = 1;
    for (std::size_t k = 0; k < 3; ++k) {
      if (next[k] < lowest) share = std::min(share, (weights[k] - lowest) / (weights[k] - next[k]));
    }
    if (share == 1 && gain <= settled_angle * settled_angle * step.value)
      return {u.value + step.value - gain / 2, next, std::ranges::min(next) <= lowest};
    if (share < 1e-9) break;
    for (std::size_t k = 0; k < 3; ++k) weights[k] = std::max(weights[k] + share * (next[k] - weights[k]), lowest);
  }
  if (std::ranges::min(next) >= lowest) return best;
  for (double& weight : weights) weight = std::max(weight, 0.0);
  const double sum = weights[0] + weights[1] + weights[2];
  return descend_on_rim(data, cost, {weights[0] / sum, weights[1] / sum, weights[2] / sum}, next);
}

template <std::size_t N>
CurvedFoot<N> on_front(CurvedFoot<N> foot, const CubicFront<N>& front) {
  foot.roughness = front.roughness();
  foot.bend = front.bend();
  return foot;
}

}  // namespace curved_step_detail

/// `guess` is the foot for a linear u. Corners without a value, and edges that are parted, are left out.
template <std::size_t N>
CurvedFoot<N> curved_step(const CornerData<N>& data, const StepCost<N>& cost, const Scalars<N>& guess) {
  using namespace curved_step_detail;
  CurvedFoot<N> best;
  if constexpr (N == 1) {
    return {data.u[0] + cost.legs[0].norm() / (1 + cost.tilts[0]), {1}};
  } else {
    for (std::size_t i = 0; i < N; ++i) {
      if (data.u[i] < infinity) continue;
      try_facet(data, cost, guess, i, best);
      return best;
    }
    if (data.has_kink()) {
      for (std::size_t corner = 0; corner < N; ++corner) {
        const CurvedFoot<N> foot = curved_step(data.front_from(corner), cost, guess);
        if (foot.value < best.value) best = {foot.value, foot.weights, foot.on_rim, true, corner};
      }
      return best;
    }
    if constexpr (N == 2) {
      const double weight = foot_towards_centre(data, cost, guess[1]);
      if (const auto arc = ArcFront::fit(data)) return descend_on_edge(*arc, cost, weight, 0);
      const CubicFront<2> front(data);
      return on_front(descend_on_edge(front, cost, weight, data.overhang), front);
    } else {
      const CubicFront<3> front(data);
      return on_front(descend_on_triangle(data, front, cost, guess), front);
    }
  }
}

}  // namespace eikomesh
