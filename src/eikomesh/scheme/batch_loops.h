#pragma once

// The loops behind batches.h. They hold no formula: they load columns, call the step and store its result. Each is
// flattened, so that no function that was compiled for one processor is shared with the loops for another.

#include "eikomesh/scheme/batches.h"
#include "eikomesh/scheme/hopf_lax.h"
#include "eikomesh/scheme/jet_step.h"

namespace eikomesh {

template <std::size_t N, typename Real>
class BatchLoops {
 public:
  static constexpr BatchKernels<N> kernels(std::string_view instructions) {
    return {instructions, hopf_lax_values, first_order_steps, jet_steps};
  }

 private:
  static constexpr std::size_t lanes =
      sizeof(Real) / sizeof(double);  // NOLINT(bugprone-sizeof-expression): Real may be double.
  static_assert(column_length % lanes == 0);

  [[gnu::flatten]] static void hopf_lax_values(CostColumns<N>& columns, std::size_t count) {
    for (std::size_t row = 0; row < count; row += lanes) store(hopf_lax(costs(columns, row)).value, columns.value, row);
  }

  [[gnu::flatten]] static void first_order_steps(StepColumns<N>& columns, std::size_t count) {
    for (std::size_t row = 0; row < count; row += lanes) {
      store(first_order_step(simplex(columns, row), interior_minimum(costs(columns, row))), columns, row);
    }
  }

  [[gnu::flatten]] static void jet_steps(StepColumns<N>& columns, std::size_t count, bool medium_varies,
                                         double overhang_angle) {
    for (std::size_t row = 0; row < count; row += lanes) {
      const CostSimplex<N, Real> lengths = costs(columns, row);
      const Scalars<N, Real> guess = hopf_lax(lengths).weights;
      const MidpointRule<N, Real> rule(simplex(columns, row), guess, medium_varies);
      const Real overhang = overhang_of(lengths, overhang_angle);
      store(jet_step(rule, jets(columns, row, rule.contrast()), guess, overhang), columns, row);
    }
  }

  static CostSimplex<N, Real> costs(const CostColumns<N>& columns, std::size_t row) {
    return {load(columns.u, row), load(columns.to_target, row), load(columns.sides, row)};
  }

  static StepSimplex<N, Real> simplex(const StepColumns<N>& columns, std::size_t row) {
    StepSimplex<N, Real> result;
    for (std::size_t k = 0; k < N; ++k) {
      for (int axis = 0; axis < 3; ++axis) result.edges[k][axis] = load(columns.edges[k][axis], row);
    }
    result.at_target = load(columns.speed_at_target, row);
    result.at_corners = load(columns.speed_at_corners, row);
    return result;
  }

  static FacetJets<N, Real> jets(const StepColumns<N>& columns, std::size_t row, const Real& contrast) {
    FacetJets<N, Real> result{.u = load(columns.u, row),
                              .contrast = greater(contrast, load(columns.least_contrast, row)),
                              .origin_time = load(columns.origin_time, row)};
    constexpr std::size_t edges = edge_count(N);
#pragma GCC unroll 3
    for (std::size_t edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const Real length = result.length[i][j] = result.length[j][i] = load(columns.sides[edge], row);
      const Real rise = result.u[j] - result.u[i];
      result.excess[i][j] = tangent_excess(rise, load(columns.slopes[i][j], row), length, result.contrast);
      result.excess[j][i] = tangent_excess(-rise, load(columns.slopes[j][i], row), length, result.contrast);
    }
    return result;
  }

  static void store(const SimplexStep<N, Real>& step, StepColumns<N>& columns, std::size_t row) {
    store(step.foot.is_constrained || step.foot.at_shock ? Real(infinity) : step.foot.value, columns.value, row);
    for (std::size_t k = 0; k < N; ++k) store(step.foot.weights[k], columns.weights[k], row);
    for (int axis = 0; axis < 3; ++axis) store(step.gradient[axis], columns.gradient[axis], row);
    store(step.foot.roughness, columns.roughness, row);
    store(step.foot.curvature, columns.curvature, row);
  }

  static Real load(const Column& column, std::size_t row) {
    if constexpr (is_single<Real>) {
      return column[row];
    } else {
      return Real::load(&column[row]);
    }
  }

  template <std::size_t Count>
  static Scalars<Count, Real> load(const Columns<Count>& columns, std::size_t row) {
    Scalars<Count, Real> values;
    for (std::size_t k = 0; k < Count; ++k) values[k] = load(columns[k], row);
    return values;
  }

  static void store(const Real& value, Column& column, std::size_t row) {
    if constexpr (is_single<Real>) {
      column[row] = value;
    } else {
      value.store(&column[row]);
    }
  }
};

/// In batches_avx2.cpp. Only a processor that has AVX2 may call it.
template <std::size_t N>
BatchKernels<N> avx2_kernels();

}  // namespace eikomesh
