#pragma once

// The cost of a second-order step, and the gradient that it brings (mathematics.md, equations 21, 23 and 24).

#include <Eigen/LU>

#include "eikomesh/medium/coefficients.h"
#include "eikomesh/scheme/cubic.h"

namespace eikomesh {

/// A target and a facet with N corners, in coordinates. `Velocity` is a speed if the medium is isotropic, else Mat<3>.
template <std::size_t N, typename Real = double, typename Velocity = Real>
struct StepSimplex {
  Corners<N, Real> edges;  ///< From the facet's corners to the target.
  Velocity at_target;
  std::array<Velocity, N> at_corners;
};

/// Equation 21: the step from the foot with weights w costs |sum w_k legs_k| / (1 + sum w_k gains_k).
template <std::size_t N, typename Real = double>
struct StepCost {
  Corners<N, Real> legs;     ///< The edges to the target, in the metric at the midpoint of the guessed step.
  Scalars<N, Real> gains{};  ///< The relative gain in speed at the midpoint, if the foot moves to each corner.

  StepCost<N - 1, Real> face(std::size_t dropped) const { return {without(legs, dropped), without(gains, dropped)}; }

  Real value_at(const Scalars<N, Real>& weights) const {
    return blend(legs, weights).norm() / (1 + blend(gains, weights));
  }

  /// The same with its derivatives.
  Taylor<N, Real> at(const Scalars<N, Real>& weights) const {
    const Vec<3, Real> step = blend(legs, weights);
    const Real length = step.norm();
    const Real inverse = 1 / greater(length, threshold::least_divisor);
    const Real slowing = 1 / (1 + blend(gains, weights));
    Taylor<N, Real> cost;
    cost.value = length * slowing;
    Vec<N - 1, Real> along;
    Vec<N - 1, Real> speeding;
    for (std::size_t i = 0; i + 1 < N; ++i) {
      along[i] = (legs[i + 1] - legs[0]).dot(step) * inverse;
      speeding[i] = (gains[i + 1] - gains[0]) * slowing;
      cost.slope[i] = (along[i] - length * speeding[i]) * slowing;
      for (std::size_t j = 0; j <= i; ++j) {
        const Real turning = (legs[i + 1] - legs[0]).dot(legs[j + 1] - legs[0]) - along[i] * along[j];
        cost.hessian(i, j) = cost.hessian(j, i) =
            turning * (inverse * slowing) - cost.slope[i] * speeding[j] - speeding[i] * cost.slope[j];
      }
    }
    return cost;
  }
};

/// What a step brings to its target besides the sum that was minimised.
template <typename Real>
struct Landing {
  Vec<3, Real> gradient;
  Real correction = 0;  ///< What the cost lacks because the ray is curved.
};

/// The medium of a simplex, expanded about the midpoint of the step from a guessed foot.
template <std::size_t N, typename Real = double, typename Velocity = Real>
class MidpointRule {
 public:
  /// Unless it `varies`, the medium is frozen at that midpoint.
  MidpointRule(const StepSimplex<N, Real, Velocity>& simplex, const Scalars<N, Real>& guess, bool varies)
      : edges_(simplex.edges), at_target_(simplex.at_target) {
    std::array<Velocity, N> changes;
    for (std::size_t k = 0; k < N; ++k) changes[k] = simplex.at_corners[k] - at_target_;
    middle_ = at_target_ + blend(changes, guess) / 2;
    if constexpr (isotropic) {
      slowness_ = 1 / middle_;
    } else {
      slowness_ = slowness_matrix(middle_);
    }
    for (std::size_t k = 0; k < N; ++k) cost_.legs[k] = slowness_ * edges_[k];
    if (!varies) return;

    measure_contrast(changes);
    measure_gains(changes, guess);
    const Real at_guess = blend(gains_, guess);
    is_expanded_ = greater(greatest_of(gains_) - at_guess, at_guess - least_of(gains_)) < threshold::most_expanded_gain;
    for (std::size_t k = 0; k < N; ++k) cost_.gains[k] = select(is_expanded_, gains_[k] - at_guess, 0);
  }

  const StepCost<N, Real>& cost() const { return cost_; }

  /// The most by which the cost of one of the simplex's edges changes from end to end, relative to that cost.
  const Real& contrast() const { return contrast_; }

  Landing<Real> land(const Scalars<N, Real>& foot) const {
    const Vec<3, Real> step = blend(cost_.legs, foot);
    const Real slowing = 1 / (1 + blend(cost_.gains, foot));
    const Real length = step.norm();
    const Vec<3, Real> straight = slowness_ * step * (slowing / length);
    if (!in_any_lane(is_expanded_)) return {straight};

    // Equation 23. Moving the target also moves the midpoint, which bends the ray.
    Mat<N, N, Real> gram;
    Vec<N, Real> gains;
    for (std::size_t i = 0; i < N; ++i) {
      gains[i] = gains_[i];
      for (std::size_t j = 0; j <= i; ++j) gram(i, j) = gram(j, i) = edges_[i].dot(edges_[j]);
    }
    const Mask<Real> bends =
        all_hold(is_expanded_, gram.determinant() > threshold::least_gram_determinant * gram.diagonal().prod());
    const Vec<N, Real> solved = gram.inverse() * gains;
    Scalars<N, Real> shares;
    for (std::size_t k = 0; k < N; ++k) shares[k] = select(bends, solved[k] * (length * slowing * slowing), 0);
    const Vec<3, Real> bend = blend(edges_, shares);
    const Vec<3, Real> gradient = straight + bend;
    const Real norm = (at_target_ * gradient).norm();
    const Real scale = select(all_hold(bends, abs(norm - 1) < threshold::most_rescaled_gradient), 1 / norm, 1);

    // Equation 24: the third-order terms of the midpoint rule and of the ray's curvature, as an isotropic medium has
    // them.
    const Real along = blend(gains_, foot);
    const Real relative = along * along / 2 - (middle_ * bend).squaredNorm() * (1.0 / 6);
    const Mask<Real> is_small = all_hold(bends, abs(relative) < threshold::most_ray_correction);
    return {gradient * scale, select(is_small, relative * length, 0)};
  }

 private:
  static constexpr bool isotropic = std::is_same_v<Velocity, Real>;

  void measure_contrast(const std::array<Velocity, N>& changes) {
    const auto note = [&](const Velocity& change, [[maybe_unused]] const Vec<3, Real>& leg) {
      if constexpr (isotropic) {
        contrast_ = greater(contrast_, abs(change) * slowness_);
      } else {
        contrast_ = greater(contrast_, sqrt((slowness_ * (change * leg)).squaredNorm() / leg.squaredNorm()));
      }
    };
    for (std::size_t i = 0; i < N; ++i) {
      note(changes[i], cost_.legs[i]);
      for (std::size_t j = 0; j < i; ++j) note(changes[i] - changes[j], cost_.legs[i] - cost_.legs[j]);
    }
  }

  void measure_gains(const std::array<Velocity, N>& changes, [[maybe_unused]] const Scalars<N, Real>& guess) {
    if constexpr (isotropic) {
      for (std::size_t k = 0; k < N; ++k) gains_[k] = changes[k] * slowness_ / 2;
    } else {
      const Vec<3, Real> control = blend(cost_.legs, guess).normalized();
      for (std::size_t k = 0; k < N; ++k) gains_[k] = (slowness_ * control).dot(changes[k] * control) / 2;
    }
  }

  Corners<N, Real> edges_;
  Velocity at_target_;
  Velocity middle_;
  Velocity slowness_;
  Scalars<N, Real> gains_{};  ///< In speed, relative, if the midpoint moved from the target halfway to each corner.
  StepCost<N, Real> cost_;
  Real contrast_ = 0;
  Mask<Real> is_expanded_ = false;
};

}  // namespace eikomesh
