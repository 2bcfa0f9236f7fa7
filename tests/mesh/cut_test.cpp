#include "eikomesh/mesh/cut.h"

#include <boost/test/unit_test.hpp>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"
#include "support/grids.h"

using namespace eikomesh;

BOOST_AUTO_TEST_SUITE(cutting)

const Box square{{-1, -1}, {1, 1}};

double x_of(const Point& point) { return point[0]; }

BOOST_AUTO_TEST_CASE(a_full_cut_separates_the_sides_in_any_dimension) {
  for (const int layers : {0, 4}) {
    const Mesh whole = testing::grid({{-1, -1, 0}, {1, 1, 1}}, {4, 4, layers});
    const std::vector<Index> facets = facets_on(whole, x_of);
    const Mesh mesh = cut(whole, facets);
    BOOST_TEST(mesh.node_count() == whole.node_count() + 5 * (layers + 1));
    BOOST_TEST(mesh.labels().cut_facets.size() == 2 * facets.size());
    BOOST_TEST(boundary_facets(mesh).size() == boundary_facets(whole).size());
    BOOST_TEST(std::ranges::equal(whole.points(), mesh.points().first(whole.node_count())));
    for (Index node = 0; node < mesh.node_count(); ++node) {
      const auto cells = mesh.topology().cells_at(node);
      for (const Index cell : cells) BOOST_TEST(centroid(mesh, cell)[0] * centroid(mesh, cells[0])[0] > 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(tips_stay_single_and_a_crossing_gets_four_nodes) {
  const Mesh whole = testing::grid(square, {4, 4, 0});
  BOOST_TEST(cut(whole, facets_on(whole, std::vector<Point>{{0, -0.5}, {0, 0.5}})).node_count() == 26);
  BOOST_TEST(cut(whole, facets_on(whole, [](const Point& p) { return p[0] * p[1]; })).node_count() == 25 + 8 + 3);
}

BOOST_AUTO_TEST_CASE(labels_reach_both_sides) {
  const Mesh plain = testing::grid(square, {2, 2, 0});
  const Mesh whole = plain.with_labels({.groups = {{"middle", 1, 1, {1, 4}}, {"bottom", 2, 1, {0, 1, 1, 2}}},
                                        .point_arrays = {{"number", 1, {0, 1, 2, 3, 4, 5, 6, 7, 8}}}});
  const Mesh mesh = cut(whole, std::vector<Index>{1, 4, 7, 4});
  BOOST_TEST(mesh.labels().groups[0].members == (std::vector<Index>{1, 4, 9, 10}));
  BOOST_TEST(mesh.labels().groups[1].members == (std::vector<Index>{0, 1, 9, 2}));
  BOOST_TEST(mesh.labels().point_arrays[0].values == (std::vector<double>{0, 1, 2, 3, 4, 5, 6, 7, 8, 1, 4, 7}));
}

BOOST_AUTO_TEST_CASE(a_polyline_may_be_finer_or_longer_than_the_mesh) {
  const Mesh mesh = testing::grid(square, {4, 4, 0});
  std::vector<Point> diagonal;
  for (int k = -300; k <= 300; ++k) diagonal.push_back({k / 200.0, k / 200.0 + 1e-6});
  BOOST_TEST(facets_on(mesh, diagonal).size() == 8U);
}

BOOST_AUTO_TEST_CASE(a_curve_that_the_mesh_does_not_follow_is_refused) {
  const Mesh mesh = testing::grid(square, {3, 3, 0});
  CHECK_REFUSED("runs through a cell near (0, ", facets_on(mesh, std::vector<Point>{{0, -1}, {0, 1}}));
  CHECK_REFUSED("does not follow the curve", facets_on(mesh, x_of));
  CHECK_REFUSED("no facet to cut", cut(mesh, std::vector<Index>{0, 15}));
  CHECK_REFUSED("below 16", cut(mesh, std::vector<Index>{0, 16}));
}

BOOST_AUTO_TEST_SUITE_END()
