#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "checks.h"
#include "eikomesh/mesh/geometry.h"

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_SUITE(random_polygons)

double ring_area(const Ring& ring) {
  double twice = 0;
  for (std::size_t i = 2; i < ring.size(); ++i) {
    const Point &a = ring[0], &b = ring[i - 1], &c = ring[i];
    twice += (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  }
  return std::abs(twice) / 2;
}

/// Stars with needles and slits, whose holes each lie in a triangle of the centre and an edge, so that none overlap.
class PolygonMaker {
 public:
  Polygon next() {
    Polygon polygon;
    const int corners = 5 + static_cast<int>(uniform(0, 10));
    for (int k = 0; k < corners; ++k) {
      const double angle = 2 * std::numbers::pi * (k + uniform(0, 0.8)) / corners;
      add_corner(polygon.outline, angle);
      if (uniform(0, 1) > 0.15) continue;
      const double width = tiny();
      add_corner(polygon.outline, angle + width);
      add_corner(polygon.outline, angle + 2 * width);
    }
    for (std::size_t k = 1; k < polygon.outline.size(); ++k) {
      if (uniform(0, 1) < 0.25) polygon.holes.push_back(hole_at(polygon.outline[k - 1], polygon.outline[k]));
    }
    if (uniform(0, 1) < 0.5) std::ranges::reverse(polygon.outline);
    if (uniform(0, 1) < 0.3) move(polygon, {uniform(-1e6, 1e6), uniform(-1e6, 1e6)});
    return polygon;
  }

 private:
  double uniform(double low, double high) { return low + (high - low) * std::ldexp(random_(), -32); }
  double tiny() { return std::pow(10.0, uniform(-14, -1.5)); }

  void add_corner(Ring& ring, double angle) {
    const double radius = uniform(0.3, 1);
    ring.push_back({radius * std::cos(angle), radius * std::sin(angle)});
  }

  /// One corner nearly touches the edge, and at times a second does.
  Ring hole_at(const Point& a, const Point& b) {
    const auto place = [&](double along, double gap) { return between(between(a, b, along), {}, gap); };
    const double first = uniform(0.1, 0.4);
    const double gap = tiny();
    const double second = first + (uniform(0, 1) < 0.3 ? tiny() : 0.3);
    return {place(first, gap), place(second, uniform(0, 1) < 0.2 ? tiny() : 0.2), place(0.5, 0.6)};
  }

  static void move(Polygon& polygon, const Point& by) {
    const auto move_ring = [&](Ring& ring) {
      for (Point& point : ring) point = {point[0] + by[0], point[1] + by[1]};
    };
    move_ring(polygon.outline);
    std::ranges::for_each(polygon.holes, move_ring);
  }

  std::mt19937 random_{2024};
};

BOOST_AUTO_TEST_CASE(slivers_and_near_misses_give_the_right_area_or_a_clear_refusal) {
  PolygonMaker maker;
  int refused = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Polygon polygon = maker.next();
    double area = ring_area(polygon.outline);
    for (const Ring& hole : polygon.holes) area -= ring_area(hole);
    BOOST_TEST_CONTEXT("polygon " << trial) {
      try {
        const Mesh mesh = triangulate({Polygons{polygon}}, {.size = 0.15, .max_nodes = 5000});
        check_sound(mesh, 0.15);
        // Snapping moves a border of a few units' length by at most 2e-6.
        BOOST_CHECK_SMALL(measure(mesh) - area, 1e-5);
      } catch (const InputError& error) {
        ++refused;
        BOOST_TEST_MESSAGE(error.what());
        const std::string said = error.what();
        BOOST_TEST((said.find(" near (") != std::string::npos || said.find("limit of 5000") != std::string::npos),
                   said);
      }
    }
  }
  BOOST_TEST_MESSAGE(refused << " polygons were refused");
  BOOST_TEST(refused < 150);
}

BOOST_AUTO_TEST_SUITE_END()
