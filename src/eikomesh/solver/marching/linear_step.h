#pragma once

// The Hopf-Lax update (Bornemann and Rasch): the cheapest straight step from a corner to the opposite facet, on which
// u is linear. All lengths are costs.

#include <algorithm>

#include "eikomesh/mesh/simplex.h"
#include "eikomesh/solver/marching/stencil_cell.h"

namespace eikomesh {

struct EdgeFoot {
  double value;   ///< Infinite unless the foot lies inside the edge.
  double weight;  ///< Of the edge's end b.
};

/// The best step to the edge from a to b, given u at its ends and the sides of the triangle. It has no branch.
inline EdgeFoot foot_on_edge(double at_a, double at_b, double to_a, double to_b, double a_to_b) {
  const double rise = at_b - at_a;
  const double edge = a_to_b * a_to_b;
  const double along = (edge + to_a * to_a - to_b * to_b) / 2;
  const double slack = edge - rise * rise;
  const double root = std::sqrt(greater(to_a * to_a * edge - along * along, 0) * slack);
  const double inverse = 1 / edge;
  const double value = at_a + (rise * along + root) * inverse;
  const bool is_inside = all_hold(along > rise * to_a, edge - along > -rise * to_b, slack > 0);
  return {is_inside ? value : infinity, (along - rise * root / slack) * inverse};
}

struct TriangleFoot {
  double value;  ///< Infinite unless the foot lies inside the triangle.
  double weight_b;
  double weight_c;
};

/// As foot_on_edge, for the triangle a, b, c.
inline TriangleFoot foot_on_triangle(double at_a, double at_b, double at_c, double to_a, double to_b, double to_c,
                                     double a_to_b, double a_to_c, double b_to_c) {
  // Products of the edges from a.
  const double bb = a_to_b * a_to_b;
  const double cc = a_to_c * a_to_c;
  const double bc = (bb + cc - b_to_c * b_to_c) / 2;
  const double along_b = (bb + to_a * to_a - to_b * to_b) / 2;
  const double along_c = (cc + to_a * to_a - to_c * to_c) / 2;
  const double determinant = bb * cc - bc * bc;
  const double inverse = 1 / determinant;

  const double rise_b = at_b - at_a;
  const double rise_c = at_c - at_a;
  const double slope_b = (cc * rise_b - bc * rise_c) * inverse;
  const double slope_c = (bb * rise_c - bc * rise_b) * inverse;
  const double slack = 1 - (slope_b * rise_b + slope_c * rise_c);
  const double nearest_b = (cc * along_b - bc * along_c) * inverse;
  const double nearest_c = (bb * along_c - bc * along_b) * inverse;
  const double length = std::sqrt(greater(to_a * to_a - (nearest_b * along_b + nearest_c * along_c), 0) / slack);
  const double weight_b = nearest_b - length * slope_b;
  const double weight_c = nearest_c - length * slope_c;
  const double value = at_a + (rise_b * weight_b + rise_c * weight_c) + length;
  const bool is_inside =
      all_hold(determinant > 1e-12 * bb * cc, slack > 0, weight_b > 0, weight_c > 0, 1 > weight_b + weight_c);
  return {is_inside ? value : infinity, weight_b, weight_c};
}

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

  bool is_usable(int a, int b) const {
    return values_[a] < infinity && values_[b] < infinity && (parted_ >> StencilCell<Dim>::edge(a, b) & 1) == 0;
  }

  /// Infinite unless the best foot lies inside the edge.
  SimplexOptimum<2> on_edge(int a, int b) const {
    const EdgeFoot foot =
        foot_on_edge(values_[a], values_[b], cell_.length(target_, a), cell_.length(target_, b), cell_.length(a, b));
    const double weight = lesser(greater(foot.weight, 0), 1);
    return {foot.value, {1 - weight, weight}};
  }

  /// Infinite unless the best foot lies inside the triangle.
  SimplexOptimum<3> on_triangle(int a, int b, int c) const {
    const TriangleFoot foot =
        foot_on_triangle(values_[a], values_[b], values_[c], cell_.length(target_, a), cell_.length(target_, b),
                         cell_.length(target_, c), cell_.length(a, b), cell_.length(a, c), cell_.length(b, c));
    return {foot.value, {1 - (foot.weight_b + foot.weight_c), foot.weight_b, foot.weight_c}};
  }

  const StencilCell<Dim>& cell_;
  int target_;
  const Values& values_;
  unsigned parted_;
};

}  // namespace eikomesh
