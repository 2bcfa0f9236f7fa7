#include "scheme/simplices.h"

namespace eikomesh::testing {

namespace {

template <std::size_t N>
void check_plane_waves() {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const auto facet = TestFacet<N>::random(random, 0.37);
    const Vec<3> heading = random_heading<N>(random);
    const Wave wave = plane_wave(heading);
    const SimplexStep<N> step = first_order_step(facet.simplex(wave), hopf_lax(facet.costs(wave)));
    BOOST_REQUIRE_SMALL(step.foot.value - 5, 1e-13);
    BOOST_REQUIRE_SMALL((step.gradient - heading).norm(), 1e-12);
    BOOST_REQUIRE(!step.foot.is_constrained);
  }
}

/// Any values at the corners, so that the foot is often on the border.
template <std::size_t N>
void check_against_sampling() {
  constexpr int parts = 60;
  std::mt19937 random(2);
  std::uniform_real_distribution<double> value(0, 1.3);
  for (int trial = 0; trial < 300; ++trial) {
    const auto facet = TestFacet<N>::random(random, 1);
    CostSimplex<N> simplex = facet.costs(plane_wave(Vec<3>::UnitX()));
    for (double& u : simplex.u) u = value(random);
    const auto total = [&](const Scalars<N>& w) { return blend(simplex.u, w) + blend(facet.corners, w).norm(); };
    const SimplexOptimum<N> best = hopf_lax(simplex);
    BOOST_REQUIRE(are_barycentric(best.weights));
    BOOST_REQUIRE_SMALL(best.value - total(best.weights), 1e-13);
    for (int i = 0; i <= parts; ++i) {
      for (int j = 0; j <= (N == 3 ? parts - i : 0); ++j) {
        Scalars<N> weights{1 - static_cast<double>(i + j) / parts, static_cast<double>(i) / parts};
        weights[N - 1] += static_cast<double>(j) / parts;
        if (total(weights) < best.value - 1e-13) BOOST_FAIL("a sampled foot is cheaper");
      }
    }
    BOOST_REQUIRE(may_undercut(simplex, best.value + 1e-12));
    BOOST_REQUIRE(!may_undercut(simplex, least_of(simplex.u) - 0.5));

    const double at_first = hopf_lax<Faces::at_first_corner>(simplex).value;
    BOOST_REQUIRE(std::min(at_first, hopf_lax(simplex.face(0)).value) <= best.value + 1e-15);
    BOOST_REQUIRE(at_first >= best.value);
    simplex.u[trial % N] += 0.01;
    BOOST_REQUIRE(hopf_lax(simplex).value >= best.value - 1e-15);
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(first_order)

BOOST_AUTO_TEST_CASE(a_plane_wave_is_exact) {
  check_plane_waves<2>();
  check_plane_waves<3>();
}

BOOST_AUTO_TEST_CASE(no_foot_is_cheaper_and_raising_a_corner_never_lowers_the_target) {
  check_against_sampling<2>();
  check_against_sampling<3>();
}

BOOST_AUTO_TEST_CASE(corners_without_values_and_barred_edges_are_left_out) {
  const double leg = std::sqrt(2.0);
  BOOST_CHECK_SMALL(hopf_lax(CostSimplex<2>{{0, 0}, {leg, leg}, {2}}).value - 1, 1e-15);
  BOOST_TEST(hopf_lax(CostSimplex<2>{{0, 0}, {leg, leg}, {barred_length}}).value == leg);
  BOOST_TEST(hopf_lax(CostSimplex<2>{{infinity, 0}, {leg, leg}, {2}}).value == leg);
  BOOST_TEST(hopf_lax(CostSimplex<2>{{infinity, infinity}, {leg, leg}, {2}}).value == infinity);
  BOOST_CHECK_SMALL(hopf_lax(CostSimplex<3>{{0, infinity, 0}, {leg, leg, leg}, {2, 2, 2}}).value - 1, 1e-15);
  BOOST_TEST(hopf_lax(CostSimplex<3>{{0, infinity, 0}, {leg, leg, leg}, {2, barred_length, 2}}).value == leg);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
