#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "checks.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(shapes)

double area_of(const Domain& domain, double size = 0.25) {
  const Mesh mesh = triangulate(domain, {.size = size});
  check_sound(mesh, size);
  return measure(mesh);
}

BOOST_AUTO_TEST_CASE(orientation_and_repeated_points_do_not_matter) {
  for (const Ring& ring : {Ring{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}},
                           Ring{{0, 2}, {1, 2}, {1, 1}, {1, 1}, {2, 1}, {2, 0}, {0, 0}, {0, 2}}}) {
    const Mesh mesh = triangulate({Polygons{{ring}}}, {.size = 0.2});
    BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 3, 1e-13);
    BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 8, 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(crossing_interfaces_meet_in_a_node) {
  const Mesh mesh = triangulate(
      {.shape = Box{{0, 0}, {4, 4}}, .interfaces = {polyline({{0, 0}, {4, 4}}), polyline({{0, 4}, {4, 0}})}},
      {.size = 0.3});
  BOOST_TEST(std::ranges::count(mesh.points(), Point{2, 2}) == 1);
  BOOST_TEST(region_measures(mesh).size() == 4U);
  for (const double area : region_measures(mesh)) BOOST_CHECK_CLOSE_FRACTION(area, 4, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, mesh.labels().interface_facets), 8 * std::numbers::sqrt2, 1e-13);
}

BOOST_AUTO_TEST_CASE(an_interface_that_ends_on_another_joins_it) {
  for (const double third : {1.0 / 3, 0.333333}) {
    const Mesh mesh = triangulate(
        {.shape = unit_square, .interfaces = {polyline({{0, 0}, {1, 0.3}}), polyline({{third, 0.1}, {third, 1}})}},
        {.size = 0.1});
    const std::vector<double> areas = region_measures(mesh);
    BOOST_REQUIRE(areas.size() == 3U);
    BOOST_CHECK_SMALL(areas[0] - 0.15, 1e-6);
    BOOST_CHECK_SMALL(areas[1] - 0.95 / 3, 1e-6);
    BOOST_CHECK_SMALL(areas[2] - 1.6 / 3, 1e-6);
    BOOST_TEST(quality(mesh).min_edge > 0.005);
  }
}

BOOST_AUTO_TEST_CASE(holes_and_polygons_may_overlap) {
  const Polygon holed{rectangle(0, 0, 4, 4), {rectangle(1, 1, 2.5, 2.5), rectangle(2, 2, 3, 3)}};
  BOOST_CHECK_CLOSE_FRACTION(area_of({Polygons{holed}}), 13, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(area_of({Polygons{holed, {rectangle(2.1, 2.1, 2.4, 2.4)}}}), 13.09, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(area_of({Polygons{{rectangle(0, 0, 4, 4), {rectangle(3, 3, 5, 5)}}}}), 15, 1e-13);
  const Mesh joined = triangulate({Polygons{{rectangle(0, 0, 2, 2)}, {rectangle(1, 1, 3, 3)}}}, {.size = 0.3});
  BOOST_TEST(region_measures(joined).size() == 1U);
  BOOST_CHECK_CLOSE_FRACTION(measure(joined), 7, 1e-13);
}

BOOST_AUTO_TEST_CASE(a_hole_within_one_cell_is_kept) {
  for (int step = 0; step < 10; ++step) {
    const double x = 0.5 + 0.005 * step;
    const Polygons holed{{rectangle(0, 0, 1, 1), {rectangle(x, x, x + 1e-4, x + 1e-4)}}};
    BOOST_CHECK_CLOSE_FRACTION(area_of({holed}, 0.05), 1 - 1e-8, 1e-13);
  }
}

BOOST_AUTO_TEST_CASE(a_hole_without_width_is_a_wall) {
  const Mesh mesh =
      triangulate({Polygons{{rectangle(0, 0, 1, 1), {rectangle(0.5, -1, 0.5 + 1e-9, 2)}}}}, {.size = 0.2});
  BOOST_TEST(piece_count(mesh) == 2);
  BOOST_TEST(mesh.labels().cut_facets.empty());
}

BOOST_AUTO_TEST_CASE(a_wedge_keeps_its_angle) {
  const double angle = std::numbers::pi / 180;
  const Mesh mesh = triangulate({Polygons{{{{0, 0}, {1, 0}, {std::cos(angle), std::sin(angle)}}}}});
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), std::sin(angle) / 2, 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(quality(mesh).min_angle, 1, 1e-9);
}

BOOST_AUTO_TEST_CASE(nearly_coincident_curves_are_snapped_or_refused) {
  const auto domain = [](double shift, double gap) {
    const double x = shift + 0.5;
    return Domain{
        .shape = Box{{shift, shift}, {shift + 1, shift + 1}},
        .interfaces = {polyline({{x, shift}, {x, shift + 1}}), polyline({{x + gap, shift}, {x + gap, shift + 1}})}};
  };
  for (const auto& [shift, gap] : {std::pair(0.0, 1e-12), std::pair(1e6, 1e-12), std::pair(1e6, 1e-9)}) {
    Warnings warnings;
    BOOST_TEST(region_measures(triangulate(domain(shift, gap), {.size = 0.1}, &warnings)).size() == 2U);
    BOOST_REQUIRE(!warnings.empty());
    BOOST_TEST(warnings[0].find("snapped") != std::string::npos);
  }
  CHECK_REFUSED("apart near (0.5, ", triangulate(domain(0, 2e-6), {.size = 0.1}));
}

BOOST_AUTO_TEST_CASE(a_small_domain_far_away_keeps_its_corners) {
  const Box box{{500000, 5000000}, {500000.01, 5000000.01}};
  const Mesh mesh = triangulate({box}, {.size = 3e-4});
  check_sound(mesh, 3e-4);
  BOOST_TEST((mesh.bounds().lower == box.lower && mesh.bounds().upper == box.upper));
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), box.side(0) * box.side(1), 1e-12);
  BOOST_TEST(mesh.node_count() == triangulate({Box{{0, 0}, {0.01, 0.01}}}, {.size = 3e-4}).node_count());
}

BOOST_AUTO_TEST_CASE(a_long_strip_is_meshed) {
  BOOST_CHECK_CLOSE_FRACTION(area_of({Box{{0, 0}, {1000, 1}}}, 10), 1000, 1e-13);
}

BOOST_AUTO_TEST_CASE(segments_enclose_a_shape_with_holes_and_inner_edges) {
  SegmentShape shape{.points = rectangle(0, 0, 4, 4), .holes = {{1.2, 1.2}}};
  for (const Point& corner : rectangle(1, 1, 2, 2)) shape.points.push_back(corner);
  shape.segments = {{0, 1}, {2, 1}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4}, {6, 2}};
  const Mesh mesh = triangulate({.shape = shape, .interfaces = {polyline({{0, 1.5}, {4, 1.5}})}}, {.size = 0.3});
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 15, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, mesh.labels().interface_facets), 3 + std::sqrt(8), 1e-13);
  shape.segments.erase(shape.segments.begin());
  CHECK_REFUSED("enclose nothing", triangulate({shape}));
}

BOOST_AUTO_TEST_CASE(a_mask_is_its_pixels_and_a_diagonal_wall_is_tight) {
  MaskShape mask{{.shape = {6, 6, 1}, .values = std::vector(36, 1.0), .box = {{0, 0}, {3, 6}}}};
  for (int k = 0; k < 6; ++k) mask.raster.values[7 * k] = 0;
  const Mesh mesh = triangulate({mask}, {.size = 0.4});
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 15, 1e-13);
  BOOST_TEST(piece_count(mesh) == 2);
  mask.threshold = 1;
  CHECK_REFUSED("no pixel is above 1", triangulate({mask}));
}

BOOST_AUTO_TEST_CASE(curves_outside_get_a_warning) {
  Warnings warnings;
  triangulate({.shape = unit_square, .interfaces = {polyline({{2, 0}, {2, 1}})}, .degeneracies = {{coordinate(0, -1)}}},
              {.size = 0.5}, &warnings);
  BOOST_REQUIRE(warnings.size() == 2U);
  BOOST_TEST(warnings[1].starts_with("degeneracy 1 does not pass through"));
}

BOOST_AUTO_TEST_CASE(bad_shapes_are_refused) {
  CHECK_REFUSED("the outline crosses itself at (1, 1)", triangulate({Polygons{{{{0, 0}, {2, 2}, {2, 0}, {0, 2}}}}}));
  CHECK_REFUSED("hole 1 crosses itself at (1, 1)",
                triangulate({Polygons{{rectangle(-1, -1, 3, 3), {{{0, 0}, {1, 1}, {2, 2}, {2, 0}, {1, 1}, {0, 2}}}}}}));
  CHECK_REFUSED("at least 3 points", triangulate({Polygons{{{{0, 0}, {1, 1}}}}}));
  CHECK_REFUSED("no area", triangulate({Polygons{{{{0, 0}, {1, 1}, {2, 2}}}}}));
  CHECK_REFUSED("holes cover it", triangulate({Polygons{{rectangle(0, 0, 1, 1), {rectangle(-1, -1, 2, 2)}}}}));
  CHECK_REFUSED("must be finite", triangulate({Polygons{{{{0, 0}, {1, 0}, {infinity, 1}}}}}));
  CHECK_REFUSED("second corner", triangulate({Box{{1, 0}, {0, 1}}}));
  CHECK_REFUSED("ends at point 7", triangulate({SegmentShape{rectangle(0, 0, 1, 1), {{0, 7}}}}));
}

BOOST_AUTO_TEST_SUITE_END()
