#include "eikomesh/scheme/batches.h"

#include <memory>

#include "scheme/simplices.h"

namespace eikomesh::testing {

namespace {

template <std::size_t N>
void fill_row(StepColumns<N>& columns, std::size_t row, const TestFacet<N>& facet, const Wave& wave) {
  const CostSimplex<N> costs = facet.costs(wave);
  for (std::size_t i = 0; i < N; ++i) {
    columns.u[i][row] = costs.u[i];
    columns.to_target[i][row] = costs.to_target[i];
    columns.speed_at_corners[i][row] = wave.speed(facet.corners[i]);
    for (int axis = 0; axis < 3; ++axis) columns.edges[i][axis][row] = -facet.corners[i][axis];
    for (std::size_t j = 0; j < N; ++j) columns.slopes[i][j][row] = facet.slope(wave, i, j);
  }
  for (std::size_t edge = 0; edge < edge_count(N); ++edge) columns.sides[edge][row] = costs.sides[edge];
  columns.speed_at_target[row] = wave.speed(Vec<3>::Zero());
  columns.origin_time[row] = wave.origin_time;
}

/// Every fourth ray misses its facet.
template <std::size_t N>
void check_kernels() {
  constexpr std::size_t rows = column_length - 3;
  std::mt19937 random(7);
  const auto columns = std::make_unique<StepColumns<N>>();
  std::vector<Wave> waves;
  std::vector<TestFacet<N>> facets;
  for (std::size_t row = 0; row < rows; ++row) {
    const Vec<3> heading = row % 4 == 3 ? Vec<3>(0.2, -1, 0) : random_heading<N>(random);
    waves.push_back(wave_in_speed_gradient(-0.4 * heading));
    facets.push_back(TestFacet<N>::random(random, 0.07));
    fill_row(*columns, row, facets[row], waves[row]);
  }
  std::vector<Column> results;
  for (const BatchKernels<N>& kernels : batch_kernels<N>()) {
    BOOST_TEST_CONTEXT(kernels.instructions) {
      kernels.hopf_lax_values(*columns, rows);
      for (std::size_t row = 0; row < rows; ++row)
        BOOST_REQUIRE_SMALL(columns->value[row] - hopf_lax(facets[row].costs(waves[row])).value, 1e-15);

      kernels.jet_steps(*columns, rows, true, 0);
      for (std::size_t row = 0; row < rows; ++row) {
        const SimplexStep<N> single = facets[row].second_order_step(waves[row]);
        BOOST_REQUIRE(single.foot.is_constrained == (row % 4 == 3));
        BOOST_REQUIRE(std::isfinite(columns->value[row]) == !single.foot.is_constrained);
        if (single.foot.is_constrained) continue;
        BOOST_REQUIRE_SMALL(columns->value[row] - single.foot.value, 1e-15);
        for (int axis = 0; axis < 3; ++axis)
          BOOST_REQUIRE_SMALL(columns->gradient[axis][row] - single.gradient[axis], 1e-13);
      }
      if (kernels.instructions != "scalar") results.push_back(columns->value);
    }
  }
  for (const Column& result : results) BOOST_TEST(std::equal(&result[0], &result[rows], results[0].begin()));
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_batch_takes_the_steps_of_single_nodes_with_the_same_bits_in_any_vector_instructions) {
  check_kernels<2>();
  check_kernels<3>();
}

}  // namespace eikomesh::testing
