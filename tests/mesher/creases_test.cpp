#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "checks.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/jitter.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(creases)

/// A shape turned about z and then about x. With no turn, its faces pass through the lattice's nodes.
Field turned(const Field& shape, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return [=](const Point& p) {
    const Point q{c * p[0] + s * p[1], c * p[1] - s * p[0], p[2]};
    return shape({q[0], c * q[1] + s * q[2], c * q[2] - s * q[1]});
  };
}

double brick(const Point& p) { return std::max({std::abs(p[0]) - 0.5, std::abs(p[1]) - 0.4, std::abs(p[2]) - 0.45}); }
constexpr double brick_volume = 0.72;
constexpr double brick_area = 4.84;

/// The length of the facets' edges whose ends are both on a curve, where a field vanishes.
double length_along(const Mesh& mesh, const std::vector<Index>& facets, const Field& off_curve) {
  double twice = 0;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    const Point& from = mesh.point(facets[i]);
    const Point& to = mesh.point(facets[i - i % 3 + (i + 1) % 3]);
    if (std::max(off_curve(from), off_curve(to)) < 1e-9) twice += distance(from, to);
  }
  return twice / 2;
}

BOOST_AUTO_TEST_CASE(polyhedra_are_exact_and_have_no_slivers) {
  struct Polyhedron {
    Field level_set;
    double volume;
    double area;
  };
  const std::vector<Polyhedron> polyhedra{
      {brick, brick_volume, brick_area},
      // Less one octant, which leaves re-entrant edges and saddle corners.
      {[](const Point& p) {
         return std::max(brick(p), std::min({p[0], p[1], p[2]}));
       },
       brick_volume * 7 / 8, brick_area},
      // Four faces meet at each corner of an octahedron.
      {[](const Point& p) { return std::abs(p[0]) + std::abs(p[1]) + std::abs(p[2]) - 0.8; }, 4 * 0.512 / 3,
       4 * std::numbers::sqrt3 * 0.64},
      // A wedge of 23 degrees, most of which is thinner than the cells.
      {[](const Point& p) {
         return std::max({std::abs(p[1]) - 0.2 * (p[0] + 0.6), p[0] - 0.6, std::abs(p[2]) - 0.4});
       },
       0.2304, 0.96 + 1.6 * std::hypot(1.2, 0.24)}};
  for (const Polyhedron& polyhedron : polyhedra) {
    for (const auto& [angle, size] : {std::pair(0.0, 0.25), {0.4, 0.2}, {1.1, 0.33}}) {
      const Mesh mesh = triangulate({ImplicitShape{centred_cube, turned(polyhedron.level_set, angle)}}, {.size = size});
      check_sound(mesh, size);
      BOOST_CHECK_CLOSE_FRACTION(measure(mesh), polyhedron.volume, 1e-10);
      BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), polyhedron.area, 1e-10);
      BOOST_TEST(quality(mesh).min_angle > 10);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_re_entrant_edge_ends_on_the_box_and_survives_jitter) {
  const Field block = [](const Point& p) { return std::min(-p[0], p[1]); };
  for (const double size : {0.3, 0.21, 0.15}) {
    const Mesh mesh = jittered(triangulate({ImplicitShape{centred_cube, block}}, {.size = size}), 0.3);
    BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 6, 1e-11);
    const Field off_edge = [](const Point& p) { return std::hypot(p[0], p[1]); };
    BOOST_CHECK_CLOSE_FRACTION(length_along(mesh, boundary_facets(mesh), off_edge), 2, 1e-11);
  }
}

BOOST_AUTO_TEST_CASE(edges_run_all_round_curved_creases) {
  const Field cylinder = [](const Point& p) { return std::max(std::hypot(p[0], p[1]) - 0.6, std::abs(p[2]) - 0.5); };
  const Field off_rim = [](const Point& p) { return std::hypot(std::hypot(p[0], p[1]) - 0.6, p[2] - 0.5); };
  const Field dumbbell = [](const Point& p) {
    return std::min(distance(p, {0, 0, 0.3}), distance(p, {0, 0, -0.3})) - 0.5;
  };
  const Field off_waist = [](const Point& p) { return std::hypot(std::hypot(p[0], p[1]) - 0.4, p[2]); };
  for (const auto& [shape, off_crease, radius] : {std::tuple(cylinder, off_rim, 0.6), {dumbbell, off_waist, 0.4}}) {
    for (const double angle : {0.0, 0.7}) {
      const Mesh mesh = triangulate({ImplicitShape{centred_cube, turned(shape, angle)}}, {.size = 0.16});
      check_sound(mesh, 0.16);
      // Chords of 23 degrees fall short of their arcs by 0.7%.
      BOOST_CHECK_CLOSE_FRACTION(length_along(mesh, boundary_facets(mesh), turned(off_crease, angle)),
                                 2 * std::numbers::pi * radius, 0.007);
      BOOST_TEST(largest_at(mesh, boundary_facets(mesh), turned(shape, angle)) < 1e-10);
      BOOST_TEST(quality(mesh).min_angle > 10);
    }
  }
}

BOOST_AUTO_TEST_CASE(interfaces_and_sigma_0_keep_theirs) {
  const Field shape = turned(brick, 0.4);
  const Mesh parted = triangulate({.shape = centred_cube, .interfaces = {{shape}}}, {.size = 0.3});
  const Mesh cut = triangulate({.shape = centred_cube, .degeneracies = {{shape, 0.2}}}, {.size = 0.4});
  check_sound(parted, 0.3);
  check_sound(cut, 0.4);
  for (const Mesh& mesh : {parted, cut}) {
    BOOST_REQUIRE(region_measures(mesh).size() == 2U);
    BOOST_CHECK_CLOSE_FRACTION(region_measures(mesh)[0], brick_volume, 1e-10);
    BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 8, 1e-12);
  }
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(parted, parted.labels().interface_facets), brick_area, 1e-10);
  BOOST_TEST(piece_count(cut) == 2);
  BOOST_TEST(longest_edge(Mesh({cut.points().begin(), cut.points().end()}, cut.labels().cut_facets, 2)) <= 0.2);
}

BOOST_AUTO_TEST_CASE(a_crease_passes_through_earlier_and_later_level_sets) {
  const Curve shape{turned(brick, 0.4)};
  const Curve through_centre{Field([](const Point& p) { return p[2] + 0.3 * p[0]; })};
  for (const std::vector<Curve>& interfaces : {std::vector{shape, through_centre}, {through_centre, shape}}) {
    const Domain domain{.shape = centred_cube, .interfaces = interfaces};
    const Mesh mesh = triangulate(domain, {.size = 0.3});
    check_sound(mesh, 0.3);
    const std::vector<double> volumes = region_measures(mesh);
    BOOST_REQUIRE(volumes.size() == 4U);
    for (const int half : {0, 1}) BOOST_CHECK_CLOSE_FRACTION(volumes[half], brick_volume / 2, 1e-10);
    BOOST_TEST(identical(mesh, triangulate(domain, {.size = 0.3})));
  }
}

BOOST_AUTO_TEST_CASE(a_crease_leaves_a_closed_surface) {
  const Mesh box = triangulate({Box{{0, 0, 0}, {1, 1, 1}}}, {.size = 2});
  const Mesh surface({box.points().begin(), box.points().end()}, boundary_facets(box), 2);
  const Field step = [](const Point& p) { return std::max(p[0] - 0.3 - 0.2 * p[2], p[1] - 0.55); };
  const Mesh mesh = triangulate({.shape = SurfaceShape{surface}, .interfaces = {{step}}}, {.size = 0.25});
  check_sound(mesh, 0.25);
  BOOST_CHECK_CLOSE_FRACTION(region_measures(mesh)[0], 0.4 * 0.55, 1e-9);

  // Here the crease meets the surface inside the surface's box.
  const Field diamond = [](const Point& p) { return std::abs(p[0]) + std::abs(p[1]) + std::abs(p[2]) - 0.9; };
  const Mesh solid = triangulate({ImplicitShape{centred_cube, diamond}}, {.size = 0.5});
  const Mesh faces({solid.points().begin(), solid.points().end()}, boundary_facets(solid), 2);
  const Field corner = [](const Point& p) { return 0.15 - std::min(p[0], p[1]); };
  const Mesh parted = triangulate({.shape = SurfaceShape{faces}, .interfaces = {{corner}}}, {.size = 0.25});
  BOOST_CHECK_CLOSE_FRACTION(region_measures(parted)[0], 0.6 * 0.6 * 0.6 / 3, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_formula_for_size_and_a_far_origin_change_nothing) {
  const Field size = [](const Point& p) { return 0.12 + 0.3 * std::abs(p[0] + p[1]); };
  const Mesh graded = triangulate({ImplicitShape{centred_cube, turned(brick, 0.4)}}, {.size = size});
  check_sound(graded, size);
  BOOST_CHECK_CLOSE_FRACTION(measure(graded), brick_volume, 1e-10);

  const Field far = [shape = turned(brick, 0.4)](const Point& p) {
    return shape({(p[0] - 5e5) / 100, (p[1] - 4e6) / 100, p[2] / 100});
  };
  const Mesh mesh = triangulate({ImplicitShape{{{499900, 3999900, -100}, {500100, 4000100, 100}}, far}}, {.size = 25});
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 1e6 * brick_volume, 1e-7);
}

BOOST_AUTO_TEST_CASE(creases_are_found_where_the_mesh_is_symmetric_about_them) {
  const Field size = [](const Point& p) { return 0.08 + 0.2 * std::abs(p[0] + p[1]); };
  BOOST_CHECK_CLOSE_FRACTION(measure(triangulate({ImplicitShape{centred_cube, brick}}, {.size = size})), brick_volume,
                             1e-10);
}

BOOST_AUTO_TEST_CASE(a_rough_level_set_is_rounded_off_with_a_warning) {
  const Field pebbles = [](const Point& p) {
    return p[2] - 0.1 * (std::abs(std::sin(15 * p[0])) + std::abs(std::sin(15 * p[1])));
  };
  Warnings warnings;
  check_sound(triangulate({ImplicitShape{centred_cube, pebbles}}, {.size = 0.2}, &warnings), 0.2);
  BOOST_REQUIRE(!warnings.empty());
  BOOST_TEST(warnings[0].find("more creases than cells of this size can follow") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(corners_are_kept_in_the_plane) {
  for (const double angle : {0.0, 0.5, 1.3}) {
    const Field ell = [c = std::cos(angle), s = std::sin(angle)](const Point& p) {
      const Point q{c * p[0] + s * p[1], c * p[1] - s * p[0]};
      return std::max(brick(q), std::min(q[0], q[1]));
    };
    const Mesh domain = triangulate({ImplicitShape{centred_square, ell}}, {.size = 0.13});
    BOOST_CHECK_CLOSE_FRACTION(facet_measure(domain, boundary_facets(domain)), 3.6, 1e-10);
    const Mesh parted = triangulate({.shape = centred_square, .interfaces = {{ell}}}, {.size = 0.13});
    BOOST_CHECK_CLOSE_FRACTION(region_measures(parted)[0], 0.6, 1e-10);
  }
}

BOOST_AUTO_TEST_SUITE_END()
