#include "eikomesh/mesh/repair/repair.h"

#include <boost/test/unit_test.hpp>
#include <numeric>
#include <random>

#include "eikomesh/mesh/geometry.h"
#include "plane_wave.h"
#include "samples.h"
#include "support/errors.h"

namespace eikomesh::testing {

struct UnitSquareElements {
  void add(ElementShape shape, const std::vector<Index>& nodes) {
    mixed.nodes.insert(mixed.nodes.end(), nodes.begin(), nodes.end());
    mixed.close_element(shape);
  }

  void add_triangles(std::initializer_list<std::vector<Index>> triangles) {
    for (const auto& nodes : triangles) add(ElementShape::triangle, nodes);
  }

  Mesh repaired(std::optional<bool> merge = {}) {
    warnings.clear();
    return repair(mixed, merge, &warnings);
  }

  MixedMesh mixed{.points = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  Warnings warnings;
};

BOOST_FIXTURE_TEST_SUITE(repairs, UnitSquareElements)

BOOST_AUTO_TEST_CASE(unused_nodes_and_mixed_orientation_are_left_alone) {
  mixed.points.push_back({7, 7});
  add_triangles({{0, 1, 2}, {0, 3, 2}});
  const Mesh mesh = repaired();
  BOOST_TEST(std::ranges::equal(mesh.points(), mixed.points));
  BOOST_TEST(std::ranges::equal(mesh.cells(), mixed.nodes));
  BOOST_TEST(warnings.empty());
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_repeated_cell_is_kept_once_in_both_groups) {
  add_triangles({{0, 1, 2}, {2, 1, 0}, {0, 2, 3}});
  mixed.labels.regions = {1, 2, 2};
  mixed.labels.cell_arrays = {{"f", 1, {10, 20, 30}}};
  group_by_region(mixed);
  const Mesh mesh = repaired();
  BOOST_TEST(mentions(warnings, "repeated cells were removed (1 in all)"));
  BOOST_TEST(mesh.labels().cell_arrays[0].values == std::vector({10.0, 30.0}));
  BOOST_TEST(mesh.labels().regions == std::vector({1, 2}));
  BOOST_TEST(mesh.labels().groups[1].members == std::vector({0, 1}));
  BOOST_TEST(boundary_size(mesh) == 4);
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_flat_triangle_leaves_no_crack) {
  mixed.points.push_back({1.0 / 3, 1.0 / 3});
  add_triangles({{0, 1, 2}, {0, 4, 2}, {0, 4, 3}, {4, 2, 3}, {1, 1, 2}});
  add(ElementShape::line, {0, 2});
  mixed.element_groups = {{"diagonal", 1, 1, {5}}};
  const Mesh mesh = repaired();
  BOOST_TEST(warnings == Warnings{"cells of zero area were removed (2 in all, the first at (0, 0))"});
  BOOST_TEST(mesh.cell_count() == 4);
  BOOST_TEST(boundary_size(mesh) == 4);
  BOOST_TEST(mesh.labels().groups[0].members == std::vector({0, 4, 4, 2}));
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_flat_tetrahedron_leaves_no_boundary) {
  mixed.points.insert(mixed.points.end(), {{0.5, 0.5, 1}, {0.5, 0.5, -1}});
  for (const auto& nodes : {std::vector{0, 1, 2, 4}, {0, 2, 3, 4}, {0, 1, 2, 3}, {0, 1, 3, 5}, {1, 2, 3, 5}}) {
    add(ElementShape::tetrahedron, nodes);
  }
  const Mesh mesh = repaired();
  BOOST_TEST(mentions(warnings, "zero volume"));
  BOOST_TEST(mentions(warnings, "slits"));
  BOOST_TEST(mesh.cell_count() == 4);
  BOOST_TEST(boundary_size(mesh) == 8);
}

BOOST_AUTO_TEST_CASE(small_cells_far_from_the_origin_are_not_flat) {
  for (Point& point : mixed.points) point = {5e5 + 1e-4 * point[0], 5e6 + 1e-6 * point[1]};
  add_triangles({{0, 1, 2}, {0, 2, 3}});
  BOOST_TEST(repaired().cell_count() == 2);
  BOOST_TEST(warnings.empty());
}

BOOST_AUTO_TEST_CASE(three_triangles_may_share_an_edge) {
  mixed.points.push_back({0, 0.5, 1});
  add_triangles({{0, 1, 2}, {0, 2, 3}, {0, 2, 4}});
  const Mesh mesh = repaired();
  BOOST_TEST(mentions(warnings, "more than two cells share an edge"));
  BOOST_TEST(mesh.cell_count() == 3);
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
}

BOOST_AUTO_TEST_CASE(polygons_are_split_inside_themselves) {
  // An L with a node in the middle of its bottom side, and a dart.
  mixed.points = {{0, 0}, {1, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}, {5, 0}, {6, 1}, {7, 0}, {6, 3}};
  const MixedMesh nodes_only = mixed;
  std::vector<Index> ell{0, 1, 2, 3, 4, 5, 6};
  std::vector<Index> dart{7, 8, 9, 10};
  for (int turn = 0; turn < 7; ++turn) {
    mixed = nodes_only;
    for (auto* ring : {&ell, &dart}) std::rotate(ring->begin(), ring->begin() + 1, ring->end());
    add(ElementShape::polygon, ell);
    add(ElementShape::quadrilateral, dart);
    const Mesh mesh = repaired();
    BOOST_TEST(std::abs(measure(mesh) - 5) < 1e-14);
    BOOST_TEST(boundary_size(mesh) == 11);
    BOOST_TEST(warnings.size() == 1);
  }
}

BOOST_AUTO_TEST_CASE(a_twisted_quadrilateral_is_reported) {
  add(ElementShape::quadrilateral, {0, 1, 3, 2});
  repaired();
  BOOST_TEST(mentions(warnings, "crosses itself"));
}

BOOST_AUTO_TEST_CASE(solids_are_split_conformingly_however_they_are_numbered) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    // Three unit cubes in a row: a hexahedron, two prisms and six pyramids.
    std::vector<Index> numbers(17);
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, random);
    mixed = {.points = std::vector<Point>(17, {2.5, 0.5, 0.5})};
    for (int k = 0; k < 16; ++k) {
      mixed.points[numbers[k]] = {std::floor(k / 4.0), k % 4 == 1 || k % 4 == 2 ? 1.0 : 0.0, k % 4 >= 2 ? 1.0 : 0.0};
    }
    const auto add_numbered = [&](ElementShape shape, std::vector<Index> nodes) {
      for (Index& node : nodes) node = numbers[node];
      add(shape, nodes);
    };
    add_numbered(ElementShape::quadrilateral, {0, 1, 2, 3});
    add_numbered(ElementShape::hexahedron, {0, 1, 2, 3, 4, 5, 6, 7});
    add_numbered(ElementShape::prism, {4, 8, 9, 7, 11, 10});
    add_numbered(ElementShape::prism, {4, 9, 5, 7, 10, 6});
    for (const auto& nodes : {std::vector{8, 9, 10, 11, 16},
                              {12, 13, 14, 15, 16},
                              {8, 9, 13, 12, 16},
                              {9, 10, 14, 13, 16},
                              {10, 11, 15, 14, 16},
                              {11, 8, 12, 15, 16}}) {
      add_numbered(ElementShape::pyramid, nodes);
    }
    const Mesh mesh = repaired();
    BOOST_TEST(warnings == Warnings{"hexahedra, prisms and pyramids were split into tetrahedra (9 in all)"});
    BOOST_TEST(std::abs(measure(mesh) - 3) < 1e-14);
    BOOST_TEST(boundary_size(mesh) == 28);
    BOOST_TEST(plane_wave_error(mesh) < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(second_order_simplices_keep_all_their_nodes) {
  mixed.points.insert(mixed.points.end(), {{0.5, 0}, {1, 0.5}, {0.5, 0.5}, {0.5, 1}, {0, 0.5}});
  add_triangles({{0, 1, 2, 4, 5, 6}, {0, 2, 3, 6, 7, 8}});
  BOOST_TEST(repaired().cell_count() == 8);
  BOOST_TEST(mentions(warnings, "second-order"));
  BOOST_TEST(plane_wave_error(repaired()) < 1e-12);

  mixed = {.points = mixed.points};
  add(ElementShape::quadrilateral, {0, 1, 2, 3, 4, 5, 7, 8, 6});
  BOOST_TEST(repaired().cell_count() == 2);
  BOOST_TEST(mentions(warnings, "reduced to their corners"));
}

BOOST_AUTO_TEST_CASE(a_second_order_tetrahedron_becomes_eight_of_equal_volume) {
  for (int long_axis = 0; long_axis < 3; ++long_axis) {
    mixed = {.points = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    mixed.points[0][long_axis] = -0.5;
    mixed.points[0][(long_axis + 1) % 3] = 0.5;
    for (const auto& [a, b] : {std::pair{0, 1}, {1, 2}, {0, 2}, {0, 3}, {1, 3}, {2, 3}}) {
      mixed.points.push_back(between(mixed.points[a], mixed.points[b], 0.5));
    }
    add(ElementShape::tetrahedron, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
    const Mesh mesh = repaired();
    BOOST_TEST(boundary_size(mesh) == 16);
    for (Index cell = 0; cell < 8; ++cell) BOOST_TEST(std::abs(cell_measure(mesh, cell) - 1.0 / 48) < 1e-15);
  }
}

BOOST_AUTO_TEST_CASE(blocks_that_only_touch_are_reported_or_merged) {
  mixed.points.insert(mixed.points.end(), {{1 + 1e-13, 0}, {2, 0}, {2, 1}, {1, 1}});
  mixed.labels.point_arrays = {{"a", 1, {0, 1, 2, 3, 4, 5, 6, 7}}};
  add_triangles({{0, 1, 2}, {0, 2, 3}, {4, 5, 6}, {4, 6, 7}});
  BOOST_TEST(plane_wave_error(repaired()) == infinity);
  BOOST_TEST(mentions(warnings, "(2 in all, the first at (1, 0))"));
  BOOST_TEST(mentions(warnings, "mesh.merge_nodes"));
  BOOST_TEST(repaired(false).node_count() == 8);
  BOOST_TEST(warnings.empty());

  const Mesh merged = repaired(true);
  BOOST_TEST(plane_wave_error(merged) < 1e-12);
  for (const DataArray& array : merged.labels().point_arrays) {
    BOOST_TEST(array.values == std::vector<double>({0, 1, 2, 3, 5, 6}));
  }
}

BOOST_AUTO_TEST_CASE(lines_off_the_cells_are_reported) {
  add_triangles({{0, 1, 2}, {0, 2, 3}});
  add(ElementShape::polyline, {0, 1, 3});
  repaired();
  BOOST_TEST(mentions(warnings, "lines that belong to no cell carry no front (1 in all"));
}

BOOST_AUTO_TEST_CASE(meshes_that_cannot_be_mended_are_refused) {
  add(ElementShape::line, {0, 1});
  CHECK_REFUSED("no triangles", repaired());
  add_triangles({{0, 1, 1}});
  CHECK_REFUSED("every cell has zero area", repaired());
  add_triangles({{0, 1, 9}});
  CHECK_REFUSED("refers to node 9", repaired());
  mixed.points[2][1] = std::nan("");
  CHECK_REFUSED("node 2 (from 0) is at (1, NaN)", repaired());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
