#pragma once

// A drift w makes the velocities S a + w. The step d then costs |R^-1 d| + beta . d, which is a Randers metric
// (mathematics.md, equation 44). The solver holds R in the place of S, and the one-form beta beside it.

#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// The cost of short steps at one place.
struct LocalCost {
  Mat<3> slowness;
  Vec<3> one_form = Vec<3>::Zero();

  /// For a step that the front takes. A path that is followed back to the source runs against it.
  double operator()(const Vec<3>& step) const { return (slowness * step).norm() + one_form.dot(step); }
};

/// The velocities as they were given.
struct Navigation {
  Mat<3> velocity;
  Vec<3> drift = Vec<3>::Zero();
};

/// Equation 44, backwards.
Navigation navigation_of(const Mat<3>& velocity, const Vec<3>& one_form);

}  // namespace eikomesh
