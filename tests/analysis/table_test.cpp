#include <tbb/global_control.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <random>

#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/sensitivity.h"
#include "eikomesh/mesh/geometry.h"
#include "support/grids.h"

namespace eikomesh {

struct Survey {
  Mesh mesh = jittered(testing::grid({{0, 0}, {1, 1}}, {30, 30, 0}), 0.2);
  std::vector<Source> sources{point_source({0.02, 0.21}), point_source({0.03, 0.8}, 0.5), point_source({0.5, 0.97})};
  std::vector<Point> receivers{{0.97, 0.1}, {0.98, 0.55}, {0.9, 0.93}, {0.4, 0.02}};
  std::vector<double> observed = std::vector<double>(12, 0.25);
  std::vector<double> weights{1, 2, 0, 0.5, 3, 1, 1, 1, 2, 2, 0.1, 1};

  Solver solver(double bump = 0) const {
    return {mesh, {.f = [bump](const Point& p) { return 1 + 0.3 * p[1] + bump * std::cos(2 * p[0] + p[1] - 1); }}};
  }
};

namespace {

/// Checks that each segment lies in the cell that is given for it.
void check_inside(const Mesh& mesh, const Path& path) {
  BOOST_REQUIRE_EQUAL(path.cells.size() + 1, path.points.size());
  double lowest = 0;
  for (std::size_t i = 0; i < path.cells.size(); ++i) {
    for (const Point& end : {path.points[i], path.points[i + 1]}) {
      lowest = std::min(lowest, std::ranges::min(barycentric_weights(mesh, path.cells[i], end)));
    }
  }
  BOOST_TEST(lowest > -1e-8);
}

}  // namespace

BOOST_AUTO_TEST_CASE(paths_get_home_through_rough_media_and_around_obstacles) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> unit;
  for (const int layers : {0, 6}) {
    const int across = layers == 0 ? 20 : 6;
    const double height = layers == 0 ? 0 : 1;
    const Mesh mesh = jittered(testing::grid({{0, 0}, {1, 1, height}}, {across, across, layers}), 0.2);
    std::vector<double> f(mesh.cell_count());
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      f[cell] = cell > 0 && unit(random) < 0.15 ? infinity : std::pow(1000, unit(random));
    }
    for (const Scheme scheme : {Scheme::first_order, Scheme::second_order}) {
      const Point home = centroid(mesh, 0);
      const Solution solution = solve(mesh, {.f = Field::per_cell(f)}, {point_source(home)}, {.scheme = scheme});
      for (int trial = 0; trial < 100; ++trial) {
        const Point receiver{unit(random), unit(random), height * unit(random)};
        const Path path = trace_path(solution, receiver);
        const bool finite = solution.at(receiver).value() < infinity;
        BOOST_REQUIRE_EQUAL(status_name(path.status), finite ? "reached" : "unreached");
        if (!finite) continue;
        check_inside(mesh, path);
        BOOST_TEST(distance(path.points.front(), receiver) < 1e-12);
        BOOST_TEST(distance(path.points.back(), home) < 1e-12);
        double cost = 0;
        for (std::size_t i = 0; i < path.cells.size(); ++i) {
          cost += f[path.cells[i]] * distance(path.points[i], path.points[i + 1]);
        }
        BOOST_CHECK_CLOSE(cost, path.cost(), 1e-9);
      }
    }
  }
}

BOOST_FIXTURE_TEST_CASE(a_path_gets_home_even_if_u_is_noise, Survey) {
  Solution solution = solver().solve({sources[0]});
  std::mt19937 random(3);
  for (double& u : solution.u) u *= std::uniform_real_distribution<double>(0.5, 1.5)(random);
  for (const Path& path : trace_paths(solution, receivers)) {
    BOOST_REQUIRE(path.status == PathStatus::reached);
    check_inside(mesh, path);
    BOOST_TEST(distance(path.points.back(), {0.02, 0.21}) < 1e-12);
  }
}

BOOST_FIXTURE_TEST_CASE(the_misfit_gradient_is_the_jacobians_transpose_on_the_residuals, Survey) {
  observed[5] = std::nan("");
  const Misfit result = misfit(solver(), sources, receivers, observed, weights);
  const LinearizedTable linear = linearize(solver(), sources, receivers);
  Eigen::VectorXd pull(12);
  double value = 0;
  for (int pair = 0; pair < 12; ++pair) {
    const double residual = pair == 5 ? 0 : linear.table.times[pair] - observed[pair];
    pull[pair] = weights[pair] * residual;
    value += pull[pair] * residual / 2;
  }
  const Eigen::VectorXd expected = linear.jacobian.transpose() * pull;
  BOOST_CHECK_CLOSE(result.value, value, 1e-10);
  BOOST_TEST((Eigen::VectorXd::Map(result.gradient.data(), mesh.cell_count()) - expected).norm() < 1e-12);
}

BOOST_FIXTURE_TEST_CASE(the_misfit_gradient_agrees_with_finite_differences, Survey) {
  const Misfit result = misfit(solver(), sources, receivers, observed, weights);
  double slope = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Point centre = centroid(mesh, cell);
    slope += result.gradient[cell] * std::cos(2 * centre[0] + centre[1] - 1);
  }
  const auto value_at = [&](double bump) { return misfit(solver(bump), sources, receivers, observed, weights).value; };
  BOOST_CHECK_CLOSE(slope, (value_at(0.01) - value_at(-0.01)) / 0.02, 0.5);
}

BOOST_FIXTURE_TEST_CASE(the_misfit_does_not_depend_on_the_number_of_threads, Survey) {
  const Misfit parallel = misfit(solver(), sources, receivers, observed);
  const tbb::global_control one(tbb::global_control::max_allowed_parallelism, 1);
  const Misfit serial = misfit(solver(), sources, receivers, observed);
  BOOST_CHECK(parallel.gradient == serial.gradient);
  BOOST_CHECK(parallel.table.times == travel_times(solver(), sources, receivers).times);
}

BOOST_FIXTURE_TEST_CASE(a_misfit_refuses_pairs_that_it_cannot_use, Survey) {
  BOOST_CHECK_THROW(misfit(solver(), sources, receivers, std::span(observed).first(11)), InputError);
  weights[3] = -1;
  BOOST_CHECK_THROW(misfit(solver(), sources, receivers, observed, weights), InputError);
  receivers[3] = {2, 2};
  BOOST_CHECK_THROW(misfit(solver(), sources, receivers, observed), InputError);
  weights[3] = weights[7] = weights[11] = 0;
  BOOST_TEST(std::isfinite(misfit(solver(), sources, receivers, observed, weights).value));
}

BOOST_FIXTURE_TEST_CASE(a_table_refuses_a_bad_source_before_it_solves_any, Survey) {
  sources.push_back(point_source({3, 3}));
  int solved = 0;
  BOOST_CHECK_EXCEPTION(travel_times(solver(), sources, receivers, {.progress = [&](double) { ++solved; }}), InputError,
                        [](const InputError& error) { return std::string(error.what()).starts_with("source 3"); });
  BOOST_TEST(solved == 0);
}

}  // namespace eikomesh
