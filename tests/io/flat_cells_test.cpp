#include <boost/test/unit_test.hpp>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/repair/repair.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/solver.h"

namespace eikomesh::testing {

namespace {

MixedMesh of_simplices(std::vector<Point> points, const std::vector<std::vector<Index>>& cells) {
  MixedMesh mixed{.points = std::move(points)};
  for (const std::vector<Index>& nodes : cells) {
    mixed.nodes.insert(mixed.nodes.end(), nodes.begin(), nodes.end());
    mixed.close_element(nodes.size() == 2   ? ElementShape::line
                        : nodes.size() == 3 ? ElementShape::triangle
                                            : ElementShape::tetrahedron);
  }
  return mixed;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(flat_cells)

/// Checks that a 2 x 1 rectangle comes out in one piece, and returns it.
Mesh mended_rectangle(const MixedMesh& mixed, std::size_t boundary_edges) {
  Warnings warnings;
  Mesh mesh = repair(mixed, {}, &warnings);
  BOOST_REQUIRE(warnings.size() == 1U);
  BOOST_TEST(warnings[0].starts_with("cells of zero area were removed"));
  BOOST_TEST(std::ranges::equal(mesh.points(), mixed.points));
  BOOST_TEST(mesh.labels().cut_facets.empty());
  BOOST_TEST(boundary_facets(mesh).size() == 2 * boundary_edges);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 2, 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(solve(mesh, {}, {{Point{0, 0}}}).at({2, 0}).value_or(0), 2, 1e-3);
  return mesh;
}

BOOST_AUTO_TEST_CASE(a_needle_s_twin_nodes_are_welded) {
  MixedMesh mixed = of_simplices({{0, 0}, {1, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0}, {2, 1}},
                                 {{0, 1, 3}, {0, 3, 4}, {1, 2, 3}, {2, 5, 6}, {2, 6, 3}, {0, 1}, {1, 2}, {2, 5}});
  mixed.element_groups = {{"bottom", 1, 1, {5, 6, 7}}};
  BOOST_TEST(mended_rectangle(mixed, 6).labels().groups[0].members == std::vector({0, 1, 1, 5}));
}

BOOST_AUTO_TEST_CASE(a_seam_may_have_nodes_on_both_sides) {
  // Along x = 1, the left half has the nodes 6 and 7 and the right half node 8, which may be where one of them is.
  for (const double height : {0.1, 0.25, 0.5, 0.75, 0.9}) {
    mended_rectangle(
        of_simplices({{0, 0}, {1, 0}, {2, 0}, {2, 1}, {1, 1}, {0, 1}, {1, 0.25}, {1, 0.75}, {1, height}}, {{0, 1, 6},
                                                                                                           {0, 6, 7},
                                                                                                           {0, 7, 5},
                                                                                                           {5, 7, 4},
                                                                                                           {1, 2, 8},
                                                                                                           {8, 2, 3},
                                                                                                           {8, 3, 4},
                                                                                                           {1, 6, 7},
                                                                                                           {1, 7, 4},
                                                                                                           {1, 4, 8}}),
        6);
  }
}

BOOST_AUTO_TEST_CASE(a_tetrahedron_with_an_edge_of_no_length_leaves_no_slit) {
  const Mesh mesh = repair(of_simplices({{0, 0, 0}, {0, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {1, 0, 0}},
                                        {{0, 2, 3, 4}, {0, 1, 2, 3}, {1, 2, 3, 5}}));
  BOOST_TEST(boundary_facets(mesh).size() == 18U);
  BOOST_CHECK_CLOSE_FRACTION(solve(mesh, {}, {{Point{-1, 0, 0}}}).at({1, 0, 0}).value_or(0), 2, 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
