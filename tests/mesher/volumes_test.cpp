#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "checks.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(volumes)

/// The boundary of a mesh, with its triangles turned either way.
Mesh surface_of(const Mesh& solid) {
  return {{solid.points().begin(), solid.points().end()}, boundary_facets(solid), 2};
}

BOOST_AUTO_TEST_CASE(a_box_is_exact) {
  const Mesh mesh = triangulate({Box{{0, 0, 1}, {1, 2, 1.7}}}, {.size = 0.15});
  check_sound(mesh, 0.15);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 1.4, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 8.2, 1e-12);
  BOOST_TEST(quality(mesh).min_angle > 40);
}

BOOST_AUTO_TEST_CASE(a_formula_bounds_every_tetrahedron) {
  const Field size = [](const Point& p) { return 0.03 + 0.3 * distance(p, {0.1, 0, 0}); };
  const Mesh mesh = triangulate({centred_cube}, {.size = size});
  check_sound(mesh, size);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 24, 1e-12);
  // Bisection makes few shapes from the lattice's, the sharpest with 35.26 degrees.
  BOOST_TEST(quality(mesh).min_angle > 35);
}

BOOST_AUTO_TEST_CASE(a_plane_sigma_0_is_refined_and_cut) {
  for (const Box& box : {centred_cube, Box{{-0.77, -1, -1}, {1.23, 1, 1}}}) {
    const Mesh mesh = triangulate({.shape = box, .degeneracies = {{coordinate(0)}}}, {.size = 0.4});
    const std::vector<Index>& cut = mesh.labels().cut_facets;
    check_sound(mesh, 0.4);
    BOOST_TEST(piece_count(mesh) == 2);
    BOOST_TEST(largest_at(mesh, cut, coordinate(0)) == 0);
    BOOST_CHECK_CLOSE_FRACTION(region_measures(mesh)[0], -4 * box.lower[0], 1e-11);
    BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, cut), 8, 1e-12);
    BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 24, 1e-12);
    BOOST_TEST(longest_edge(Mesh({mesh.points().begin(), mesh.points().end()}, cut, 2)) <= 0.1);
  }
}

BOOST_AUTO_TEST_CASE(a_ball_converges_with_its_nodes_on_the_sphere) {
  for (const double size : {0.3, 0.15}) {
    const Mesh mesh = triangulate({ImplicitShape{{{-1.2, -1.3, -1.1}, {1.1, 1.2, 1.3}}, ball({}, 1)}}, {.size = size});
    check_sound(mesh, size);
    BOOST_TEST(largest_at(mesh, boundary_facets(mesh), ball({}, 1)) < 1e-15);
    BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 4 * std::numbers::pi / 3, size * size / 3);
    BOOST_TEST(quality(mesh).min_angle > 5);
  }
}

BOOST_AUTO_TEST_CASE(a_shell_between_ellipsoids_ends_on_the_box) {
  const auto ellipsoid = [](const Point& p, double width, double height) {
    return std::hypot(p[0] / width, p[1] / width, p[2] / height) - 1;
  };
  const Field wall = [=](const Point& p) { return std::max(ellipsoid(p, 0.9, 1.5), -ellipsoid(p, 0.6, 1.25)); };
  const Mesh mesh = triangulate({ImplicitShape{{{-1, -1, -1.6}, {1, 1, 0}}, wall}}, {.size = 0.15});
  check_sound(mesh, 0.15);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 2 * std::numbers::pi / 3 * (0.81 * 1.5 - 0.36 * 1.25), 3e-3);
  BOOST_TEST(largest_at(mesh, boundary_facets(mesh), [&](const Point& p) { return wall(p) * p[2]; }) < 1e-14);
}

BOOST_AUTO_TEST_CASE(crossing_surfaces_keep_their_nodes_on_both) {
  const Field outer = ball({}, 0.9);
  const Field inner = ball({0.5, 0.1, 0}, 0.7);
  const Domain domain{.shape = ImplicitShape{centred_cube, outer},
                      .interfaces = {{inner}},
                      .degeneracies = {{coordinate(2, 0.13), 0.2}}};
  const Mesh mesh = triangulate(domain, {.size = 0.2});
  check_sound(mesh, 0.2);
  BOOST_TEST(region_measures(mesh).size() == 4U);
  BOOST_TEST(piece_count(mesh) == 2);
  BOOST_TEST(largest_at(mesh, boundary_facets(mesh), outer) < 1e-14);
  BOOST_TEST(largest_at(mesh, mesh.labels().interface_facets, inner) < 1e-14);
  BOOST_TEST(largest_at(mesh, mesh.labels().cut_facets, coordinate(2, 0.13)) < 1e-14);
  BOOST_TEST(identical(mesh, triangulate(domain, {.size = 0.2})));
}

BOOST_AUTO_TEST_CASE(a_closed_surface_keeps_its_sharp_edges) {
  const Mesh corner = grid_mesh(grid_lines({{0, 0, 0}, {2, 2, 1}}, {2, 2, 1}), {.keep = {true, true, true, false}});
  const Domain domain{.shape = SurfaceShape{surface_of(corner)}, .interfaces = {{coordinate(2, 0.4)}}};
  const Mesh mesh = triangulate(domain, {.size = 0.3});
  check_sound(mesh, 0.3);
  BOOST_REQUIRE(region_measures(mesh).size() == 2U);
  BOOST_CHECK_CLOSE_FRACTION(region_measures(mesh)[0], 1.2, 1e-11);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 3, 1e-12);
  BOOST_TEST(quality(triangulate({domain.shape}, {.size = 0.3})).min_angle > 10);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 14, 1e-12);
  BOOST_TEST(identical(mesh, triangulate(domain, {.size = 0.3})));
}

BOOST_AUTO_TEST_CASE(a_smooth_surface_may_hold_a_cavity) {
  const Field wall = [](const Point& p) { return std::abs(distance(p, {}) - 0.7) - 0.25; };
  const Mesh shell = triangulate({ImplicitShape{centred_cube, wall}}, {.size = 0.15});
  const Mesh mesh = triangulate({SurfaceShape{surface_of(shell), 90}}, {.size = 0.2});
  check_sound(mesh, 0.2);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), measure(shell), 0.02);
  BOOST_TEST(quality(mesh).min_angle > 10);
}

BOOST_AUTO_TEST_CASE(thin_parts_get_a_warning) {
  Warnings warnings;
  const Field sheet = [](const Point& p) { return std::abs(p[0] + 0.3 * p[1] + 0.1 * p[2]) - 0.02; };
  triangulate({.shape = centred_cube, .interfaces = {{sheet}}}, {.size = 0.4}, &warnings);
  BOOST_REQUIRE(!warnings.empty());
  BOOST_TEST(warnings[0].find("thinner than the cells") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(bad_volumes_are_refused) {
  const std::vector<Point> points{{0, 0, 0},       {1, 0, 0}, {0, 1, 0}, {0, 0, 1},
                                  {0.1, 0.1, 0.1}, {2, 0, 1}, {0, 2, 1}, {1, 1, 3}};
  CHECK_REFUSED("is open: the boundary edge from (1, 0) to (0, 1)",
                triangulate({SurfaceShape{Mesh(points, {0, 1, 2, 0, 1, 3, 0, 2, 3}, 2)}}));
  CHECK_REFUSED("cuts or touches itself",
                triangulate({SurfaceShape{surface_of(Mesh(points, {0, 1, 2, 3, 4, 5, 6, 7}, 3))}}));
  CHECK_REFUSED("branches", triangulate({SurfaceShape{surface_of(Mesh(points, {0, 1, 2, 3, 1, 2, 5, 7}, 3))}}));
  CHECK_REFUSED("more than the limit",
                triangulate({SurfaceShape{surface_of(Mesh(points, {0, 1, 2, 3}, 3))}}, {.size = 1e-3}));
  CHECK_REFUSED("no volume", triangulate({ImplicitShape{centred_cube, 1}}, {.size = 1}));
  CHECK_REFUSED("give a level_set", triangulate({.shape = centred_cube, .interfaces = {polyline({{0, 0}, {1, 1}})}}));
}

BOOST_AUTO_TEST_SUITE_END()
