#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "checks.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(level_sets)

BOOST_AUTO_TEST_CASE(a_straight_level_set_is_met_exactly) {
  const Mesh mesh = triangulate({.shape = Box{{-0.7, 0}, {1, 1}}, .degeneracies = {{coordinate(0)}}}, {.size = 0.1});
  BOOST_TEST(largest_at(mesh, mesh.labels().cut_facets, coordinate(0)) == 0);
  BOOST_TEST(piece_count(mesh) == 2);
}

BOOST_AUTO_TEST_CASE(a_disc_converges_with_its_nodes_on_the_circle) {
  for (const double size : {0.2, 0.05, 0.0125}) {
    const Mesh mesh = triangulate({ImplicitShape{centred_square, ball({}, 1)}}, {.size = size});
    check_sound(mesh, size);
    BOOST_TEST(largest_at(mesh, boundary_facets(mesh), ball({}, 1)) < 1e-15);
    BOOST_CHECK_SMALL(measure(mesh) - std::numbers::pi, std::numbers::pi * size * size / 6);
  }
}

BOOST_AUTO_TEST_CASE(nodes_that_refinement_adds_are_on_the_curve_too) {
  const Field circle = ball({}, 0.5);
  const Polygons near_miss{{rectangle(-1, -1, 1, 1), {rectangle(0.3001, 0.4001, 0.8, 0.8)}}};
  const Mesh mesh = triangulate({.shape = near_miss, .interfaces = {{circle}}}, {.size = 0.2});
  check_sound(mesh, 0.2);
  BOOST_TEST(quality(mesh).min_edge < 1e-3);
  BOOST_TEST(quality(mesh).min_angle >= 20);
  BOOST_TEST(largest_at(mesh, mesh.labels().interface_facets, circle) < 1e-15);
}

BOOST_AUTO_TEST_CASE(junctions_lie_on_both_curves) {
  const Field left = ball({-0.2, 0}, 0.5);
  const Field right = ball({0.9, 0.1}, 0.8);
  const Polygons slanted{{{{-1, -1}, {1.1, -1}, {0.8, 1}, {-1, 1}}}};
  const Mesh mesh = triangulate({.shape = slanted, .interfaces = {{left}}, .degeneracies = {{right}}}, {.size = 0.15});
  BOOST_TEST(region_measures(mesh).size() == 4U);
  BOOST_TEST(largest_at(mesh, mesh.labels().interface_facets, left) < 1e-15);
  BOOST_TEST(largest_at(mesh, mesh.labels().cut_facets, right) < 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 3.9, 1e-13);
}

BOOST_AUTO_TEST_CASE(corners_and_crossings_are_found) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-0.2, 0.2);
  for (int trial = 0; trial < 20; ++trial) {
    const Point centre{uniform(random), uniform(random)};
    const double turn = 10 * uniform(random);
    const auto along = [=](const Point& p, double more) {
      return (p[0] - centre[0]) * std::cos(turn + more) + (p[1] - centre[1]) * std::sin(turn + more);
    };
    const Field rhombus = [=](const Point& p) {
      return std::abs(along(p, 0)) + 2 * std::abs(along(p, std::numbers::pi / 2)) - 0.7;
    };
    BOOST_CHECK_CLOSE_FRACTION(measure(triangulate({ImplicitShape{centred_square, rhombus}}, {.size = 0.2})), 0.49,
                               1e-6);
    const Field cross = [=](const Point& p) { return along(p, 0) * along(p, 1.1); };
    const Mesh mesh = triangulate({.shape = centred_square, .degeneracies = {{cross, 0.2}}}, {.size = 0.2});
    BOOST_TEST(piece_count(mesh) == 4);
  }
}

BOOST_AUTO_TEST_CASE(close_and_tangent_curves_keep_their_regions) {
  const Mesh rings =
      triangulate({.shape = centred_square, .interfaces = {{ball({}, 0.5)}, {ball({}, 0.501)}}}, {.size = 0.3});
  BOOST_TEST(region_measures(rings).size() == 3U);
  const Mesh inscribed = triangulate({.shape = centred_square, .interfaces = {{ball({}, 1)}}}, {.size = 0.2});
  check_sound(inscribed, 0.2);
  BOOST_TEST(region_measures(inscribed).size() == 5U);
  BOOST_CHECK_CLOSE_FRACTION(measure(inscribed), 4, 1e-9);
}

BOOST_AUTO_TEST_CASE(the_box_clips_a_shape) {
  const Field above = [](const Point& p) { return 0.5 * p[0] - p[1]; };
  BOOST_CHECK_CLOSE_FRACTION(measure(triangulate({ImplicitShape{unit_square, above}})), 0.75, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(measure(triangulate({ImplicitShape{unit_square, coordinate(0, 1)}})), 1, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(measure(triangulate({ImplicitShape{unit_square, -1}})), 1, 1e-13);
}

BOOST_AUTO_TEST_CASE(bad_level_sets_are_refused) {
  CHECK_REFUSED("negative nowhere", triangulate({ImplicitShape{unit_square, 1}}));
  const Field root = [](const Point& p) { return std::sqrt(p[0]) - 0.5; };
  CHECK_REFUSED("interface 1 is not a number at (-1, -1)",
                triangulate({.shape = centred_square, .interfaces = {{root}}}));
}

BOOST_AUTO_TEST_SUITE_END()
