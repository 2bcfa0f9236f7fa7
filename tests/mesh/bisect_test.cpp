#include "eikomesh/mesh/bisect.h"

#include <boost/test/unit_test.hpp>
#include <map>
#include <random>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {
namespace {

std::vector<int> random_times(const Mesh& mesh, std::mt19937& random) {
  std::vector<int> times(mesh.cell_count());
  for (int& count : times) count = random() % 8 == 0 ? static_cast<int>(random() % 4) : 0;
  return times;
}

/// The length or area of facets.
double size_of_facets(const Mesh& mesh, std::span<const Index> facets) {
  if (mesh.dimension() == 3)
    return measure(Mesh({mesh.points().begin(), mesh.points().end()}, {facets.begin(), facets.end()}, 2));
  double length = 0;
  for (std::size_t i = 0; i < facets.size(); i += 2)
    length += distance(mesh.point(facets[i]), mesh.point(facets[i + 1]));
  return length;
}

/// A box that is cut along x = 0, with its left half as a group and a cell array, and x + 2 y on its nodes.
Mesh labelled_box(int dimension) {
  const double depth = dimension == 3 ? 1 : 0;
  const Mesh whole = grid({{-1, 0, 0}, {1, 1, depth}}, {4, 2, dimension == 3 ? 2 : 0});
  const Mesh mesh = cut(whole, facets_on(whole, [](const Point& p) { return p[0]; }));
  Labels labels = mesh.labels();
  labels.groups = {{"left", 1, dimension}, {"rim", 1, dimension - 1, boundary_facets(mesh)}};
  labels.cell_arrays = {{"is_left"}};
  labels.point_arrays = {{"ramp"}};
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    labels.cell_arrays[0].values.push_back(centroid(mesh, cell)[0] < 0 ? 1 : 0);
    if (centroid(mesh, cell)[0] < 0) labels.groups[0].members.push_back(cell);
  }
  for (const Point& p : mesh.points()) labels.point_arrays[0].values.push_back(p[0] + 2 * p[1]);
  return mesh.with_labels(labels);
}

}  // namespace

BOOST_AUTO_TEST_CASE(bisection_keeps_a_mesh_conforming_in_shape_and_labelled, *boost::unit_test::tolerance(1e-12)) {
  std::mt19937 random(5);
  for (const int dimension : {2, 3}) {
    Mesh mesh = labelled_box(dimension);
    for (int round = 0; round < 4; ++round) {
      const std::vector<int> times = random_times(mesh, random);
      const auto [finer, parents] = bisect(mesh, times);
      for (Index cell = 0; cell < finer.cell_count(); ++cell) {
        BOOST_TEST_REQUIRE(std::ranges::min(barycentric_weights(mesh, parents[cell], centroid(finer, cell))) >= 0);
        BOOST_TEST_REQUIRE(cell_measure(finer, cell) <=
                           std::ldexp(cell_measure(mesh, parents[cell]), -times[parents[cell]]));
      }
      mesh = finer;
    }
    const Labels& labels = mesh.labels();
    const double rim = dimension == 2 ? 6 : 10;
    BOOST_TEST(measure(mesh) == 2);
    // A hanging node would show as more boundary.
    BOOST_TEST(size_of_facets(mesh, boundary_facets(mesh)) == rim);
    BOOST_TEST(size_of_facets(mesh, labels.groups[1].members) == rim);
    BOOST_TEST(labels.groups[1].members.size() == boundary_facets(mesh).size());
    BOOST_TEST(size_of_facets(mesh, labels.cut_facets) == 2);
    BOOST_TEST(quality(mesh).min_angle > 25);
    double left = 0;
    for (const Index cell : labels.groups[0].members)
      left += cell_measure(mesh, cell) * labels.cell_arrays[0].values[cell];
    BOOST_TEST(left == 1);
    std::map<Point, int> copies;
    for (Index node = 0; node < mesh.node_count(); ++node) {
      const Point& p = mesh.point(node);
      BOOST_TEST_REQUIRE(labels.point_arrays[0].values[node] == p[0] + 2 * p[1]);
      if (p[0] == 0) ++copies[p];
    }
    for (const auto& [place, count] : copies) BOOST_TEST_REQUIRE(count == 2);
  }
}

BOOST_AUTO_TEST_CASE(bisection_carries_fibres_as_lines) {
  const Mesh plain = grid({{0, 0}, {1, 1}}, {2, 2, 0});
  DataArray fibres{"fibre", 2};
  for (Index node = 0; node < plain.node_count(); ++node)
    fibres.values.insert(fibres.values.end(), 2, node % 2 == 0 ? 1 : -1);
  const Mesh mesh = plain.with_labels({.point_arrays = {fibres}});
  const std::vector<int> times(mesh.cell_count(), 3);
  const Mesh finer = bisect(mesh, times, {"fibre"}).mesh;
  for (const double entry : finer.labels().point_arrays[0].values)
    BOOST_TEST(std::abs(entry) == 1, boost::test_tools::tolerance(1e-14));
  CHECK_REFUSED("no point array 'other'", bisect(mesh, times, {"other"}));
  CHECK_REFUSED("the mesh has 8 cells", bisect(mesh, std::span(times).first(3)));
}

}  // namespace eikomesh::testing
