#include "eikomesh/mesh/mesh.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numeric>
#include <random>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

BOOST_AUTO_TEST_CASE(bad_arrays_are_refused) {
  const std::vector<Point> points{{0, 0}, {1, 0}, {0, 1}};
  CHECK_REFUSED("refers to number 3", Mesh(points, {0, 1, 3}, 2));
  CHECK_REFUSED("node 1 twice", Mesh(points, {0, 1, 1}, 2));
  CHECK_REFUSED("no cells", Mesh(points, {}, 2));
  CHECK_REFUSED("not finite", Mesh({{0, 0}, {1, NAN}, {0, 1}}, {0, 1, 2}, 2));
  CHECK_REFUSED("2 regions for 1 cells", Mesh(points, {0, 1, 2}, 2, {.regions = {0, 1}}));
}

BOOST_AUTO_TEST_CASE(flat_meshes_know_their_plane) {
  BOOST_TEST(*Mesh({{0, 0}, {1, 0}, {0, 1}}, {0, 1, 2}, 2).flat_axis() == 2);
  BOOST_TEST(*Mesh({{0, 5, 0}, {1, 5, 0}, {0, 5, 1}}, {0, 1, 2}, 2).flat_axis() == 1);
  BOOST_TEST(Mesh({{0, 0, 1}, {1, 0, 0}, {0, 1, 0}}, {0, 1, 2}, 2).is_surface());
}

BOOST_AUTO_TEST_CASE(a_box_has_its_measure_and_its_boundary) {
  const Mesh square = jittered(grid({{0, 0}, {2, 3}}, {4, 5}), 0.2, 1);
  BOOST_CHECK_CLOSE(measure(square), 6, 1e-12);
  BOOST_TEST(boundary_facets(square).size() == 2U * 18);
  const Mesh cube = jittered(grid({{0, 0, 0}, {2, 3, 4}}, {3, 3, 3}), 0.2, 1);
  BOOST_CHECK_CLOSE(measure(cube), 24, 1e-12);
  BOOST_TEST(boundary_facets(cube).size() == 3U * 6 * 18);
}

BOOST_AUTO_TEST_CASE(three_triangles_on_an_edge_form_a_ring) {
  const Mesh book({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}}, {0, 1, 2, 0, 1, 3, 0, 1, 4}, 2);
  for (Index cell = 0; cell < 3; ++cell) BOOST_TEST(book.topology().neighbour(cell, 2) == (cell + 1) % 3);
  BOOST_TEST(boundary_facets(book).size() == 2U * 6);
}

BOOST_AUTO_TEST_CASE(searched_and_tabulated_neighbours_agree_on_any_tangle_of_cells) {
  std::mt19937 random(1);
  for (const int corners : {3, 4}) {
    std::vector<Index> nodes(12 + 30 * (4 - corners));
    std::iota(nodes.begin(), nodes.end(), 0);
    std::vector<Index> cells;
    for (int cell = 0; cell < 200; ++cell) {
      std::ranges::shuffle(nodes, random);
      cells.insert(cells.end(), nodes.begin(), nodes.begin() + corners);
    }
    const Mesh searched(std::vector<Point>(nodes.size()), cells, corners - 1);
    const Topology tabulated(cells, corners, searched.node_count());
    tabulated.tabulate_neighbours();
    std::size_t walls = 0;
    for (Index cell = 0; cell < searched.cell_count(); ++cell) {
      for (int k = 0; k < corners; ++k) {
        BOOST_REQUIRE(searched.topology().neighbour(cell, k) == tabulated.neighbour(cell, k));
        walls += tabulated.neighbour(cell, k) == no_index ? 1 : 0;
      }
    }
    BOOST_TEST(boundary_facets(searched).size() == walls * (corners - 1));
  }
}

}  // namespace eikomesh::testing
