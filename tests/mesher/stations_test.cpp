#include <boost/test/unit_test.hpp>
#include <cmath>

#include "checks.h"
#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/table.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/jitter.h"
#include "eikomesh/mesh/subdivide.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(stations_on_curved_boundaries)

/// Points spread over a circle or a sphere by the golden angle.
std::vector<Point> stations(int dimension, int count, double radius) {
  std::vector<Point> points;
  for (int i = 0; i < count; ++i) {
    const double z = dimension == 2 ? 0 : (2 * i + 1.0) / count - 1;
    const double width = radius * std::sqrt(1 - z * z);
    points.push_back({width * std::cos(2.39996 * i + 0.3), width * std::sin(2.39996 * i + 0.3), radius * z});
  }
  return points;
}

Mesh round_domain(int dimension, double size) {
  return triangulate({ImplicitShape{dimension == 2 ? centred_square : centred_cube, ball({}, 0.9)}}, {.size = size});
}

std::ptrdiff_t count_inside(const Solution& solution, const std::vector<Point>& points) {
  return std::ranges::count_if(points, [&](const Point& point) { return solution.at(point).has_value(); });
}

BOOST_AUTO_TEST_CASE(times_are_those_of_the_stated_points) {
  for (const int dimension : {2, 3}) {
    const Solver solver(jittered(round_domain(dimension, 0.2), 0.2), {});
    // The gap is up to 0.005 wide, which is 0.5% of the way to the centre.
    std::vector<Point> receivers = stations(dimension, 60, 0.9);
    receivers.push_back({});
    for (const Point& source : stations(dimension, 4, 0.9)) {
      const Solution solution = solver.solve({{source}});
      BOOST_TEST(solution.at(source).value_or(1) < 1e-9);
      for (const Point& receiver : receivers) {
        BOOST_TEST(std::abs(solution.at(receiver).value_or(infinity) - distance(source, receiver)) < 5e-4);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(points_outside_stay_outside) {
  for (const int dimension : {2, 3}) {
    const Mesh mesh = round_domain(dimension, 0.2);
    const Solution solution = solve(mesh, {}, {{Point{}}});
    BOOST_TEST(count_inside(solution, stations(dimension, 500, 0.9)) == 500);
    BOOST_TEST(count_inside(solution, stations(dimension, 500, 0.902)) == 0);
    CHECK_REFUSED("lies outside the mesh", solve(mesh, {}, {{Point{0.902, 0}}}));
  }
  // Nothing bulges over a flat side, nor through the box.
  const Field hill = [](const Point& p) { return std::max(p[1] + 0.5 * p[0] * p[0], -0.8 - p[1]); };
  const Solution solution =
      solve(triangulate({ImplicitShape{centred_square, hill}}, {.size = 0.2}), {}, {{Point{0, -0.5}}});
  BOOST_TEST(count_inside(solution, {{0.1, -0.80001}, {1.00001, -0.50002}, {1.00001, -0.6}}) == 0);
}

BOOST_AUTO_TEST_CASE(the_rim_of_a_cylinder_and_a_wavy_surface_are_inside) {
  const Field cylinder = [](const Point& p) { return std::max(std::hypot(p[0], p[1]) - 0.6, std::abs(p[2]) - 0.5); };
  const Solution in_cylinder =
      solve(triangulate({ImplicitShape{centred_cube, cylinder}}, {.size = 0.2}), {}, {{Point{}}});
  std::vector<Point> rim = stations(2, 200, 0.6);
  for (Point& point : rim) point[2] = 0.5;
  BOOST_TEST(count_inside(in_cylinder, rim) == 200);
  for (Point& point : rim) point[2] = 0.5001;
  BOOST_TEST(count_inside(in_cylinder, rim) == 0);

  const auto relief = [](const Point& p) { return 0.2 * std::sin(3 * p[0]) * std::cos(2 * p[1]); };
  const Field ground = [=](const Point& p) { return (p[2] - relief(p)) * std::exp(2 * p[0]); };
  const Solution in_ground =
      solve(triangulate({ImplicitShape{centred_cube, ground}}, {.size = 0.2}), {}, {{Point{0, 0, -0.5}}});
  std::vector<Point> on_ground = stations(3, 1000, 1);
  for (Point& point : on_ground) point[2] = relief(point);
  BOOST_TEST(count_inside(in_ground, on_ground) == 1000);
}

BOOST_AUTO_TEST_CASE(the_nodes_of_a_closed_surface_are_inside) {
  const Mesh solid = round_domain(3, 0.2);
  const Mesh surface({solid.points().begin(), solid.points().end()}, boundary_facets(solid), 2);
  const Solution solution = solve(triangulate({SurfaceShape{surface, 90}}, {.size = 0.3}), {}, {{Point{}}});
  for (const Index node : surface.cells().first(600)) {
    const Point& point = surface.point(node);
    BOOST_TEST(std::abs(solution.at(point).value_or(infinity) - 0.9) < 5e-4);
    BOOST_TEST(count_inside(solution, {between({}, point, 0.9999), between({}, point, 1.0001)}) == 1);
  }
}

BOOST_AUTO_TEST_CASE(paths_and_tables_end_at_the_stations) {
  const Solver solver(subdivide(round_domain(2, 0.3)), {});
  const std::vector<Point> points = stations(2, 5, 0.9);
  const Table table = travel_times(solver, {{points[0]}, {points[1]}}, points);
  const Solution solution = solver.solve({{points[1]}});
  for (const int i : {0, 2, 3, 4}) {
    const double chord = distance(points[1], points[i]);
    BOOST_CHECK_CLOSE_FRACTION(table.times[points.size() + i], chord, 1e-3);
    const Path path = trace_path(solution, points[i]);
    BOOST_REQUIRE(path.status == PathStatus::reached);
    BOOST_TEST((path.points.front() == points[i] && path.points.back() == points[1]));
    BOOST_CHECK_CLOSE_FRACTION(path.cost(), chord, 1e-3);
  }
}

BOOST_AUTO_TEST_CASE(data_on_the_boundary_hold_at_its_stations) {
  const Mesh mesh = round_domain(2, 0.2);
  const Solution solution = solve(mesh, {}, {{Source::Simplices{1, boundary_facets(mesh)}}});
  for (const Point& station : stations(2, 50, 0.9)) BOOST_TEST(std::abs(solution.at(station).value_or(1)) < 1e-4);
}

BOOST_AUTO_TEST_SUITE_END()
