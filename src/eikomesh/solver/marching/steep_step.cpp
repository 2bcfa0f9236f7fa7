#include "eikomesh/solver/marching/steep_step.h"

#include <bit>

#include "eikomesh/solver/marching/stencil_cell.h"

namespace eikomesh {

namespace {

template <int Dim, typename Velocity>
class SteepStep {
 public:
  /// `offsets` lead from the target to the corners of its facet, and `values` are u there.
  SteepStep(const CellVelocity<Dim + 1, Velocity>& velocity, int target, const Corners<Dim>& offsets,
            const Scalars<Dim>& values)
      : velocity_(velocity), target_(target), offsets_(offsets), values_(values) {}

  /// The least over the face of the corners with a bit in `face`, or its rim.
  SimplexOptimum<Dim> best_on(unsigned face) const {
    // The true cost is that of a constant medium plus a smooth remainder, which each round takes as linear.
    constexpr int rounds = 4;
    constexpr double nudge = 1e-4;
    constexpr double settled_shift = 1e-3;
    // Corners outside the face stand in the place of one inside it.
    std::array<int, Dim> corners;
    Scalars<Dim> foot{};
    for (int k = 0; k < Dim; ++k) {
      corners[k] = (face >> k & 1) != 0 ? k : std::countr_zero(face);
      foot[corners[k]] += 1.0 / Dim;
    }
    SimplexOptimum<Dim> best{total(foot), foot};
    for (int round = 0; round < rounds && !std::has_single_bit(face); ++round) {
      const Vec<3> step = blend(offsets_, foot);
      const double here = total(foot);
      Mat<3> slowness = slowness_at(foot);
      slowness *= (here - value_at(foot)) / (slowness * step).norm();
      Corners<Dim> legs;
      Scalars<Dim> plane;
      for (int k = 0; k < Dim; ++k) {
        Scalars<Dim> nudged = foot;
        for (double& weight : nudged) weight *= 1 - nudge;
        nudged[corners[k]] += nudge;
        legs[k] = slowness * offsets_[corners[k]];
        plane[k] =
            (total(nudged) - here - (slowness * blend(offsets_, nudged)).norm() + (slowness * step).norm()) / nudge;
      }
      Scalars<Dim> shares = cheapest_point(legs, plane).weights;
      if constexpr (Dim == 3) {
        // A repeated corner would leave the triangle's plane to rounding.
        const auto left_out = static_cast<std::size_t>(std::countr_one(face));
        if (left_out < Dim)
          shares = with_zero(cheapest_point(without(legs, left_out), without(plane, left_out)).weights, left_out);
      }
      Scalars<Dim> next{};
      double shift = 0;
      for (int k = 0; k < Dim; ++k) next[corners[k]] += shares[k];
      for (int k = 0; k < Dim; ++k) shift = std::max(shift, std::abs(next[k] - foot[k]));
      const double there = total(next);
      if (there < best.value) best = {there, next};
      if (!(shift > settled_shift)) break;
      for (int k = 0; k < Dim; ++k) foot[k] = there < here ? next[k] : (foot[k] + next[k]) / 2;
    }
    return best;
  }

 private:
  Scalars<Dim + 1> at_target() const {
    Scalars<Dim + 1> weights{};
    weights[target_] = 1;
    return weights;
  }

  /// u rises faster where the medium is slower. If that lifts it above its chord, the chord would make the node early.
  double value_at(const Scalars<Dim>& foot) const {
    const Scalars<Dim + 1> place = with_zero(foot, target_);
    const double at_foot = 1 / mean_speed(velocity_.at(place));
    double sum = 0;
    double total = 0;
    for (int k = 0; k < Dim; ++k) {
      if (foot[k] == 0) continue;
      // A corner counts by the inverse of the mean slowness on the way to it, by Simpson's rule.
      const int corner = StencilCell<Dim>::facet_corner(target_, k);
      Scalars<Dim + 1> halfway = place;
      halfway[corner] += 1;
      for (double& weight : halfway) weight /= 2;
      const double at_corner = velocity_.divisors[corner] / mean_speed(velocity_.corners[corner]);
      const double weight = foot[k] / (at_foot + 4 / mean_speed(velocity_.at(halfway)) + at_corner);
      sum += weight * values_[k];
      total += weight;
    }
    return std::max(sum / total, blend(values_, foot));
  }

  double total(const Scalars<Dim>& foot) const {
    return value_at(foot) + velocity_.chord_cost(at_target(), with_zero(foot, target_), blend(offsets_, foot));
  }

  /// At the chord's midpoint, up to a factor.
  Mat<3> slowness_at([[maybe_unused]] const Scalars<Dim>& foot) const {
    if constexpr (std::is_same_v<Velocity, double>) {
      return Mat<3>::Identity();
    } else {
      Scalars<Dim + 1> middle = with_zero(foot, target_);
      middle[target_] = 1;
      for (double& weight : middle) weight /= 2;
      return slowness_matrix(velocity_.at(middle));
    }
  }

  CellVelocity<Dim + 1, Velocity> velocity_;
  int target_;
  Corners<Dim> offsets_;
  Scalars<Dim> values_;
};

}  // namespace

template <int Dim>
SimplexOptimum<Dim> steep_foot(const Setting& setting, Index cell, int target, const Scalars<Dim + 1>& values,
                               unsigned parted) {
  const auto corner = [&](int k) { return StencilCell<Dim>::facet_corner(target, k); };
  const auto nodes = setting.mesh.cell(cell);
  Corners<Dim> offsets;
  Scalars<Dim> known{};
  unsigned reached = 0;
  for (int k = 0; k < Dim; ++k) {
    offsets[k] = to_vec(setting.mesh.point(nodes[corner(k)])) - to_vec(setting.mesh.point(nodes[target]));
    if (values[corner(k)] == infinity) continue;
    known[k] = values[corner(k)];
    reached |= 1U << k;
  }
  const auto least_with = [&]<typename Velocity>() {
    const SteepStep<Dim, Velocity> step(setting.medium.in_cell<Dim + 1, Velocity>(cell), target, offsets, known);
    SimplexOptimum<Dim> best;
    // The cost need not be convex, so the rim is tried too.
    for (unsigned face = reached; face != 0; face = (face - 1) & reached) {
      bool is_whole = true;
      for (int edge = 0; edge < Dim * (Dim - 1) / 2; ++edge) {
        const auto [i, j] = simplex_edges[edge];
        is_whole =
            is_whole && (face >> i & face >> j & parted >> StencilCell<Dim>::edge(corner(i), corner(j)) & 1) == 0;
      }
      if (!is_whole) continue;
      if (const SimplexOptimum<Dim> foot = step.best_on(face); foot.value < best.value) best = foot;
    }
    return best;
  };
  return setting.medium.is_isotropic() ? least_with.template operator()<double>()
                                       : least_with.template operator()<Mat<3>>();
}

template SimplexOptimum<2> steep_foot<2>(const Setting&, Index, int, const Scalars<3>&, unsigned);
template SimplexOptimum<3> steep_foot<3>(const Setting&, Index, int, const Scalars<4>&, unsigned);

}  // namespace eikomesh
