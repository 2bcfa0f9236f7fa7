#include <algorithm>
#include <numeric>
#include <random>

#include "eikomesh/mesh/subdivide.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

std::vector<double> random_slowness(const Mesh& mesh, double highest, std::mt19937& random) {
  std::vector<double> f(mesh.cell_count());
  for (double& value : f) value = std::uniform_real_distribution<double>(1, highest)(random);
  return f;
}

std::vector<Mesh> small_meshes() {
  return {rough_box({{-1, -1}, {1, 1}}, 0.05), rough_box({{-1, -1, -1}, {1, 1, 1}}, 0.25)};
}

/// A smooth medium with turning fibres and two sources, on a mesh that is turned by `angle`, moved and renumbered.
std::vector<double> solve_in_frame(const Mesh& mesh, Scheme scheme, double angle, const Point& shift, unsigned seed) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  const auto forth = [=](const Point& p) {
    return Point{c * p[0] - s * p[1] + shift[0], s * p[0] + c * p[1] + shift[1]};
  };
  const auto old_x = [=](const Point& p) { return c * (p[0] - shift[0]) + s * (p[1] - shift[1]); };

  std::mt19937 random(seed);
  std::vector<Index> numbers(mesh.node_count());
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, random);
  std::vector<Point> points(numbers.size());
  for (Index node = 0; node < mesh.node_count(); ++node) points[numbers[node]] = forth(mesh.point(node));
  std::vector<Index> cells;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index node : mesh.cell(seed % 2 == 0 ? cell : mesh.cell_count() - 1 - cell))
      cells.push_back(numbers[node]);
    std::shuffle(cells.end() - 3, cells.end(), random);
  }
  const Fibres fibres{{[=](const Point& p) { return std::cos(angle + old_x(p) / 2); },
                       [=](const Point& p) { return std::sin(angle + old_x(p) / 2); }},
                      3.0};
  const Medium medium{.speed = [=](const Point& p) { return 2 + old_x(p); }, .anisotropy = fibres};
  const std::vector sources{point_source(forth({0.11, 0.23})), point_source(forth({-0.6, -0.52}), 0.05)};
  const Solution solution =
      solve({points, cells, 2}, medium, sources, {.scheme = scheme, .tolerance = 1e-10, .step = 0.1});
  std::vector<double> u;
  u.reserve(numbers.size());
  for (const Index number : numbers) u.push_back(solution.u[number]);
  return u;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(properties)

BOOST_AUTO_TEST_CASE(scaling_f_scales_u) {
  for (const Mesh& mesh : small_meshes()) {
    for (const Scheme scheme : all_schemes) {
      const auto solve_scaled = [&](double factor) {
        const Medium medium{.f = [=](const Point& p) { return factor * (1.2 + std::sin(3 * p[0]) * p[1] / 2); }};
        return solve(mesh, medium, {point_source({0.11, 0.23})}, {.scheme = scheme}).u;
      };
      const std::vector<double> plain = solve_scaled(1);
      for (const double factor : {1.37e-7, 0.31, 3.2, 7.7e4}) {
        const std::vector<double> scaled = solve_scaled(factor);
        for (std::size_t i = 0; i < plain.size(); ++i) BOOST_REQUIRE_SMALL(scaled[i] / factor - plain[i], 1e-7);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(moving_turning_and_renumbering_change_nothing) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.05);
  for (const Scheme scheme : all_schemes) {
    const std::vector<double> plain = solve_in_frame(mesh, scheme, 0, {}, 0);
    for (const unsigned seed : {1, 2, 3}) {
      const std::vector<double> moved = solve_in_frame(mesh, scheme, seed * 0.9, {seed * 30.0, -7}, seed);
      for (std::size_t i = 0; i < plain.size(); ++i) BOOST_REQUIRE_SMALL(moved[i] - plain[i], 1e-8);
    }
  }
}

BOOST_AUTO_TEST_CASE(first_order_obeys_the_comparison_principle) {
  std::mt19937 random(1);
  for (const Mesh& mesh : small_meshes()) {
    for (const double highest : {1.0, 1.01, 5.0, 1000.0}) {
      std::vector<double> f = random_slowness(mesh, highest, random);
      const auto solve_with = [&](double g) {
        const std::vector sources{point_source({0.11, 0.23}, g), side_source(mesh, 0, -1, 0.5 + g)};
        return solve(mesh, {.f = Field::per_cell(f)}, sources, {.scheme = Scheme::first_order, .tolerance = 1e-13}).u;
      };
      const std::vector<double> lower = solve_with(0);
      for (double& value : f) value *= random() % 10 == 0 ? 1.001 : 1;
      const std::vector<double> upper = solve_with(1e-6);
      for (std::size_t i = 0; i < lower.size(); ++i) BOOST_REQUIRE(lower[i] <= upper[i]);
    }
  }
}

BOOST_AUTO_TEST_CASE(second_order_stays_close_to_first_order_on_rough_media) {
  std::mt19937 random(2);
  for (const Mesh& mesh : small_meshes()) {
    for (const double highest : {1.1, 2.0, 1000.0}) {
      const std::vector<double> f = random_slowness(mesh, highest, random);
      const Medium medium{.f = Field::per_cell(f)};
      const Point source{0.11, 0.23};
      const Mesh fine = subdivide(subdivide(mesh.with_labels({.cell_arrays = {{"f", 1, f}}})));
      const Solution truth = solve(fine, {.f = Field::per_cell(fine.labels().cell_arrays[0].values)},
                                   {point_source(source)}, {.scheme = Scheme::first_order});
      const Solution first = solve(mesh, medium, {point_source(source)}, {.scheme = Scheme::first_order});
      const Solution second = solve(mesh, medium, {point_source(source)});
      double first_error = 0;
      double second_error = 0;
      for (Index node = 0; node < mesh.node_count(); ++node) {
        BOOST_REQUIRE(second.u[node] >= distance(mesh.point(node), source));
        BOOST_REQUIRE(first.u[node] >= distance(mesh.point(node), source));
        first_error += std::abs(first.u[node] - truth.u[node]);
        second_error += std::abs(second.u[node] - truth.u[node]);
      }
      // The medium changes at every cell, so neither scheme resolves it. At the highest contrast both take the same
      // steps, and differ by rounding.
      BOOST_TEST(second_error <= first_error * (1 + 1e-14));
    }
  }
}

BOOST_AUTO_TEST_CASE(second_order_never_falls_below_its_data) {
  std::mt19937 random(3);
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {60, 60});
  std::vector<double> f(mesh.cell_count());
  for (double& value : f) value = random() % 3 == 0 ? 0.1 : 1e-4 * (1 + 0.01 * static_cast<double>(random() % 10));
  const Solution solution = solve(mesh, {.f = Field::per_cell(f)}, {side_source(mesh, 0, 0)});

  for (Index node = 0; node < mesh.node_count(); ++node)
    BOOST_TEST_REQUIRE(solution.u[node] >= 1e-4 * mesh.point(node)[0] * (1 - 1e-12));
  BOOST_TEST(solution.visits_per_node < 2);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
