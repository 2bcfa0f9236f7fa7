#include "eikomesh/scheme/steep_step.h"

#include <bit>
#include <optional>

#include "eikomesh/scheme/steep_front.h"

namespace eikomesh {

namespace {

template <std::size_t N, typename Velocity>
class SteepStep {
 public:
  /// `front` is null in first-order.
  SteepStep(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target, const Corners<N>& offsets,
            const CostSimplex<N>& facet, const Cubic<N>* front = nullptr)
      : velocity_(velocity), target_(target), offsets_(offsets), sides_(facet.sides), front_(front) {
    for (std::size_t k = 0; k < N; ++k) {
      if (facet.u[k] == infinity) continue;
      values_[k] = facet.u[k];
      reached_ |= 1U << k;
    }
  }

  SimplexOptimum<N> best() const {
    SimplexOptimum<N> best;
    // The cost need not be convex, so every face is tried.
    for (unsigned face = reached_; face != 0; face = (face - 1) & reached_) {
      bool is_barred = false;
      for (std::size_t edge = 0; edge < edge_count(N); ++edge) {
        const auto [i, j] = simplex_edges[edge];
        is_barred = is_barred || ((face >> i & face >> j & 1) != 0 && is_nan(sides_[edge]));
      }
      if (is_barred) continue;
      if (const SimplexOptimum<N> foot = best_on(face); foot.value < best.value) best = foot;
    }
    return best;
  }

  /// The derivative of the chord's cost by the target, scaled to |S grad u| = 1. A chord in a face has the same cost in
  /// the cells on both sides, but not the same derivative across, so only that within the face counts.
  Vec<3> gradient(const Scalars<N>& foot) const {
    const Scalars<N + 1> end = with_zero(foot, target_);
    const Vec<3> step = blend(offsets_, foot);
    Mat<3, N> edges = Mat<3, N>::Zero();
    Vec<N> rises = Vec<N>::Zero();
    Vec<N> is_left_out = Vec<N>::Ones();
    for (std::size_t k = 0; k < N; ++k) {
      if (foot[k] == 0) continue;
      is_left_out[k] = 0;
      const auto cost_after = [&](double shift) {
        Scalars<N + 1> start = at_target();
        start[target_] -= shift;
        start[k < target_ ? k : k + 1] += shift;
        return velocity_.chord_cost(start, end, step - shift * offsets_[k]);
      };
      edges.col(k) = offsets_[k];
      rises[k] = cost_after(threshold::steep_nudge) - cost_after(-threshold::steep_nudge);
    }
    const Vec<3> direction = edges * ((edges.transpose() * edges + Mat<N>(is_left_out.asDiagonal())).inverse() * rises);
    return direction / (velocity_.at(at_target()) * direction).norm();
  }

 private:
  /// The least over the face of the corners with a bit in `face`, or its border.
  SimplexOptimum<N> best_on(unsigned face) const {
    // The true cost is that of a constant medium plus a smooth remainder, which each round takes as linear.
    const double nudge = threshold::steep_nudge;
    // Corners outside the face stand in the place of one inside it.
    std::array<std::size_t, N> corners;
    const auto first = std::min<std::size_t>(std::countr_zero(face), N - 1);
    Scalars<N> foot{};
    for (std::size_t k = 0; k < N; ++k) {
      corners[k] = (face >> k & 1) != 0 ? k : first;
      foot[corners[k]] += 1.0 / N;
    }
    SimplexOptimum<N> best{total(foot), foot};
    for (int round = 0; round < threshold::most_steep_rounds && !std::has_single_bit(face); ++round) {
      const Vec<3> step = blend(offsets_, foot);
      const double here = total(foot);
      Mat<3> slowness = slowness_at(foot);
      slowness *= (here - value_at(foot)) / (slowness * step).norm();
      Corners<N> legs;
      Scalars<N> plane;
      for (std::size_t k = 0; k < N; ++k) {
        Scalars<N> nudged = foot;
        for (double& weight : nudged) weight *= 1 - nudge;
        nudged[corners[k]] += nudge;
        legs[k] = slowness * offsets_[corners[k]];
        plane[k] =
            (total(nudged) - here - (slowness * blend(offsets_, nudged)).norm() + (slowness * step).norm()) / nudge;
      }
      Scalars<N> shares = cheapest_point(legs, plane).weights;
      if constexpr (N == 3) {
        // A repeated corner would leave the triangle's plane to rounding.
        const auto left_out = static_cast<std::size_t>(std::countr_one(face));
        if (left_out < N)
          shares = with_zero(cheapest_point(without(legs, left_out), without(plane, left_out)).weights, left_out);
      }
      Scalars<N> next{};
      double shift = 0;
      for (std::size_t k = 0; k < N; ++k) next[corners[k]] += shares[k];
      for (std::size_t k = 0; k < N; ++k) shift = std::max(shift, std::abs(next[k] - foot[k]));
      const double there = total(next);
      // Near the minimum the values differ by rounding alone, which must not choose the foot: the gradient follows it.
      const double noise = threshold::steep_noise * (here - value_at(foot));
      if (there < best.value + noise) best = {there, next};
      if (!(shift > threshold::settled_steep_shift)) break;
      for (std::size_t k = 0; k < N; ++k) foot[k] = there < here + noise ? next[k] : (foot[k] + next[k]) / 2;
    }
    return best;
  }

  Scalars<N + 1> at_target() const {
    Scalars<N + 1> weights{};
    weights[target_] = 1;
    return weights;
  }

  /// Equation 28. Without slopes nothing tells which weights are right, and the higher value keeps the node from being
  /// early.
  double value_at(const Scalars<N>& foot) const {
    const Scalars<N> by_cost = without(weights_by_cost(velocity_, with_zero(foot, target_)), target_);
    return front_ != nullptr ? front_->at(by_cost).value : std::max(blend(values_, by_cost), blend(values_, foot));
  }

  double total(const Scalars<N>& foot) const {
    return value_at(foot) + velocity_.chord_cost(at_target(), with_zero(foot, target_), blend(offsets_, foot));
  }

  /// At the chord's midpoint, up to a factor.
  Mat<3> slowness_at([[maybe_unused]] const Scalars<N>& foot) const {
    if constexpr (std::is_same_v<Velocity, double>) {
      return Mat<3>::Identity();
    } else {
      Scalars<N + 1> middle = with_zero(foot, target_);
      middle[target_] = 1;
      for (double& weight : middle) weight /= 2;
      return slowness_matrix(velocity_.at(middle));
    }
  }

  CellVelocity<N + 1, Velocity> velocity_;
  std::size_t target_;
  Corners<N> offsets_;
  Scalars<edge_count(N)> sides_;
  const Cubic<N>* front_;
  Scalars<N> values_{};   ///< Zero at a corner without one.
  unsigned reached_ = 0;  ///< A bit for each corner that has one.
};

}  // namespace

template <std::size_t N, typename Velocity>
SimplexOptimum<N> steep_minimum(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target,
                                const Corners<N>& offsets, const CostSimplex<N>& facet) {
  return SteepStep<N, Velocity>(velocity, target, offsets, facet).best();
}

template <std::size_t N>
SimplexStep<N> steep_jet_step(const CellVelocity<N + 1, double>& velocity, std::size_t target,
                              const Corners<N>& offsets, const CostSimplex<N>& facet, const FacetJets<N>& jets) {
  const bool is_complete = greatest_of(facet.u) < infinity;
  const bool at_shock = is_complete && has_shock(jets);
  std::optional<Cubic<N>> front;
  if (is_complete && !at_shock) front = fit_cubic_front(jets).cubic;
  const SteepStep<N, double> step(velocity, target, offsets, facet, front ? &*front : nullptr);
  const SimplexOptimum<N> foot = step.best();
  return {{.value = foot.value, .weights = foot.weights, .is_constrained = !(least_of(foot.weights) > 0)},
          step.gradient(foot.weights)};
}

template SimplexStep<2> steep_jet_step(const CellVelocity<3, double>&, std::size_t, const Corners<2>&,
                                       const CostSimplex<2>&, const FacetJets<2>&);
template SimplexStep<3> steep_jet_step(const CellVelocity<4, double>&, std::size_t, const Corners<3>&,
                                       const CostSimplex<3>&, const FacetJets<3>&);
template SimplexOptimum<2> steep_minimum<2>(const CellVelocity<3, double>&, std::size_t, const Corners<2>&,
                                            const CostSimplex<2>&);
template SimplexOptimum<2> steep_minimum<2>(const CellVelocity<3, Mat<3>>&, std::size_t, const Corners<2>&,
                                            const CostSimplex<2>&);
template SimplexOptimum<3> steep_minimum<3>(const CellVelocity<4, double>&, std::size_t, const Corners<3>&,
                                            const CostSimplex<3>&);
template SimplexOptimum<3> steep_minimum<3>(const CellVelocity<4, Mat<3>>&, std::size_t, const Corners<3>&,
                                            const CostSimplex<3>&);

}  // namespace eikomesh
