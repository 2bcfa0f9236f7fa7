#pragma once

// The medium within one cell, and the cost of a straight step in it (mathematics.md, equations 4 and 5).

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "eikomesh/medium/coefficients.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// Weights as a mesh has them, and back.
template <std::size_t N>
Weights padded(const Scalars<N>& weights) {
  Weights all{};
  std::ranges::copy(weights, all.begin());
  return all;
}

template <std::size_t N>
Scalars<N> leading(const Weights& weights) {
  Scalars<N> first;
  std::copy_n(weights.begin(), N, first.begin());
  return first;
}

/// S^-1. A velocity is a number in an isotropic medium, and otherwise the matrix S.
inline double slowness_of(double speed) { return 1 / speed; }
inline Mat<3> slowness_of(const Mat<3>& velocity) { return slowness_matrix(velocity); }

/// The cost of a short step d, |S^-1 d|.
inline double step_cost(double speed, const Vec<3>& step) { return step.norm() / speed; }
inline double step_cost(const Mat<3>& velocity, const Vec<3>& step) {
  return (slowness_matrix(velocity) * step).norm();
}

/// The mean of the speeds along the axes.
inline double mean_speed(double speed) { return speed; }
inline double mean_speed(const Mat<3>& velocity) { return velocity.trace() / 3; }

/// S on a simplex with N corners: a quadratic over a linear function of the weights (equation 4). The divisor is 1
/// where the speed is nearly linear, and follows the slowness where that is, so that fields on nodes are held exactly.
template <std::size_t N, typename Velocity>
struct CellVelocity {
  static constexpr int edges = N * (N - 1) / 2;

  std::array<Velocity, N> corners{};     ///< The numerator there.
  std::array<Velocity, edges> bulges{};  ///< Four times its excess over the chord at the middle of each edge.
  Scalars<N> divisors{};

  /// Linear between these values, or with a linear slowness.
  static CellVelocity through(const std::array<Velocity, N>& values, bool linear_slowness) {
    CellVelocity result;
    for (std::size_t k = 0; k < N; ++k) {
      result.divisors[k] = linear_slowness ? mean_speed(values[0]) / mean_speed(values[k]) : 1;
      result.corners[k] = values[k] * result.divisors[k];
    }
    result.bulges.fill(0 * values[0]);
    return result;
  }

  Velocity at(const Scalars<N>& weights) const {
    Velocity sum = blend(corners, weights);
    for (int edge = 0; edge < edges; ++edge) {
      sum += weights[simplex_edges[edge][0]] * weights[simplex_edges[edge][1]] * bulges[edge];
    }
    return sum * (1 / blend(divisors, weights));
  }

  /// The value and its derivatives with respect to each weight, of S p for a covector p or of S itself for p = 1.
  template <typename Factor>
  auto expand(const Scalars<N>& weights, const Factor& p) const {
    using Value = std::conditional_t<std::is_same_v<Factor, double>, Velocity, Vec<3>>;
    struct {
      Value value;
      std::array<Value, N> slopes;
    } result;
    for (std::size_t k = 0; k < N; ++k) result.slopes[k] = corners[k] * p;
    result.value = blend(result.slopes, weights);
    for (int edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const Value bulge = bulges[edge] * p;
      result.value += weights[i] * weights[j] * bulge;
      result.slopes[i] += weights[j] * bulge;
      result.slopes[j] += weights[i] * bulge;
    }
    const double inverse = 1 / blend(divisors, weights);
    result.value *= inverse;
    for (std::size_t k = 0; k < N; ++k) result.slopes[k] = (result.slopes[k] - divisors[k] * result.value) * inverse;
    return result;
  }

  /// The function a . S p.
  CellVelocity<N, double> between(const Vec<3>& a, const Vec<3>& p) const {
    const Mat<3> product = a * p.transpose();
    CellVelocity<N, double> result{.divisors = divisors};
    for (std::size_t k = 0; k < N; ++k) result.corners[k] = corners[k].cwiseProduct(product).sum();
    for (int edge = 0; edge < edges; ++edge) result.bulges[edge] = bulges[edge].cwiseProduct(product).sum();
    return result;
  }

  /// The cost of the straight `step` between two places (equation 5), by Gauss's rule with three points on panels.
  double chord_cost(const Scalars<N>& from, const Scalars<N>& to, const Vec<3>& step) const {
    using threshold::most_panels, threshold::panel_ratio;
    constexpr double offset = 0.3872983346207417;  // sqrt(3 / 5) / 2
    const auto rate_at = [&](double t) {
      Scalars<N> weights;
      for (std::size_t k = 0; k < N; ++k) weights[k] = from[k] + t * (to[k] - from[k]);
      return step_cost(at(weights), step);
    };
    const auto panel = [&](double begin, double end) {
      const double middle = (begin + end) / 2;
      const double sides = rate_at(middle - offset * (end - begin)) + rate_at(middle + offset * (end - begin));
      return (end - begin) * (5 * sides + 8 * rate_at(middle)) / 18;
    };
    const double ratio = rate_at(0) / rate_at(1);
    if (!(ratio > panel_ratio || ratio * panel_ratio < 1) || !std::isfinite(std::log(ratio))) return panel(0, 1);
    const int panels = static_cast<int>(std::min(std::abs(std::log(ratio) / std::log(panel_ratio)) + 1, most_panels));
    const double growth = std::pow(ratio, 1.0 / panels);
    double sum = 0;
    double speed = 1;
    for (int i = 0; i < panels; ++i, speed *= growth) {
      sum += panel((speed - 1) / (ratio - 1), (speed * growth - 1) / (ratio - 1));
    }
    return sum;
  }
};

}  // namespace eikomesh
