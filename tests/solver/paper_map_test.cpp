#include "eikomesh/solver/paper_map.h"

#include <numbers>
#include <random>

#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

struct MapCase {
  Mesh mesh;
  Medium medium;
  double step;
};

/// Short and long steps; full, singular and one-column sigma; a hole; tetrahedra.
std::vector<MapCase> map_cases() {
  const Mesh square = rough_box({{-1, -1}, {1, 1}}, 0.2);
  const Mesh frame = grid_less({{-1, -1}, {1, 1}}, 10, 10, [](const Point& p) { return distance(p, {}) < 0.4; });
  return {{square, {.f = [](const Point& p) { return 1.5 + p[1]; }}, 0.03},
          {square, {.anisotropy = Sigma{{{1.0}, {0.5}}}}, 0.3},
          {cut_at_zero(grid({{-1, -1}, {1, 1}}, {10, 10})), soravia_medium(), 0.2},
          {rough_box({{-1, -1, -1}, {1, 1, 1}}, 0.5), {.anisotropy = Fibres{{1.0, 2.0, -1.0}, 2.0, 1.0}}, 0.25},
          {frame, {}, 0.7}};
}

PaperMap map_of(const MapCase& given) {
  return {given.mesh, given.medium, {boundary_source(given.mesh)}, {.step = given.step}};
}

std::vector<double> random_values(const Mesh& mesh, std::mt19937& random) {
  std::vector<double> values(mesh.node_count());
  for (double& value : values) value = std::uniform_real_distribution<double>()(random);
  return values;
}

double largest_gap(const std::vector<double>& a, const std::vector<double>& b) {
  double gap = 0;
  for (std::size_t i = 0; i < a.size(); ++i) gap = std::max(gap, std::abs(a[i] - b[i]));
  return gap;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(paper_map)

BOOST_AUTO_TEST_CASE(is_monotone_and_contracts) {
  std::mt19937 random(1);
  for (const MapCase& given : map_cases()) {
    const PaperMap map = map_of(given);
    for (int trial = 0; trial < 10; ++trial) {
      const std::vector<double> v = random_values(given.mesh, random);
      std::vector<double> w = random_values(given.mesh, random);
      BOOST_TEST(largest_gap(map(v), map(w)) <= largest_gap(v, w) / (1 + given.step) + 1e-9);
      for (std::size_t i = 0; i < w.size(); ++i) w[i] = v[i] + (w[i] > 0.7 ? 0.1 * w[i] : 0);
      const std::vector<double> lower = map(v);
      const std::vector<double> upper = map(w);
      for (std::size_t i = 0; i < w.size(); ++i) BOOST_REQUIRE(lower[i] <= upper[i] + 1e-9);
      BOOST_TEST(largest_gap(lower, upper) <= largest_gap(v, w) / (1 + given.step) + 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(takes_the_least_over_the_whole_ball_of_controls) {
  std::mt19937 random(2);
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.25);
  const double step = 0.3;
  const PaperMap map(mesh, {.anisotropy = Sigma{{{1.0, 0.5}, {0.0, 0.7}}}}, {point_source({-1, -1})}, {.step = step});
  const std::vector<double> w = random_values(mesh, random);
  const std::vector<double> mapped = map(w);
  for (Index node = 20; node < mesh.node_count(); node += 5) {
    double least = infinity;
    for (int ring = 0; ring <= 60; ++ring) {
      for (int ray = 0; ray < 360; ++ray) {
        const double angle = ray * std::numbers::pi / 180;
        const Location foot = map.foot(node, {ring / 60.0 * std::cos(angle), ring / 60.0 * std::sin(angle)});
        double value = 0;
        for (int k = 0; k < 3; ++k) value += foot.weights[k] * w[mesh.cell(foot.cell)[k]];
        least = std::min(least, (value + step) / (1 + step));
      }
    }
    BOOST_TEST(mapped[node] <= least + 1e-12);
    BOOST_TEST(mapped[node] >= least - 0.02);
  }
}

BOOST_AUTO_TEST_CASE(the_sweep_and_plain_iteration_reach_the_same_fixed_point) {
  for (const MapCase& given : map_cases()) {
    const PaperMap map = map_of(given);
    std::vector<double> w(given.mesh.node_count(), 1);
    for (double left = 1; left > 1e-11; left /= 1 + given.step) w = map(w);
    const Solution solution =
        solve(given.mesh, given.medium, {boundary_source(given.mesh)},
              {.scheme = Scheme::festa_falcone, .tolerance = 1e-8, .step = given.step, .scale = 1});
    std::vector<double> swept;
    for (const double u : solution.u) swept.push_back(-std::expm1(-u));
    const FixedPointReport& report = solution.fixed_point.value();
    BOOST_TEST(report.residual <= 1e-8);
    BOOST_CHECK_SMALL(report.residual - largest_gap(map(swept), swept), 1e-10);
    BOOST_TEST(largest_gap(swept, w) <= report.error_bound + 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(the_report_gives_the_step_condition) {
  const Mesh mesh = cut_at_zero(grid({{-1, -1}, {1, 1}}, {10, 10}));
  for (const double ratio : {0.5, 1.5}) {
    const SolverOptions options{.scheme = Scheme::festa_falcone, .step = ratio * longest_edge(mesh)};
    const FixedPointReport report = solve(mesh, soravia_medium(), {boundary_source(mesh)}, options).fixed_point.value();
    BOOST_CHECK_CLOSE(report.step_ratio, ratio, 1e-9);
    BOOST_CHECK_CLOSE(report.step_limit, 1, 1e-9);
    BOOST_TEST(report.step_condition_holds() == (ratio < 1));
    BOOST_TEST(report.scale == 1);
  }
}

BOOST_AUTO_TEST_CASE(what_cannot_be_computed_is_an_error) {
  const Mesh mesh = rough_box({{0, 0}, {1, 1}}, 0.02);
  const std::vector sources{boundary_source(mesh)};
  CHECK_REFUSED("underflows", solve(mesh, {}, sources, {.scheme = Scheme::festa_falcone, .scale = 1e-4}));
  CHECK_REFUSED("step is -1", solve(mesh, {}, sources, {.step = -1}));
  BOOST_CHECK_THROW(solve(mesh, {}, sources, {.scheme = Scheme::festa_falcone, .tolerance = 1e-30}), ConvergenceError);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
