#include "eikomesh/locator/locator.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <numeric>
#include <random>

#include "eikomesh/mesh/cut.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

namespace {

std::vector<Mesh> unit_boxes() {
  return {jittered(grid({{0, 0}, {1, 1}}, {12, 9}), 0.2, 1), grid({{0, 0}, {1, 1}}, {8, 8}),
          jittered(grid({{0, 0, 0}, {1, 1, 1}}, {5, 4, 6}), 0.2, 2)};
}

Point random_point(const Mesh& mesh, std::mt19937& random, double low, double high) {
  std::uniform_real_distribution<double> uniform(low, high);
  return {uniform(random), uniform(random), mesh.dimension() == 3 ? uniform(random) : 0};
}

void check_weights(const Mesh& mesh, const Location& location, const Point& expected) {
  BOOST_TEST(std::ranges::min(location.weights) >= 0);
  BOOST_TEST(std::ranges::max(location.weights) <= 1);
  BOOST_CHECK_CLOSE(std::accumulate(location.weights.begin(), location.weights.end(), 0.0), 1, 1e-10);
  BOOST_TEST(distance(point_at(mesh, location.cell, location.weights), expected) < 1e-9);
}

}  // namespace

BOOST_AUTO_TEST_CASE(weights_of_a_foot_point_are_convex_and_give_it_back) {
  std::mt19937 random(1);
  for (const Mesh& mesh : unit_boxes()) {
    const Locator locator(mesh);
    for (int trial = 0; trial < 500; ++trial) {
      const auto node = static_cast<Index>(random() % mesh.node_count());
      const Point& from = mesh.point(node);
      // Every other walk aims at a node, and so runs along edges and through vertices on the regular mesh.
      const Point to =
          trial % 2 == 0 ? random_point(mesh, random, -0.5, 1.5) : mesh.point(random() % mesh.node_count());
      double inside = 1;
      for (int axis = 0; axis < 3; ++axis) {
        const double wall = std::clamp(to[axis], 0.0, 1.0);
        if (wall != to[axis]) inside = std::min(inside, (wall - from[axis]) / (to[axis] - from[axis]));
      }
      const auto end = locator.walk(locator.at_node(node), {to[0] - from[0], to[1] - from[1], to[2] - from[2]});
      BOOST_CHECK_SMALL(end.fraction - inside, 1e-9);
      check_weights(mesh, end.location, between(from, to, inside));
    }
  }
}

BOOST_AUTO_TEST_CASE(the_index_finds_every_point_inside_and_none_outside) {
  std::mt19937 random(2);
  for (const Mesh& mesh : unit_boxes()) {
    const Locator locator(mesh);
    for (int trial = 0; trial < 500; ++trial) {
      const Point point = random_point(mesh, random, -0.2, 1.2);
      const auto location = locator.locate(point);
      BOOST_REQUIRE(location.has_value() == (std::ranges::min(point) >= 0 && std::ranges::max(point) <= 1));
      if (location) check_weights(mesh, *location, point);
    }
  }
  CHECK_REFUSED("not finite", Locator(unit_boxes()[0]).locate({NAN, 0}));
}

BOOST_AUTO_TEST_CASE(the_index_does_not_need_ordered_cells) {
  const Mesh ordered = grid({{0, 0}, {1, 1}}, {60, 60});
  std::vector<Index> order(ordered.cell_count());
  std::iota(order.begin(), order.end(), 0);
  std::mt19937 random(3);
  std::ranges::shuffle(order, random);
  std::vector<Index> cells;
  for (const Index cell : order) cells.insert(cells.end(), ordered.cell(cell).begin(), ordered.cell(cell).end());
  const Mesh mesh({ordered.points().begin(), ordered.points().end()}, cells, 2);
  const Locator locator(mesh);
  for (int trial = 0; trial < 100; ++trial) {
    const Point point = random_point(mesh, random, 0, 1);
    check_weights(mesh, locator.locate(point).value(), point);
  }
}

BOOST_AUTO_TEST_CASE(a_walk_stops_at_a_cut_and_at_a_blocked_cell) {
  const Mesh whole = grid({{0, 0}, {1, 1}}, {4, 4});
  const Mesh slit = cut(whole, facets_on(whole, [](const Point& p) { return p[0] - 0.5; }));
  const Locator locator(slit);
  BOOST_CHECK_CLOSE(locator.walk(locator.locate({0.1, 0.3}).value(), {0.8, 0.1}).fraction, 0.5, 1e-9);
  BOOST_TEST(locator.locate_all({0.5, 0.3}).size() == 2U);

  std::vector<bool> blocked(whole.cell_count());
  for (Index cell = 0; cell < whole.cell_count(); ++cell) blocked[cell] = centroid(whole, cell)[0] > 0.75;
  const Locator walled(whole, blocked);
  BOOST_CHECK_CLOSE(walled.walk(walled.at_node(0), {1, 1}).fraction, 0.75, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_point_near_a_surface_is_projected_onto_it) {
  const Mesh roof({{0, 0, 0}, {1, 0, 1}, {0, 1, 0}, {1, 1, 1}}, {0, 1, 2, 1, 3, 2}, 2);
  const Locator locator(roof);
  check_weights(roof, locator.locate({0.4, 0.3, 0.6}).value(), {0.5, 0.3, 0.5});
  BOOST_TEST(!locator.locate({0, 0, 9}));
}

}  // namespace eikomesh::testing
