#include "eikomesh/mesh/subdivide.h"

#include <boost/test/unit_test.hpp>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"
#include "eikomesh/mesh/topology.h"
#include "support/grids.h"

using namespace eikomesh;

BOOST_AUTO_TEST_SUITE(subdivision)

BOOST_AUTO_TEST_CASE(children_fill_their_parent_and_carry_its_labels, *boost::unit_test::tolerance(1e-12)) {
  for (const int layers : {0, 2}) {
    const Mesh plain = testing::grid({{-1, 0, 0}, {1, 1, 1}}, {2, 2, layers});
    Labels labels{.groups = {{"third", 1, plain.dimension(), {2}}, {"edge", 1, 1, {0, 3}}},
                  .point_arrays = {{"x and y", 2, {}}},
                  .cell_arrays = {{"number", 1, {}}}};
    for (const Point& p : plain.points())
      labels.point_arrays[0].values.insert(labels.point_arrays[0].values.end(), {p[0], p[1]});
    for (Index cell = 0; cell < plain.cell_count(); ++cell) {
      labels.regions.push_back(cell);
      labels.cell_arrays[0].values.push_back(cell);
    }
    const Mesh coarse = cut(plain.with_labels(labels), facets_on(plain, [](const Point& p) { return p[0]; }));
    const Mesh fine = subdivide(coarse);
    const int children = 1 << coarse.dimension();
    BOOST_TEST(fine.node_count() == 6 * 5 * (2 * layers + 1));
    BOOST_TEST(boundary_facets(fine).size() == boundary_facets(coarse).size() * children / 2);
    BOOST_TEST(fine.labels().cut_facets.size() == coarse.labels().cut_facets.size() * children / 2);
    BOOST_TEST(fine.labels().groups[0].members.back() == 3 * children - 1);
    BOOST_TEST(fine.labels().groups[1].members.size() == 4U);
    for (Index cell = 0; cell < fine.cell_count(); ++cell) {
      BOOST_TEST(cell_measure(fine, cell) * children == cell_measure(coarse, cell / children));
      BOOST_TEST(fine.labels().regions[cell] == cell / children);
      BOOST_TEST(static_cast<Index>(fine.labels().cell_arrays[0].values[cell]) == cell / children);
    }
    for (Index node = 0; node < fine.node_count(); ++node) {
      BOOST_TEST(fine.labels().point_arrays[0].values[2 * node + 1] == fine.point(node)[1]);
    }
  }
}

BOOST_AUTO_TEST_CASE(tetrahedra_keep_their_orientation_and_shape) {
  Mesh mesh({{0, 0, 0}, {1, 0, 0}, {0.3, 1, 0}, {0.2, 0.4, 1}}, {0, 1, 2, 3}, 3);
  mesh = subdivide(mesh);
  const double angle = quality(mesh).min_angle;
  mesh = subdivide(subdivide(mesh));
  BOOST_TEST(quality(mesh).min_angle > 0.99 * angle);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto edge = [&](int k, int axis) {
      return mesh.point(mesh.cell(cell)[k])[axis % 3] - mesh.point(mesh.cell(cell)[0])[axis % 3];
    };
    double volume = 0;
    for (int i = 0; i < 3; ++i)
      volume += edge(1, i) * (edge(2, i + 1) * edge(3, i + 2) - edge(2, i + 2) * edge(3, i + 1));
    BOOST_TEST(volume > 0);
  }
}

BOOST_AUTO_TEST_SUITE_END()
