#include "eikomesh/mesh/grid.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"

using namespace eikomesh;

BOOST_AUTO_TEST_SUITE(grids_and_quality, *boost::unit_test::tolerance(1e-12))

BOOST_AUTO_TEST_CASE(mirrored_boxes_fit_together) {
  const Mesh mesh = grid_mesh(grid_lines({{0, 0, 0}, {3, 3, 3}}, {3, 3, 3}), {.alternate = true});
  BOOST_TEST(measure(mesh) == 27.0);
  BOOST_TEST(boundary_facets(mesh).size() == 6U * 9 * 2 * 3);
  BOOST_TEST(quality(mesh).min_angle == 45.0);
  BOOST_TEST(quality(mesh).max_angle == 90.0);
  BOOST_TEST(quality(mesh).max_edge == std::numbers::sqrt3);
}

BOOST_AUTO_TEST_CASE(a_mask_leaves_boxes_out_and_keeps_the_nodes) {
  const GridLines lines{{{0, 1, 3}, {0, 1, 4}, {0}}};
  const Mesh mesh = grid_mesh(lines, {.keep = {true, true, false, true}});
  BOOST_TEST(mesh.node_count() == 9);
  BOOST_TEST(measure(mesh) == 9.0);
  CHECK_REFUSED("mask of 1", grid_mesh(lines, {.keep = {true}}));
  CHECK_REFUSED("0 boxes", grid_mesh({}));
}

BOOST_AUTO_TEST_CASE(the_sharpest_triangle_is_named) {
  const Quality found = quality(Mesh({{0, 0}, {2, 0}, {1, 1}, {1, -1e-9}}, {0, 1, 2, 0, 3, 1}, 2));
  BOOST_TEST(found.worst_cell == 1);
  BOOST_TEST(found.min_angle == 1e-9 * 180 / std::numbers::pi);
  BOOST_TEST(found.max_angle == 180 - 2 * found.min_angle);
  BOOST_TEST(found.min_edge == 1.0);
}

BOOST_AUTO_TEST_SUITE_END()
