#pragma once

// Small closed-form problems on a simplex whose corners are given relative to the point of interest.

#include <array>
#include <cassert>
#include <cmath>

#include "eikomesh/support/real.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

template <std::size_t N, typename Real = double>
using Corners = std::array<Vec<3, Real>, N>;

template <std::size_t N, typename Real = double>
using Scalars = std::array<Real, N>;

constexpr std::size_t edge_count(std::size_t corners) { return corners * (corners - 1) / 2; }

/// The corners i > j of each edge. A simplex with fewer corners has the first of them.
inline constexpr std::array<std::array<int, 2>, 6> simplex_edges{{{1, 0}, {2, 0}, {2, 1}, {3, 0}, {3, 1}, {3, 2}}};

/// The place in simplex_edges of the edge between two corners.
constexpr int simplex_edge(int i, int j) { return i > j ? i * (i - 1) / 2 + j : j * (j - 1) / 2 + i; }

template <typename T, std::size_t N>
std::array<T, N - 1> without(const std::array<T, N>& items, std::size_t dropped) {
  assert(dropped < N);
  std::array<T, N - 1> rest;
  for (std::size_t k = 0; k + 1 < N; ++k) rest[k] = items[k < dropped ? k : k + 1];
  return rest;
}

/// Weights on a facet as weights on its simplex: the inverse of `without`.
template <std::size_t N, typename Real>
Scalars<N + 1, Real> with_zero(const Scalars<N, Real>& weights, std::size_t place) {
  Scalars<N + 1, Real> all;
  all[place] = 0;
  for (std::size_t k = 0; k < N; ++k) all[k < place ? k : k + 1] = weights[k];
  return all;
}

template <typename T, std::size_t N, typename Real = double>
T blend(const std::array<T, N>& items, const Scalars<N, Real>& weights) {
  T sum = weights[0] * items[0];
  for (std::size_t k = 1; k < N; ++k) sum += weights[k] * items[k];
  return sum;
}

template <std::size_t N, typename Real>
Real least_of(const Scalars<N, Real>& values) {
  Real least = values[0];
  for (std::size_t k = 1; k < N; ++k) least = lesser(least, values[k]);
  return least;
}

template <std::size_t N, typename Real>
Real greatest_of(const Scalars<N, Real>& values) {
  Real greatest = values[0];
  for (std::size_t k = 1; k < N; ++k) greatest = greater(greatest, values[k]);
  return greatest;
}

/// Sets the entries in the lanes where a condition holds.
template <std::size_t N, typename Real>
void assign_where(const Mask<Real>& condition, Scalars<N, Real>& entries, const Scalars<N, Real>& values) {
  for (std::size_t k = 0; k < N; ++k) entries[k] = select(condition, values[k], entries[k]);
}

/// Whether weights are those of a point of the simplex, or of one at most `margin` outside it.
template <std::size_t N>
bool are_barycentric(const Scalars<N>& weights, double margin = 0) {
  constexpr double rounding = 1e-9;
  double sum = 0;
  for (const double weight : weights) sum += weight;
  return least_of(weights) >= -margin - rounding && std::abs(sum - 1) <= rounding;
}

/// The line, plane or space through N >= 2 corners, in orthonormal coordinates about its point nearest the origin.
/// Gram-Schmidt keeps twice the digits that the Gram matrix would on the flat simplices of strong anisotropy.
template <std::size_t N>
class AffineHull {
 public:
  static constexpr int dimension = N - 1;

  explicit AffineHull(const Corners<N>& corners) {
    std::array<Vec<3>, dimension> basis;
    Vec<3> nearest = corners[0];
    for (int j = 0; j < dimension; ++j) {
      basis[j] = corners[j + 1] - corners[0];
      for (int i = 0; i < j; ++i) {
        edges_(i, j) = basis[i].dot(basis[j]);
        basis[j] -= edges_(i, j) * basis[i];
      }
      edges_(j, j) = 1 / basis[j].norm();
      basis[j] *= edges_(j, j);
      first_corner_[j] = basis[j].dot(nearest);
      nearest -= first_corner_[j] * basis[j];
    }
    squared_distance_ = nearest.squaredNorm();
  }

  /// From the origin. Not a number if the corners span less than they should.
  double squared_distance() const { return squared_distance_; }

  /// Of the linear function with these values at the corners.
  Vec<dimension> gradient(const Scalars<N>& values) const {
    Vec<dimension> result;
    for (int j = 0; j < dimension; ++j) {
      double rise = values[j + 1] - values[0];
      for (int i = 0; i < j; ++i) rise -= edges_(i, j) * result[i];
      result[j] = rise * edges_(j, j);
    }
    return result;
  }

  Scalars<N> weights(const Vec<dimension>& coordinates) const {
    Scalars<N> result{1};
    for (int i = dimension; i-- > 0;) {
      double rest = coordinates[i] - first_corner_[i];
      for (int j = i + 1; j < dimension; ++j) rest -= edges_(i, j) * result[j + 1];
      result[i + 1] = rest * edges_(i, i);
      result[0] -= result[i + 1];
    }
    return result;
  }

 private:
  Mat<dimension> edges_;  ///< Upper triangle: the edges from the first corner, with the diagonal inverted.
  Vec<dimension> first_corner_;
  double squared_distance_ = 0;
};

template <std::size_t N, typename Real = double>
struct SimplexOptimum {
  Real value = infinity;
  Scalars<N, Real> weights{};
};

/// The least of (linear function with `values` at the corners) + (distance from the origin) over a simplex.
/// With zero values, that is the distance to the simplex. The origin may lie on the simplex, where the same minimum
/// from the lengths of edges (scheme/hopf_lax.h) would lose half its digits.
template <std::size_t N>
SimplexOptimum<N> cheapest_point(const Corners<N>& corners, const Scalars<N>& values = {}) {
  if constexpr (N == 1) {
    return {values[0] + corners[0].norm(), {1}};
  } else {
    const AffineHull<N> hull(corners);
    const auto slope = hull.gradient(values);
    const double slack = 1 - slope.squaredNorm();
    Scalars<N> weights;
    weights.fill(-1);
    if (slack > 0) weights = hull.weights(-std::sqrt(hull.squared_distance() / slack) * slope);

    // The function is convex, so if its free minimum lies outside, the answer is on a facet that hides it.
    SimplexOptimum<N> best;
    bool inside = true;
    for (std::size_t k = 0; k < N; ++k) {
      if (weights[k] >= 0) continue;
      inside = false;
      const auto on_facet = cheapest_point(without(corners, k), without(values, k));
      if (on_facet.value < best.value) best = {on_facet.value, with_zero(on_facet.weights, k)};
    }
    if (inside) best = {blend(values, weights) + blend(corners, weights).norm(), weights};
    return best;
  }
}

}  // namespace eikomesh
