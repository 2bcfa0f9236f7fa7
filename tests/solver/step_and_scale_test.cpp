#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

const Mesh& unit_square() {
  static const Mesh mesh = rough_box({{0, 0}, {1, 1}}, 0.05);
  return mesh;
}

Solution from_the_left(const Medium& medium, SolverOptions options = {}) {
  options.scheme = Scheme::festa_falcone;
  return solve(unit_square(), medium, {side_source(unit_square(), 0, 0)}, options);
}

double far_time(const Medium& medium, const SolverOptions& options = {}) {
  return from_the_left(medium, options).at({0.9, 0.5}).value();
}

/// The share by which u falls short of x, less the one that its warning states.
double unexplained_loss(const Solution& solution) {
  const std::string& warning = solution.warnings.at(0);
  return 1 - solution.at({0.9, 0.5}).value() / 0.9 - std::stod(warning.substr(warning.find("about ") + 6)) / 100;
}

Medium two_layers(double factor) {
  return {.f = [=](const Point& p) { return factor * (p[0] < 0.5 ? 1 : 2); }};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(step_and_scale)

BOOST_AUTO_TEST_CASE(any_factor_on_a_uniform_f_scales_u) {
  const double unit = far_time({});
  BOOST_CHECK_CLOSE(unit, 0.9, 5);
  for (const double f : {1e-7, 0.31, 0.32, 0.9, 1.1, 3.1, 3.2, 5.0, 4.2e5}) {
    BOOST_CHECK_CLOSE(far_time({.f = f}) / f, unit, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(so_it_does_on_any_f_that_is_far_from_1) {
  const double unit = far_time(two_layers(7)) / 7;
  for (const double factor : {1 / 1500.0, 0.13, 3.2, 31.0, 32.0}) {
    BOOST_CHECK_CLOSE(far_time(two_layers(factor)) / factor, unit, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(near_1_they_change_smoothly_and_u_rises_with_f) {
  constexpr double growth = 1.04;
  Solution before = from_the_left(two_layers(0.1));
  for (double factor = 0.1 * growth; factor < 6; factor *= growth) {
    const Solution now = from_the_left(two_layers(factor));
    for (const auto part : {&FixedPointReport::step, &FixedPointReport::scale}) {
      const double ratio = now.fixed_point.value().*part / (before.fixed_point.value().*part);
      BOOST_TEST((ratio >= 1 - 1e-9 && ratio <= growth * growth + 1e-9));
    }
    const double rise = *now.at({0.9, 0.5}) / *before.at({0.9, 0.5});
    BOOST_TEST((rise > 1 && rise < growth * growth));
    before = now;
  }
}

BOOST_AUTO_TEST_CASE(a_slow_part_turns_into_an_obstacle_without_a_jump) {
  const auto with_block = [](double speed) {
    std::vector<double> speeds(unit_square().cell_count());
    for (Index cell = 0; cell < std::ssize(speeds); ++cell)
      speeds[cell] = centroid(unit_square(), cell)[1] > 0.7 ? speed : 5;
    return from_the_left({.speed = Field::per_cell(speeds)}).fixed_point.value().step;
  };
  BOOST_CHECK_CLOSE(with_block(1e-12), with_block(0), 0.01);
}

BOOST_AUTO_TEST_CASE(the_scale_follows_u_across_strong_fibres_without_a_jump) {
  double before = 0;
  for (double along = 2; along < 400; along *= 1.05) {
    const double u = far_time({.anisotropy = Fibres{{0.0, 1.0}, along, 1.0}});
    if (before > 0) BOOST_CHECK_CLOSE(u, before, 2);
    BOOST_CHECK_CLOSE(u, 0.9, 15);
    before = u;
  }
}

BOOST_AUTO_TEST_CASE(so_it_does_across_a_band_that_the_first_guess_misses) {
  double before = 0;
  for (double slowness = 1; slowness < 300; slowness *= 1.1) {
    const Field across = [=](const Point& p) { return std::abs(p[0] - 0.3) < 0.1 ? 1 / slowness : 1; };
    const Mesh mesh = grid({{0, 0}, {1, 1}}, {40, 40});
    const Solution solution = solve(mesh, {.anisotropy = Fibres{{0.0, 1.0}, 1.0, across}}, {side_source(mesh, 0, 0)},
                                    {.scheme = Scheme::festa_falcone, .step = 0.01});
    const double share = solution.at({0.9, 0.5}).value() / (0.7 + 0.2 * slowness);
    if (before > 0) BOOST_CHECK_CLOSE(share, before, 4);
    BOOST_TEST((share > 0.55 && share < 1.2));
    before = share;
  }
}

BOOST_AUTO_TEST_CASE(a_scale_that_is_too_small_only_for_the_fibres_is_noticed) {
  const Solution solution = from_the_left({.anisotropy = Fibres{{0.0, 1.0}, 300.0, 1.0}}, {.scale = 0.5});
  BOOST_TEST(*solution.at({0.9, 0.5}) < 0.8);
  BOOST_TEST(solution.warnings.at(0).find("off u, or more") != std::string::npos);
  BOOST_TEST(unexplained_loss(solution) > 0);
}

BOOST_AUTO_TEST_CASE(a_given_scale_is_right_or_says_how_wrong_it_is) {
  int refused = 0;
  int warned = 0;
  for (const double step : {1e-3, 0.02, 0.05}) {
    for (double scale = 0.004; scale < 30; scale *= 2) {
      Solution solution;
      const std::string said = refusal([&] { solution = from_the_left({}, {.step = step, .scale = scale}); });
      if (solution.u.empty()) {
        BOOST_TEST(said.find("off u, since it is too small") != std::string::npos, said);
        BOOST_TEST(scale < 0.06);
        ++refused;
      } else if (solution.warnings.empty()) {
        BOOST_CHECK_CLOSE(*solution.at({0.9, 0.5}), 0.9, 4);
      } else {
        BOOST_CHECK_SMALL(unexplained_loss(solution), 0.05);
        ++warned;
      }
    }
  }
  BOOST_TEST(refused > 0);
  BOOST_TEST(warned > 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
