// Drift, reflections, signs and the scheme's derivative from C++. tests/python has their wider checks.

#include <numeric>
#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/sensitivity.h"
#include "eikomesh/mesh/groups.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

const Box centred_square{{-1, -1, 0}, {1, 1, 0}};

}  // namespace

BOOST_AUTO_TEST_SUITE(beyond_first_arrivals)

BOOST_AUTO_TEST_CASE(a_constant_drift_is_exact_on_an_irregular_mesh) {
  const Mesh mesh = rough_box(centred_square, 0.1);
  const Solution solution = solve(mesh, {.drift = {0.6, 0.0}}, {point_source({0, 0, 0})});
  const auto exact = [](const Point& p) {
    return (std::sqrt(0.36 * p[0] * p[0] + 0.64 * (p[0] * p[0] + p[1] * p[1])) - 0.6 * p[0]) / 0.64;
  };
  BOOST_CHECK_SMALL(nodal_errors(mesh, solution, exact).largest, 1e-8);
  BOOST_CHECK_CLOSE(trace_path(solution, {-0.8, 0.3, 0}).cost(), exact({-0.8, 0.3, 0}), 1e-6);
}

BOOST_AUTO_TEST_CASE(a_reflection_comes_from_the_mirror_image_and_keeps_its_cargo) {
  const Mesh plain = grid(centred_square, {40, 40, 0});
  const Mesh mesh = with_facet_group(plain, "wall", facets_on(plain, x_of));
  Source source = point_source({0.4, 0.1, 0});
  source.carry = 7.0;
  const Solution solution = solve(mesh, {}, {source}, {.reflect = "wall"});
  BOOST_CHECK_CLOSE(solution.at({0.8, 0.6, 0}).value_or(0), 1.3, 0.1);
  BOOST_CHECK(solution.at({-0.5, 0, 0}) == infinity);
  BOOST_CHECK_CLOSE(trace_path(solution, {0.8, 0.6, 0}).takeoff[0], -12.0 / 13, 1);
  const auto is_seven = [](double value) { return std::abs(value - 7) < 1e-12; };
  BOOST_CHECK_EQUAL(std::ranges::count_if(solution.carried, is_seven), mesh.node_count() - solution.unreached());
}

BOOST_AUTO_TEST_CASE(a_signed_plane_gives_its_own_level_set) {
  const Mesh mesh = rough_box({{-1, -1, -1}, {1, 1, 1}}, 0.4);
  const auto height = [](const Point& p) { return p[2] - 0.13; };
  const Solution solution = solve(mesh, {}, {signed_source(height)});
  BOOST_CHECK_SMALL(nodal_errors(mesh, solution, height).mean, 1e-3);
  BOOST_CHECK_CLOSE(solution.gradient_at({0.1, 0.2, -0.6}).value_or(Point{})[2], 1, 1);
}

BOOST_AUTO_TEST_CASE(the_schemes_derivative_knows_that_times_scale_with_f) {
  for (const double depth : {0.0, 1.0}) {
    const Mesh mesh = rough_box({{-1, -1, 0}, {1, 1, depth}}, 0.25);
    std::vector<double> f(mesh.cell_count());
    for (std::size_t cell = 0; cell < f.size(); ++cell) f[cell] = 1 + 0.02 * std::sin(1.7 * cell);
    const Solver solver(mesh, {.f = Field::per_cell(f)});
    const std::vector sources{point_source({-0.6, 0.1, depth / 3}), point_source({0.2, 0.7, depth / 2})};
    const Misfit fit = misfit(solver, sources, {{0.9, -0.8, 0}, {-0.7, 0.2, depth / 3}}, std::vector(4, 0.0), {},
                              {.derivative = Derivative::scheme, .unknowns = {.sources = true}});
    BOOST_CHECK_CLOSE(std::inner_product(f.begin(), f.end(), fit.gradient.begin(), 0.0), 2 * fit.value, 0.1);
    BOOST_CHECK_GT(fit.by_places[1][1], 0);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
