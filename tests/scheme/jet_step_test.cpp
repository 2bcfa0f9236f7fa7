#include "scheme/simplices.h"

namespace eikomesh::testing {

namespace {

template <std::size_t N>
void check_exact_fronts() {
  std::mt19937 random(3);
  for (const double size : {0.037, 1.0, 713.0}) {
    for (int trial = 0; trial < 100; ++trial) {
      const auto facet = TestFacet<N>::random(random, size);
      const Vec<3> heading = random_heading<N>(random);
      for (const Wave& wave : {plane_wave(heading), cone_about(-(2 + trial) * size * heading)}) {
        const SimplexStep<N> step = facet.second_order_step(wave);
        BOOST_REQUIRE_SMALL(step.foot.value - wave.u(Vec<3>::Zero()), 1e-11 * size);
        BOOST_REQUIRE_SMALL((step.gradient - heading).norm(), 1e-7);
      }
    }
  }
}

/// The largest errors of u and of its gradient after one step.
template <std::size_t N>
std::pair<double, double> errors_in_speed_gradient(double size) {
  std::mt19937 random(4);
  const Wave wave = wave_in_speed_gradient({-1, -0.2, 0});
  double of_value = 0;
  double of_gradient = 0;
  for (int trial = 0; trial < 50; ++trial) {
    const SimplexStep<N> step = TestFacet<N>::random(random, size).second_order_step(wave);
    of_value = std::max(of_value, std::abs(step.foot.value - wave.u(Vec<3>::Zero())));
    of_gradient = std::max(of_gradient, (step.gradient - wave.gradient(Vec<3>::Zero())).norm());
  }
  return {of_value, of_gradient};
}

template <std::size_t N>
void check_local_orders() {
  const auto [coarse_value, coarse_gradient] = errors_in_speed_gradient<N>(0.06);
  const auto [fine_value, fine_gradient] = errors_in_speed_gradient<N>(0.02);
  // On a triangle the cubic lacks the term that vanishes on all three edges.
  BOOST_TEST(std::log(coarse_value / fine_value) / std::log(3) > (N == 2 ? 3.8 : 2.8));
  BOOST_TEST(std::log(coarse_gradient / fine_gradient) / std::log(3) > 1.8);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(second_order)

BOOST_AUTO_TEST_CASE(planes_and_cones_are_exact_at_any_size) {
  check_exact_fronts<2>();
  check_exact_fronts<3>();
}

BOOST_AUTO_TEST_CASE(under_a_linear_speed_one_step_and_its_gradient_have_their_orders) {
  check_local_orders<2>();
  check_local_orders<3>();
}

BOOST_AUTO_TEST_CASE(a_cone_is_exact_under_anisotropy) {
  std::mt19937 random(5);
  Mat<3> velocity;
  velocity << 7, 2, 0.5, 2, 1.5, 0, 0.5, 0, 0.9;
  const auto in_costs = TestFacet<3>::random(random, 0.3);
  const Vec<3> control = random_heading<3>(random);
  const Wave wave = cone_about(-1.1 * control);
  StepSimplex<3, double, Mat<3>> simplex{{}, velocity, {velocity, velocity, velocity}};
  for (int k = 0; k < 3; ++k) simplex.edges[k] = -velocity * in_costs.corners[k];
  const Scalars<3> guess = hopf_lax(in_costs.costs(wave)).weights;
  const SimplexStep<3> step = jet_step(MidpointRule(simplex, guess, true), in_costs.jets(wave), guess, 0.0);
  BOOST_CHECK_SMALL(step.foot.value - 6.1, 1e-12);
  BOOST_CHECK_SMALL((velocity * step.gradient - control).norm(), 1e-7);
}

BOOST_AUTO_TEST_CASE(the_sooner_of_two_plane_fronts_wins) {
  const TestFacet<2> facet{{{{-1, -0.6, 0}, {-1, 0.6, 0}}}};
  const Vec<3> up = Vec<3>(1, 0.3, 0).normalized();
  const Vec<3> down = Vec<3>(1, -0.4, 0).normalized();
  const auto lower = [&](const Vec<3>& x) { return up.dot(x) < 0.02 + down.dot(x); };
  const Wave wave{[&](const Vec<3>& x) { return lower(x) ? up.dot(x) : 0.02 + down.dot(x); },
                  [&](const Vec<3>& x) { return lower(x) ? up : down; }};
  const SimplexStep<2> step = facet.second_order_step(wave);
  BOOST_TEST((step.foot.at_shock && step.foot.winner == 0));
  BOOST_CHECK_SMALL(step.foot.value, 1e-12);
  BOOST_CHECK_SMALL((step.gradient - up).norm(), 1e-7);
}

BOOST_AUTO_TEST_CASE(a_fan_beside_a_plane_front_is_exact) {
  // The front passes a corner, above which it stays plane.
  const TestFacet<2> facet{{{{-1, -0.6, 0}, {-1, 0.6, 0}}}};
  for (const double height : {-0.2, 0.1, 0.3}) {
    const Vec<3> corner(-2.5, height, 0);
    const auto from_corner = [&](const Vec<3>& x) {
      return Vec<3>(x[0] - corner[0], std::min(x[1] - corner[1], 0.0), 0);
    };
    const Wave wave{[&](const Vec<3>& x) { return from_corner(x).norm(); },
                    [&](const Vec<3>& x) -> Vec<3> { return from_corner(x).normalized(); }};
    BOOST_CHECK_SMALL(facet.second_order_step(wave).foot.value - wave.u(Vec<3>::Zero()), 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(one_wrong_slope_does_not_pull_a_plane_front_below_itself) {
  std::mt19937 random(6);
  const auto facet = TestFacet<3>::random(random, 1);
  const Wave wave = plane_wave(Vec<3>::UnitX());
  FacetJets<3> jets = facet.jets(wave);
  jets.excess[0][1] = 0.04 * jets.length[0][1];
  jets.excess[1][0] = -0.04 * jets.length[0][1];
  const Cubic<3> cubic = fit_cubic_front(jets).cubic;
  for (const double share : {0.2, 0.5, 0.8}) {
    const Scalars<3> weights{share, 1 - share, 0};
    BOOST_CHECK_SMALL(cubic.at(weights).value - wave.u(blend(facet.corners, weights)), 1e-12);
  }
}

BOOST_AUTO_TEST_CASE(a_ray_that_passes_outside_gives_a_constrained_foot) {
  const TestFacet<2> facet{{{{-1, -0.6, 0}, {-1, 0.6, 0}}}};
  const Wave wave = plane_wave(Vec<3>(1, 1, 0).normalized());
  const Foot<2> foot = facet.second_order_step(wave).foot;
  BOOST_TEST((foot.is_constrained && foot.weights[0] == 1));
  BOOST_CHECK_SMALL(foot.value - wave.u(facet.corners[0]) - facet.corners[0].norm(), 1e-14);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
