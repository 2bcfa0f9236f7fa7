#pragma once

// A step under a drift, as a step without one (mathematics.md, equations 45 and 46). The one-form's part of the cost
// from y to the target is a quadratic D(y). Adding it to u leaves a problem that is the same in both directions.

#include <Eigen/LU>

#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// A target, and N corners between which the one-form is linear.
template <std::size_t N>
struct DriftGauge {
  Corners<N> edges{};  ///< From the corners to the target.
  Corners<N> one_forms{};
  Vec<3> at_target;
  Vec<3> target;

  /// D at a corner.
  double shift(std::size_t k) const { return (one_forms[k] + at_target).dot(edges[k]) / 2; }

  /// D at a distant point, such as a source, with the drift frozen.
  double shift_of(const Point& point) const { return at_target.dot(target - to_vec(point)); }

  /// The derivative of D at these weights, along the edge from corner i to corner j.
  double slope(const Scalars<N>& weights, std::size_t i, std::size_t j) const {
    return ((one_forms[j] - one_forms[i]).dot(blend(edges, weights)) +
            (blend(one_forms, weights) + at_target).dot(edges[j] - edges[i])) /
           2;
  }

  /// The same at corner i.
  double slope(std::size_t i, std::size_t j) const {
    Scalars<N> weights{};
    weights[i] = 1;
    return slope(weights, i, j);
  }

  /// Equation 46: what the one-form's curl adds to the gradient of a step from this foot, across the step.
  Vec<3> bend(const Scalars<N>& foot) const {
    const Vec<3> step = blend(edges, foot);
    const Vec<3> change = at_target - blend(one_forms, foot);
    Mat<3, N> sides;
    Vec<N> products;
    for (std::size_t k = 0; k < N; ++k) {
      sides.col(k) = edges[k];
      products[k] = ((at_target - one_forms[k]).dot(step) - change.dot(edges[k])) / 2;
    }
    const Vec<3> bend = sides * ((sides.transpose() * sides).inverse() * products);
    return bend.allFinite() ? bend : Vec<3>(Vec<3>::Zero());
  }
};

}  // namespace eikomesh
