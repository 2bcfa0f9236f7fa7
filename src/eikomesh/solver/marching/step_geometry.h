#pragma once

#include <Eigen/LU>

#include "eikomesh/solver/marching/curved_step.h"
#include "eikomesh/solver/marching/stencil.h"

namespace eikomesh {

/// The steps from a corner of a stencil cell to the opposite facet, in coordinates, with the medium taken at the
/// midpoint of the step to a first guess of the foot. `Velocity` is double in an isotropic medium, else Mat<3>.
template <int Dim, typename Velocity>
class StepGeometry {
 public:
  /// The gradient of u at the target, and what the step's cost lacks because the ray is curved.
  struct Landing {
    Vec<3> gradient;
    double correction = 0;
  };

  StepGeometry(const Setting& setting, const Stencil<Dim>& stencil, Index number, int target, const Scalars<Dim>& guess,
               bool bends = true)
      : varies_(bends && !setting.medium.is_constant_in_cells()) {
    const auto velocity = [&](int corner) { return stencil.template velocity<Velocity>(number, corner); };
    at_target_ = velocity(target);
    std::array<Velocity, Dim> changes;
    for (int k = 0; k < Dim; ++k) {
      const int corner = StencilCell<Dim>::facet_corner(target, k);
      edges_[k] = stencil.place(number, target) - stencil.place(number, corner);
      changes[k] = velocity(corner) - at_target_;
    }
    middle_ = at_target_ + blend(changes, guess) / 2;
    slowness_ = slowness_of(middle_);
    for (int k = 0; k < Dim; ++k) cost_.legs[k] = slowness_ * edges_[k];
    if (!varies_) return;

    measure_contrast(changes);
    const Vec<3> direction = blend(cost_.legs, guess).normalized();
    for (int k = 0; k < Dim; ++k) {
      if constexpr (isotropic) {
        gains_[k] = changes[k] * slowness_ / 2;
      } else {
        gains_[k] = (slowness_ * direction).dot(changes[k] * direction) / 2;
      }
    }
    const double at_guess = blend(gains_, guess);
    // The expansion means nothing where the medium changes by its own size within a step, as next to Sigma_0.
    varies_ = std::max(std::ranges::max(gains_) - at_guess, at_guess - std::ranges::min(gains_)) < 0.5;
    for (int k = 0; varies_ && k < Dim; ++k) cost_.tilts[k] = gains_[k] - at_guess;
  }

  const StepCost<Dim>& cost() const { return cost_; }

  /// The most by which the cost of one of the cell's edges changes from end to end, relative to that cost.
  double contrast() const { return contrast_; }

  Landing land(const Scalars<Dim>& foot) const {
    const Vec<3> control = blend(cost_.legs, foot);
    const double slowing = 1 / (1 + blend(cost_.tilts, foot));
    const double length = control.norm();
    Landing landing{slowness_ * control * (slowing / length)};
    if (!varies_) return landing;

    // Moving the target also moves the midpoint, which bends the ray.
    Mat<3, Dim> edges;
    for (int k = 0; k < Dim; ++k) edges.col(k) = edges_[k];
    const Mat<Dim> gram = edges.transpose() * edges;
    if (!(gram.determinant() > 1e-10 * gram.diagonal().prod())) return landing;
    const Vec<3> bend =
        edges * (gram.inverse() * Eigen::Map<const Vec<Dim>>(gains_.data())) * (length * slowing * slowing);
    landing.gradient += bend;
    const double norm = (at_target_ * landing.gradient).norm();
    if (std::abs(norm - 1) < 0.1) landing.gradient *= 1 / norm;

    // The third-order terms of the midpoint rule and of the ray's curvature; exact for a linear speed.
    const double along = blend(gains_, foot);
    const double relative = along * along / 2 - (middle_ * bend).squaredNorm() / 6;
    if (std::abs(relative) < 0.05) landing.correction = relative * length;
    return landing;
  }

 private:
  static constexpr bool isotropic = std::is_same_v<Velocity, double>;

  void measure_contrast(const std::array<Velocity, Dim>& changes) {
    const auto note = [&](const Velocity& change, [[maybe_unused]] const Vec<3>& leg) {
      if constexpr (isotropic) {
        contrast_ = std::max(contrast_, std::abs(change) * slowness_);
      } else {
        contrast_ = std::max(contrast_, std::sqrt((slowness_ * (change * leg)).squaredNorm() / leg.squaredNorm()));
      }
    };
    for (int i = 0; i < Dim; ++i) {
      note(changes[i], cost_.legs[i]);
      for (int j = 0; j < i; ++j) note(changes[i] - changes[j], cost_.legs[i] - cost_.legs[j]);
    }
  }

  bool varies_;
  double contrast_ = 0;
  Corners<Dim> edges_;  ///< From the facet's corners to the target.
  Velocity at_target_;
  Velocity middle_;
  Velocity slowness_;
  Scalars<Dim> gains_{};  ///< The relative gain in speed if the midpoint moved by half of each edge.
  StepCost<Dim> cost_;
};

}  // namespace eikomesh
