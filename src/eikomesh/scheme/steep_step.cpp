#include "eikomesh/scheme/steep_step.h"

#include <bit>

namespace eikomesh {

namespace {

template <std::size_t N, typename Velocity>
class SteepStep {
 public:
  /// `offsets` lead from the target to the corners of its facet, and `values` are u there.
  SteepStep(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target, const Corners<N>& offsets,
            const Scalars<N>& values)
      : velocity_(velocity), target_(target), offsets_(offsets), values_(values) {}

  /// The least over the face of the corners with a bit in `face`, or its border.
  SimplexOptimum<N> best_on(unsigned face) const {
    // The true cost is that of a constant medium plus a smooth remainder, which each round takes as linear.
    const double nudge = threshold::steep_nudge;
    // Corners outside the face stand in the place of one inside it.
    std::array<std::size_t, N> corners;
    Scalars<N> foot{};
    for (std::size_t k = 0; k < N; ++k) {
      corners[k] = (face >> k & 1) != 0 ? k : std::countr_zero(face);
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
      if (there < best.value) best = {there, next};
      if (!(shift > threshold::settled_steep_shift)) break;
      for (std::size_t k = 0; k < N; ++k) foot[k] = there < here ? next[k] : (foot[k] + next[k]) / 2;
    }
    return best;
  }

 private:
  Scalars<N + 1> at_target() const {
    Scalars<N + 1> weights{};
    weights[target_] = 1;
    return weights;
  }

  /// Equation 28. u rises faster where the medium is slower. If that lifts it above its chord, the chord would make the
  /// node early.
  double value_at(const Scalars<N>& foot) const {
    const Scalars<N + 1> place = with_zero(foot, target_);
    const double at_foot = 1 / mean_speed(velocity_.at(place));
    double sum = 0;
    double total = 0;
    for (std::size_t k = 0; k < N; ++k) {
      if (foot[k] == 0) continue;
      // A corner counts by the inverse of the mean slowness on the way to it, by Simpson's rule.
      const std::size_t corner = k < target_ ? k : k + 1;
      Scalars<N + 1> halfway = place;
      halfway[corner] += 1;
      for (double& weight : halfway) weight /= 2;
      const double at_corner = velocity_.divisors[corner] / mean_speed(velocity_.corners[corner]);
      const double weight = foot[k] / (at_foot + 4 / mean_speed(velocity_.at(halfway)) + at_corner);
      sum += weight * values_[k];
      total += weight;
    }
    return std::max(sum / total, blend(values_, foot));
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
  Scalars<N> values_;
};

}  // namespace

template <std::size_t N, typename Velocity>
SimplexOptimum<N> steep_minimum(const CellVelocity<N + 1, Velocity>& velocity, std::size_t target,
                                const Corners<N>& offsets, const CostSimplex<N>& facet) {
  Scalars<N> known{};
  unsigned reached = 0;
  for (std::size_t k = 0; k < N; ++k) {
    if (facet.u[k] == infinity) continue;
    known[k] = facet.u[k];
    reached |= 1U << k;
  }
  const SteepStep<N, Velocity> step(velocity, target, offsets, known);
  SimplexOptimum<N> best;
  // The cost need not be convex, so every face is tried.
  for (unsigned face = reached; face != 0; face = (face - 1) & reached) {
    bool is_barred = false;
    for (std::size_t edge = 0; edge < edge_count(N); ++edge) {
      const auto [i, j] = simplex_edges[edge];
      is_barred = is_barred || ((face >> i & face >> j & 1) != 0 && is_nan(facet.sides[edge]));
    }
    if (is_barred) continue;
    if (const SimplexOptimum<N> foot = step.best_on(face); foot.value < best.value) best = foot;
  }
  return best;
}

template SimplexOptimum<2> steep_minimum<2>(const CellVelocity<3, double>&, std::size_t, const Corners<2>&,
                                            const CostSimplex<2>&);
template SimplexOptimum<2> steep_minimum<2>(const CellVelocity<3, Mat<3>>&, std::size_t, const Corners<2>&,
                                            const CostSimplex<2>&);
template SimplexOptimum<3> steep_minimum<3>(const CellVelocity<4, double>&, std::size_t, const Corners<3>&,
                                            const CostSimplex<3>&);
template SimplexOptimum<3> steep_minimum<3>(const CellVelocity<4, Mat<3>>&, std::size_t, const Corners<3>&,
                                            const CostSimplex<3>&);

}  // namespace eikomesh
