#pragma once

// Directions of travel, compared and turned as controls a = S p. Unlike gradients, those keep their size and change
// slowly however the fibres turn.

#include <Eigen/Geometry>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/medium/cell_velocity.h"

namespace eikomesh {

/// Maps gradients to controls and back, with a little speed added in all directions, so that it can be inverted. It
/// only steers the search for a ray and prices nothing.
class ControlFrame {
 public:
  explicit ControlFrame(const Mat<3>& velocity)
      : velocity_(velocity), eased_(eased(velocity)), inverse_(eased_.inverse()) {}

  static Mat<3> eased(const Mat<3>& velocity) {
    return velocity + threshold::control_ease * velocity.trace() * Mat<3>::Identity();
  }

  const Mat<3>& velocity() const { return velocity_; }

  /// A unit vector, or zero for a zero gradient.
  Vec<3> control(const Vec<3>& gradient) const { return (eased_ * gradient).normalized(); }

  /// The inverse of `control`, with |S p| = 1.
  Vec<3> gradient(const Vec<3>& control) const {
    const Vec<3> covector = inverse_ * control;
    return covector / (velocity_ * covector).norm();
  }

  /// A short step as a control times its duration, and such a product as a covector.
  Vec<3> divided(const Vec<3>& vector) const { return inverse_ * vector; }

 private:
  Mat<3> velocity_;
  Mat<3> eased_;
  Mat<3> inverse_;
};

/// Whether two fronts run into each other along an edge, given as ControlFrame::divided (mathematics.md, equation 30).
inline bool fronts_meet(const Vec<3>& control_at_start, const Vec<3>& control_at_end, const Vec<3>& edge) {
  const Vec<3> change = control_at_end - control_at_start;
  return change.norm() > threshold::distinct_controls && change.dot(edge) < 0;
}

}  // namespace eikomesh
