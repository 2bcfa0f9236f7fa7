#include <numbers>

#include "eikomesh/analysis/estimate.h"
#include "solver/cases.h"

namespace eikomesh::testing {
namespace {

const Box two_by_two{{-1, -1}, {1, 1}};

double lens_speed(const Point& p) { return 1 + std::pow(distance(p, {}), 2); }

/// Maxwell's fish-eye.
Field lens_time(const Point& source) {
  return [source](const Point& p) {
    return std::asin(distance(p, source) / std::sqrt(lens_speed(source) * lens_speed(p)));
  };
}

/// The mean estimate is 0.7 to 4 times the mean error, and nine errors in ten are under twice their estimate.
void check_estimate(const Mesh& mesh, const Solution& solution, const Field& exact) {
  const std::vector<double> truth = exact.at_nodes(mesh);
  double covered = 0;
  for (Index node = 0; node < mesh.node_count(); ++node)
    covered += std::abs(solution.u[node] - truth[node]) <= 2 * solution.error_estimate()[node] + 1e-13 ? 1 : 0;
  const double ratio = estimate_norms(solution).mean / nodal_errors(mesh, solution, exact).mean;
  BOOST_TEST(ratio > 0.7);
  BOOST_TEST(ratio < 4);
  BOOST_TEST(covered / mesh.node_count() > 0.9);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(estimate)

BOOST_AUTO_TEST_CASE(every_scheme_knows_its_error_in_a_smooth_medium) {
  const Point source{0.23, -0.11};
  for (const Mesh& mesh : {rough_box(two_by_two, 0.02), rough_box({{-1, -1, -1}, {1, 1, 1}}, 0.16)}) {
    for (const Scheme scheme : all_schemes) {
      BOOST_TEST_CONTEXT(scheme_name(scheme) << " in " << mesh.dimension() << " dimensions") {
        check_estimate(mesh, solve(mesh, {.speed = lens_speed}, {point_source(source)}, {.scheme = scheme}),
                       lens_time(source));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_exact_solution_has_none) {
  const Mesh mesh = rough_box(two_by_two, 0.1);
  const Solution solution = solve(mesh, {.anisotropy = Fibres{{1.0, 0.5}, 3.0}}, {point_source({0.1, 0.2})});
  BOOST_TEST(estimate_norms(solution).linf < 1e-8);
  BOOST_TEST(!accuracy_warning(solution));
}

BOOST_AUTO_TEST_CASE(a_band_that_no_sample_of_the_solver_meets_is_seen_and_placed) {
  const Mesh mesh = grid(two_by_two, {20, 20, 0});
  const auto f = [](const Point& p) { return p[0] > 0.112 && p[0] < 0.126 ? 11.0 : 1.0; };
  const Solution solution = solve(mesh, {.f = f}, {side_source(mesh, 0, -1)});
  BOOST_TEST_REQUIRE(*solution.at({0.9, 0}) == 1.9, boost::test_tools::tolerance(1e-9));
  check_estimate(mesh, solution, [](const Point& p) { return p[0] + 1 + (p[0] > 0.12 ? 0.14 : 0); });
  const std::vector<double> parts = error_contributions(solution);
  BOOST_TEST(std::abs(mesh.point(std::ranges::max_element(parts) - parts.begin())[0] - 0.15) < 0.06);
  BOOST_TEST(accuracy_warning(solution).value().find("it grows fastest at (0.") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(flat_pieces_of_a_curved_source_are_seen) {
  const Mesh mesh = rough_box(two_by_two, 0.025);
  const Solution solution = solve(mesh, {}, {level_set_source([](const Point& p) { return distance(p, {}) - 0.4; })});
  check_estimate(mesh, solution, [](const Point& p) { return std::abs(distance(p, {}) - 0.4); });
}

BOOST_AUTO_TEST_CASE(data_that_is_not_linear_between_the_nodes_is_seen) {
  const Mesh mesh = rough_box(two_by_two, 0.05);
  const Field exact = [](const Point& p) { return distance(p, {-1.7, 0.2}); };
  const Solution solution = solve(mesh, {}, {side_source(mesh, 0, -1, exact)}, {.scheme = Scheme::first_order});
  check_estimate(mesh, solution, exact);
  BOOST_TEST(*solution.error_estimate_at({-1, -1}) == 0);
}

BOOST_AUTO_TEST_CASE(a_surface_has_it) {
  // Half a cylinder of radius 1. Unrolled, its facets are a rectangle a little narrower than the arc.
  constexpr int columns = 40;
  const Mesh flat = grid({{0, 0}, {std::numbers::pi, 2}}, {columns, 26, 0});
  std::vector<Point> rolled;
  for (const Point& p : flat.points()) rolled.push_back({std::cos(p[0]), std::sin(p[0]), p[1]});
  const Mesh mesh(rolled, {flat.cells().begin(), flat.cells().end()}, 2);
  const double shrinking = std::sin(std::numbers::pi / 2 / columns) / (std::numbers::pi / 2 / columns);
  const Point source{1, 0, 1};
  const Medium medium{.speed = [](const Point& p) { return 1 + p[2]; }};
  const Field exact = [&](const Point& p) {
    const double arc = shrinking * std::atan2(std::abs(p[1]), p[0]);
    return std::acosh(1 + (arc * arc + std::pow(p[2] - 1, 2)) / (4 * (1 + p[2])));
  };
  // Further out the exact rays would leave the surface.
  const Solution solution =
      solve(mesh, medium, {point_source(source)}, {.scheme = Scheme::first_order, .max_value = 0.9});
  double estimated = 0;
  double error = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    BOOST_TEST((solution.u[node] == infinity) == (solution.error_estimate()[node] == infinity));
    if (solution.u[node] == infinity) continue;
    estimated += solution.error_estimate()[node];
    error += std::abs(solution.u[node] - exact(mesh.point(node)));
  }
  BOOST_TEST(estimated > 0.7 * error);
  BOOST_TEST(estimated < 4 * error);
}

BOOST_AUTO_TEST_CASE(it_is_computed_once_and_only_when_asked_for) {
  const auto calls = std::make_shared<int>(0);
  const Field speed = [calls](const Point& p) { return ++*calls, lens_speed(p); };
  const Solver solver(rough_box(two_by_two, 0.2), {.speed = speed});
  *calls = 0;
  const Solution solution = solver.solve({point_source({0, 0})});
  BOOST_TEST(*calls == 0);
  const double first = solution.error_estimate()[0];
  BOOST_TEST(std::exchange(*calls, 0) > 0);
  BOOST_TEST(Solution(solution).error_estimate()[0] == first);
  BOOST_TEST(*calls == 0);
  BOOST_TEST(!solution.error_estimate_at({3, 0}));
  CHECK_REFUSED("as the solver returned it", Solution{}.error_estimate());
}

BOOST_AUTO_TEST_CASE(it_scales_with_the_units_of_length_and_time) {
  const auto mean_estimate = [](double length, double slowness) {
    const Mesh mesh = rough_box({{-length, -length}, {length, length}}, 0.1 * length);
    const Field speed = [=](const Point& p) { return lens_speed({p[0] / length, p[1] / length}) / slowness; };
    return estimate_norms(solve(mesh, {.speed = speed}, {point_source({0.23 * length, 0})})).mean / length / slowness;
  };
  BOOST_TEST(mean_estimate(3.7e4, 1 / 1900.0) == mean_estimate(1, 1), boost::test_tools::tolerance(1e-3));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
