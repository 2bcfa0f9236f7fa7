#pragma once

// The Hopf-Lax update (Bornemann and Rasch): the cheapest straight step from a corner to the opposite facet, on which
// u is linear. All lengths are costs.

#include <algorithm>

#include "eikomesh/mesh/simplex.h"
#include "eikomesh/solver/marching/stencil_cell.h"

namespace eikomesh {

/// A target corner of a cell, with the values at the others: infinity for a node that has none yet.
template <int Dim>
class LinearStep {
 public:
  using Values = Scalars<Dim + 1>;

  /// `parted` has a bit for each edge along which u may not be interpolated.
  LinearStep(const StencilCell<Dim>& cell, int target, const Values& values, unsigned parted)
      : cell_(cell), target_(target), values_(values), parted_(parted) {}

  /// The least over the faces that hold corner `a`.
  double value_through(int a) const {
    double best = values_[a] + cell_.length(target_, a);
    if constexpr (Dim == 2) {
      const int b = 3 - a - target_;
      if (is_usable(a, b)) best = std::min(best, on_edge(a, b).value);
    } else {
      const int b = (a + 1) % 4 == target_ ? (a + 2) % 4 : (a + 1) % 4;
      const int c = 6 - a - b - target_;
      if (is_usable(a, b) && is_usable(a, c) && is_usable(b, c)) {
        const double inner = on_triangle(a, b, c).value;
        if (inner < infinity) return inner;
      }
      if (is_usable(a, b)) best = std::min(best, on_edge(a, b).value);
      if (is_usable(a, c)) best = std::min(best, on_edge(a, c).value);
    }
    return best;
  }

  /// The least over the whole facet, with the weights of the facet's corners.
  SimplexOptimum<Dim> best() const {
    SimplexOptimum<Dim> result;
    if constexpr (Dim == 3) {
      if (is_usable(corner(0), corner(1)) && is_usable(corner(0), corner(2)) && is_usable(corner(1), corner(2))) {
        result = on_triangle(corner(0), corner(1), corner(2));
        if (result.value < infinity) return result;
      }
    }
    for (int i = 0; i < Dim; ++i) {
      const double value = values_[corner(i)] + cell_.length(target_, corner(i));
      if (value < result.value) {
        result = {value, {}};
        result.weights[i] = 1;
      }
      for (int j = 0; j < i; ++j) {
        if (!is_usable(corner(j), corner(i))) continue;
        const SimplexOptimum<2> inner = on_edge(corner(j), corner(i));
        if (inner.value >= result.value) continue;
        result = {inner.value, {}};
        result.weights[j] = inner.weights[0];
        result.weights[i] = inner.weights[1];
      }
    }
    return result;
  }

 private:
  int corner(int k) const { return StencilCell<Dim>::facet_corner(target_, k); }
  double squared(int a, int b) const { return cell_.length(a, b) * cell_.length(a, b); }
  /// The product of the edges from a to b and from a to c.
  double dot(int a, int b, int c) const { return (squared(a, b) + squared(a, c) - squared(b, c)) / 2; }

  bool is_usable(int a, int b) const {
    return values_[a] < infinity && values_[b] < infinity && (parted_ >> StencilCell<Dim>::edge(a, b) & 1) == 0;
  }

  /// Infinite unless the best foot lies inside the edge.
  SimplexOptimum<2> on_edge(int a, int b) const {
    const double rise = values_[b] - values_[a];
    const double edge = squared(a, b);
    const double along = dot(a, b, target_);
    if (rise * cell_.length(target_, a) >= along || -rise * cell_.length(target_, b) >= edge - along) return {};
    const double slack = edge - rise * rise;
    const double area = std::max(squared(target_, a) * edge - along * along, 0.0);
    if (!(slack > 0)) return {};
    const double root = std::sqrt(area * slack);
    const double inverse = 1 / edge;
    const double weight = std::clamp((along - rise * root / slack) * inverse, 0.0, 1.0);
    return {values_[a] + (rise * along + root) * inverse, {1 - weight, weight}};
  }

  /// Infinite unless the best foot lies inside the triangle.
  SimplexOptimum<3> on_triangle(int a, int b, int c) const {
    Mat<2> inverse;
    inverse << squared(a, c), -dot(a, b, c), -dot(a, b, c), squared(a, b);
    const double determinant = inverse(0, 0) * inverse(1, 1) - inverse(0, 1) * inverse(0, 1);
    if (!(determinant > 1e-12 * inverse(0, 0) * inverse(1, 1))) return {};
    inverse *= 1 / determinant;
    const Vec<2> rise(values_[b] - values_[a], values_[c] - values_[a]);
    const Vec<2> slope = inverse * rise;
    const double slack = 1 - slope.dot(rise);
    if (!(slack > 0)) return {};
    const Vec<2> along(dot(a, b, target_), dot(a, c, target_));
    const Vec<2> nearest = inverse * along;
    const double length = std::sqrt(std::max(squared(target_, a) - nearest.dot(along), 0.0) / slack);
    const Vec<2> foot = nearest - length * slope;
    if (!(foot[0] > 0 && foot[1] > 0 && foot.sum() < 1)) return {};
    return {values_[a] + rise.dot(foot) + length, {1 - foot.sum(), foot[0], foot[1]}};
  }

  const StencilCell<Dim>& cell_;
  int target_;
  const Values& values_;
  unsigned parted_;
};

}  // namespace eikomesh
