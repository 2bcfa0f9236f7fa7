#include "eikomesh/solver/marching/plain_lanes.h"

#include "eikomesh/solver/marching/curved_step.h"
#include "eikomesh/solver/marching/linear_step.h"

// The stages follow LinearStep, StepGeometry, CubicFront and curved_step, which give the reasons. Where those would
// branch off, a lane is only marked. `n` is the lane.

namespace eikomesh {

namespace {

template <std::size_t N>
Scalars<N> in_lane(const std::array<Lanes, N>& columns, std::size_t n) {
  Scalars<N> values;
  for (std::size_t k = 0; k < N; ++k) values[k] = columns[k][n];
  return values;
}

template <std::size_t N>
Scalars<N> product_with(const std::array<std::array<Lanes, N>, N>& matrix, std::size_t n, const Scalars<N>& vector) {
  Scalars<N> product;
  for (std::size_t k = 0; k < N; ++k) product[k] = blend(in_lane(matrix[k], n), vector);
  return product;
}

/// The step from a foot to the target, in the basis.
template <std::size_t N>
Scalars<N> step_from_foot(Scalars<N> weights) {
  weights[0] = 1;
  return weights;
}

template <std::size_t N>
double least_of(const Scalars<N>& values) {
  static_assert(N == 2 || N == 3);
  return lesser(lesser(values[0], values[1]), values[N - 1]);
}

/// The cofactors of a symmetric matrix.
template <std::size_t N>
Square<N> cofactors_of(const Square<N>& m) {
  Square<N> result;
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) {
      if constexpr (N == 1) {
        result[i][j] = 1;
      } else if constexpr (N == 2) {
        result[i][j] = i == j ? m[1 - i][1 - j] : -m[i][j];
      } else {
        result[i][j] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                       m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
      }
    }
  }
  return result;
}

template <std::size_t N>
double determinant_of(const Square<N>& m) {
  return blend(m[0], cofactors_of(m)[0]);
}

template <std::size_t N>
Scalars<N> solved(const Square<N>& matrix, const Scalars<N>& right) {
  const Square<N> cofactors = cofactors_of(matrix);
  const double inverse = 1 / determinant_of(matrix);
  Scalars<N> result;
  for (std::size_t k = 0; k < N; ++k) result[k] = blend(cofactors[k], right) * inverse;
  return result;
}

template <int Dim>
EIKOMESH_VECTORISED void measure_bases(PlainLanes<Dim>& x, std::size_t count) {
  for (std::size_t n = 0; n < count; ++n) {
    Square<Dim> gram;
    double diagonal = 1;
    for (int i = 0; i < Dim; ++i) {
      for (int j = 0; j < Dim; ++j)
        x.gram[i][j][n] = gram[i][j] = blend(in_lane(x.basis[i], n), in_lane(x.basis[j], n));
      diagonal *= gram[i][i];
    }
    // Lengths will come from these products, which lose digits on a sliver.
    x.fault[n] = determinant_of(gram) > 1e-3 * diagonal ? 0 : infinity;
  }
}

template <int Dim>
EIKOMESH_VECTORISED void find_linear_feet(PlainLanes<Dim>& x, std::size_t count) {
  for (std::size_t n = 0; n < count; ++n) {
    double value = 0;
    Scalars<Dim> weights;
    if constexpr (Dim == 2) {
      const EdgeFoot foot = foot_on_edge(x.at[0][n], x.at[1][n], x.to[0][n], x.to[1][n], x.side[0][n]);
      value = foot.value;
      weights = {1 - foot.weight, foot.weight};
    } else {
      const TriangleFoot foot = foot_on_triangle(x.at[0][n], x.at[1][n], x.at[2][n], x.to[0][n], x.to[1][n], x.to[2][n],
                                                 x.side[0][n], x.side[1][n], x.side[2][n]);
      value = foot.value;
      weights = {1 - (foot.weight_b + foot.weight_c), foot.weight_b, foot.weight_c};
    }
    const double least = least_of(weights);
    x.linear.value[n] = (least > 0 ? value : infinity) + x.fault[n];
    // A foot this near the rim is a good enough place to take the medium at.
    x.fault[n] += least > -1e-6 ? 0 : infinity;

    const Scalars<Dim> step = step_from_foot(weights);
    x.slowness[n] = 1 / (x.speed[n] + blend(in_lane(x.change, n), weights) / 2);
    const double scale = x.slowness[n] / std::sqrt(blend(product_with(x.gram, n, step), step));
    for (int k = 0; k < Dim; ++k) {
      x.linear.weights[k][n] = x.curved.weights[k][n] = weights[k];
      x.linear.gradient[k][n] = scale * step[k];
    }
  }
}

/// As ArcFront::fit decides.
bool is_arc(double rise, double first, double second, double length, double contrast) {
  const double slope_at_0 = rise - first;
  const double slope_at_1 = rise + second;
  const double square = greater(length * length, greater(slope_at_0 * slope_at_0, slope_at_1 * slope_at_1));
  const double across = std::sqrt(square - slope_at_1 * slope_at_1) - std::sqrt(square - slope_at_0 * slope_at_0);
  const double turn = first + second;
  const double off_cone = first - second - (turn * turn + across * across) / (2 * square) * rise;
  return all_hold(lesser(first, second) > 0, turn > greater(0.01, 2 * contrast) * length,
                  std::abs(off_cone) >= greater(0.03, 10 * contrast) * turn);
}

/// The slope of corner i's gradient along the edge to corner j.
template <int Dim>
double slope_towards(const PlainLanes<Dim>& x, std::size_t n, int i, int j) {
  Scalars<3> edge;
  for (int axis = 0; axis < 3; ++axis) {
    edge[axis] = i == 0   ? -x.basis[j][axis][n]
                 : j == 0 ? x.basis[i][axis][n]
                          : x.basis[i][axis][n] - x.basis[j][axis][n];
  }
  return blend(in_lane(x.gradient[i], n), edge);
}

template <int Dim>
double contrast_in(const PlainLanes<Dim>& x, std::size_t n) {
  double lowest = 0;
  double highest = 0;
  for (int k = 0; k < Dim; ++k) {
    lowest = lesser(lowest, x.change[k][n]);
    highest = greater(highest, x.change[k][n]);
  }
  return greater((highest - lowest) * x.slowness[n], x.least_contrast[n]);
}

template <int Dim>
EIKOMESH_VECTORISED void fit_fronts(PlainLanes<Dim>& x, std::size_t count) {
  constexpr int edges = Dim * (Dim - 1) / 2;
  for (std::size_t n = 0; n < count; ++n) {
    const double contrast = contrast_in(x, n);
    const double base = x.base[n] = least_of(in_lane(x.at, n));
    double fault = contrast < 0.5 ? 0 : infinity;
    Square<Dim> excess;
    double excesses = 0;
    double spread = 0;
#pragma GCC unroll 3
    for (int edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const double length = x.side[edge][n];
      const double rise = x.at[j][n] - x.at[i][n];
      const double forth = slope_towards(x, n, i, j);
      const double back = slope_towards(x, n, j, i);
      excess[i][j] = rise - forth;
      excess[j][i] = -rise - back;
      const double turn = excess[i][j] + excess[j][i];
      excesses += 2 * turn;
      spread +=
          2 * (length * length - rise * rise - (x.at[i][n] - base) * excess[i][j] - (x.at[j][n] - base) * excess[j][i]);
      const bool is_smooth = all_hold((1.2 + contrast) * length >= greater(std::abs(forth), std::abs(back)),
                                      turn >= -greater(0.1, 2 * contrast) * length);
      fault += is_smooth ? 0 : infinity;
      if constexpr (Dim == 2) fault += is_arc(-rise, excess[j][i], excess[i][j], length, contrast) ? infinity : 0;
    }

    const double fitted = all_hold(excesses > 0, spread > 1e-6 * excesses * x.side[0][n]) ? excesses / spread : 0;
    const double above_tip = base - x.tip[n];
    const bool trusts_tip = all_hold(contrast > 0, above_tip > 0, infinity > above_tip,
                                     any_holds(2 > fitted * above_tip, 0.2 * x.side[0][n] * x.side[0][n] > spread));
    const double bend = x.bend[n] = trusts_tip ? 1 / above_tip : fitted;

    Scalars<Dim> stretch;
    for (int k = 0; k < Dim; ++k) {
      const double height = x.at[k][n] - base;
      x.squares[k][n] = height + bend * height * height / 2;
      stretch[k] = 1 + bend * height;
    }
#pragma GCC unroll 3
    for (int edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const double rise = x.at[j][n] - x.at[i][n];
      const double at_i = bend * rise * rise / 2 + stretch[i] * excess[i][j];
      const double at_j = bend * rise * rise / 2 + stretch[j] * excess[j][i];
      x.mean_sag[edge][n] = (at_i + at_j) / 2;
      x.skew[edge][n] = (at_i - at_j) / 2;
      fault += std::abs(at_i - at_j) <= 0.03 * x.side[edge][n] * lesser(stretch[i], stretch[j]) ? 0 : infinity;
    }
    x.fault[n] += fault;
  }
}

/// As foot_towards_centre, which saves a round of Newton's method.
EIKOMESH_VECTORISED void aim_at_centres(PlainLanes<2>& x, std::size_t count) {
  for (std::size_t n = 0; n < count; ++n) {
    const double metric = x.slowness[n] * x.slowness[n];
    const double squared_length = metric * x.gram[1][1][n];
    const double along = -metric * x.gram[0][1][n];
    const double slope = slope_towards(x, n, 0, 1);
    const double last_slope = -slope_towards(x, n, 1, 0);
    const double radius = squared_length - (x.at[1][n] - x.at[0][n]) * last_slope;
    const double target_height = std::sqrt(metric * x.gram[0][0][n] * squared_length - along * along);
    const double centre_height = radius * std::sqrt(squared_length - slope * slope);
    const double aimed = (along * centre_height - radius * slope * target_height) /
                         (squared_length * (centre_height + (last_slope - slope) * target_height));
    const double linear = x.linear.weights[1][n];
    const double weight = all_hold(radius > 0, std::abs(aimed - linear) < 0.5) ? lesser(greater(aimed, 0), 1) : linear;
    x.curved.weights[0][n] = 1 - weight;
    x.curved.weights[1][n] = weight;
  }
}

template <int Dim>
Cubic<Dim> cubic_in(const PlainLanes<Dim>& x, std::size_t n) {
  return {x.base[n], x.bend[n], in_lane(x.squares, n), in_lane(x.mean_sag, n), in_lane(x.skew, n)};
}

/// The relative gain in speed if the step's midpoint moved by half of each vector of the basis.
template <int Dim>
Scalars<Dim> gains_in(const PlainLanes<Dim>& x, std::size_t n) {
  Scalars<Dim> gains;
  for (int k = 0; k < Dim; ++k)
    gains[k] = (k == 0 ? x.change[0][n] : x.change[k][n] - x.change[0][n]) * x.slowness[n] / 2;
  return gains;
}

template <int Dim>
double slowing_at(const PlainLanes<Dim>& x, std::size_t n, const Scalars<Dim>& weights) {
  double speeding = 1;
  for (int k = 1; k < Dim; ++k) speeding += (weights[k] - x.linear.weights[k][n]) * gains_in(x, n)[k];
  return 1 / speeding;
}

template <int Dim>
Expansion<Dim - 1> cost_at(const PlainLanes<Dim>& x, std::size_t n, const Scalars<Dim>& weights) {
  const double metric = x.slowness[n] * x.slowness[n];
  const Scalars<Dim> products = product_with(x.gram, n, step_from_foot(weights));
  const double length = std::sqrt(metric * blend(products, step_from_foot(weights)));
  const double inverse = 1 / length;
  const double slowing = slowing_at<Dim>(x, n, weights);
  Scalars<Dim - 1> along;
  Scalars<Dim - 1> speeding;
  Expansion<Dim - 1> cost;
  cost.value = length * slowing;
  for (int i = 0; i + 1 < Dim; ++i) {
    along[i] = metric * products[i + 1] * inverse;
    speeding[i] = gains_in(x, n)[i + 1] * slowing;
    cost.slope[i] = (along[i] - length * speeding[i]) * slowing;
  }
  for (int i = 0; i + 1 < Dim; ++i) {
    for (int j = 0; j + 1 < Dim; ++j) {
      cost.curvature[i][j] = (metric * x.gram[i + 1][j + 1][n] - along[i] * along[j]) * (inverse * slowing) -
                             (cost.slope[i] * speeding[j] + speeding[i] * cost.slope[j]);
    }
  }
  return cost;
}

/// A round of Newton's method. The value is infinite unless it has settled inside the facet.
template <int Dim>
EIKOMESH_VECTORISED void descend(PlainLanes<Dim>& x, std::size_t count) {
  for (std::size_t n = 0; n < count; ++n) {
    Scalars<Dim> weights = in_lane(x.curved.weights, n);
    Expansion<Dim - 1> sum = cubic_in(x, n).at(weights);
    const Expansion<Dim - 1> cost = cost_at<Dim>(x, n, weights);
    for (int i = 0; i + 1 < Dim; ++i) {
      sum.slope[i] += cost.slope[i];
      for (int j = 0; j + 1 < Dim; ++j) sum.curvature[i][j] += cost.curvature[i][j];
    }
    const Scalars<Dim - 1> back = solved(sum.curvature, sum.slope);
    const double gain = blend(sum.slope, back);
    for (int i = 0; i + 1 < Dim; ++i) {
      weights[i + 1] -= back[i];
      weights[0] += back[i];
    }
    for (int k = 0; k < Dim; ++k) x.curved.weights[k][n] = weights[k];
    const double value = sum.value + cost.value - gain / 2;
    const bool settled =
        all_hold(sum.curvature[0][0] > 0, determinant_of(sum.curvature) > 0.1 * determinant_of(cost.curvature),
                 settled_angle * settled_angle * cost.value >= gain, least_of(weights) > -x.overhang[n]);
    x.curved.value[n] = settled ? value : infinity;
  }
}

template <int Dim>
EIKOMESH_VECTORISED void land_curved_steps(PlainLanes<Dim>& x, std::size_t count) {
  for (std::size_t n = 0; n < count; ++n) {
    const Scalars<Dim> step = step_from_foot(in_lane(x.curved.weights, n));
    const double metric = x.slowness[n] * x.slowness[n];
    const double length = std::sqrt(metric * blend(product_with(x.gram, n, step), step));
    const double slowing = slowing_at<Dim>(x, n, step);
    const double bending = length * slowing * slowing;
    const double straight = metric * slowing / length;
    const Scalars<Dim> gains = gains_in(x, n);
    Square<Dim> gram;
    for (int k = 0; k < Dim; ++k) gram[k] = in_lane(x.gram[k], n);
    const Scalars<Dim> bend = solved(gram, gains);
    Scalars<Dim> gradient;
    for (int k = 0; k < Dim; ++k) gradient[k] = straight * step[k] + bending * bend[k];
    const double norm = x.speed[n] * std::sqrt(blend(product_with(x.gram, n, gradient), gradient));
    const double inverse = 1 / norm;
    for (int k = 0; k < Dim; ++k) x.curved.gradient[k][n] = gradient[k] * inverse;

    const double along = blend(gains, step);
    const double relative = along * along / 2 - bending * bending * blend(bend, gains) / (6 * metric);
    const double value = x.fault[n] + greater(x.curved.value[n] + relative * length, x.base[n]);
    x.curved.value[n] = all_hold(0.1 > std::abs(norm - 1), 0.05 > std::abs(relative)) ? value : infinity;
  }
}

}  // namespace

template <int Dim>
void take_linear_steps(PlainLanes<Dim>& x, std::size_t count) {
  measure_bases(x, count);
  find_linear_feet(x, count);
}

template <int Dim>
void take_curved_steps(PlainLanes<Dim>& x, std::size_t count) {
  fit_fronts(x, count);
  if constexpr (Dim == 2) aim_at_centres(x, count);
  for (int round = 0; round < Dim; ++round) descend(x, count);
  land_curved_steps(x, count);
}

template void take_linear_steps(PlainLanes<2>&, std::size_t);
template void take_linear_steps(PlainLanes<3>&, std::size_t);
template void take_curved_steps(PlainLanes<2>&, std::size_t);
template void take_curved_steps(PlainLanes<3>&, std::size_t);

}  // namespace eikomesh
