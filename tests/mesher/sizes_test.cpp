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

BOOST_AUTO_TEST_SUITE(sizes)

const Domain box_with_cut{.shape = centred_square, .degeneracies = {polyline({{0, -1}, {0, 1}})}};

BOOST_AUTO_TEST_CASE(a_box_is_one_lattice_with_nearly_the_fewest_nodes) {
  const Mesh mesh = triangulate({centred_square}, {.size = 0.02});
  check_sound(mesh, 0.02);
  BOOST_CHECK_CLOSE_FRACTION(measure(mesh), 4, 1e-13);
  BOOST_TEST(mesh.node_count() < 1.05 * 4 / (std::numbers::sqrt3 / 2 * 0.02 * 0.02));
  BOOST_TEST(quality(mesh).max_angle < 90.001);
  BOOST_TEST(identical(mesh, triangulate({centred_square})));
}

BOOST_AUTO_TEST_CASE(size_and_angle_hold_with_and_without_the_lattice) {
  const Domain domain{.shape = Polygons{{{{-1, -1}, {1, -0.8}, {0.9, 1}, {0, 0.7}, {-1, 1}}}},
                      .degeneracies = {{ball({0, -0.1}, 0.4)}}};
  for (const bool lattice : {true, false}) {
    for (const double angle : {20, 30}) {
      for (const double size : {0.5, 0.11, 0.04}) {
        const Mesh mesh = triangulate(domain, {.size = size, .min_angle = angle, .lattice = lattice});
        check_sound(mesh, size);
        BOOST_TEST(quality(mesh).min_angle >= angle);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_formula_bounds_every_cell) {
  const std::vector<Field> sizes{[](const Point& p) {
                                   return std::min(0.05, 0.002 + 0.3 * distance(p, {0.2, 0}));
                                 },
                                 [](const Point& p) { return 0.05 + 0.03 * std::sin(5 * p[0]) * std::cos(3 * p[1]); },
                                 [](const Point& p) { return p[0] + p[1] > 0.1 ? 0.03 : 0.2; }};
  for (const Field& size : sizes) {
    const Mesh mesh = triangulate(box_with_cut, {.size = size});
    check_sound(mesh, size);
    BOOST_TEST(quality(mesh).min_angle > 14);
    BOOST_TEST(mesh.node_count() < 1.1 * triangulate(box_with_cut, {.size = size, .lattice = false}).node_count());
  }
}

BOOST_AUTO_TEST_CASE(sigma_0_is_refined_and_cut) {
  const Mesh mesh = triangulate(box_with_cut, {.size = 0.05});
  const std::vector<Index>& cut = mesh.labels().cut_facets;
  BOOST_TEST(piece_count(mesh) == 2);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, cut), 4, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, boundary_facets(mesh)), 8, 1e-13);
  for (std::size_t i = 0; i < cut.size(); i += 2)
    BOOST_TEST(distance(mesh.point(cut[i]), mesh.point(cut[i + 1])) <= 0.0125);
  BOOST_TEST(mesh.node_count() < 3200);
}

BOOST_AUTO_TEST_CASE(a_cut_shorter_than_the_size_still_opens) {
  const Mesh mesh =
      triangulate({.shape = unit_square, .degeneracies = {polyline({{0.5, 0.5}, {0.5, 0.51}})}}, {.size = 0.3});
  BOOST_CHECK_CLOSE_FRACTION(facet_measure(mesh, mesh.labels().cut_facets), 0.02, 1e-12);
}

BOOST_AUTO_TEST_CASE(nodes_and_cells_follow_a_space_filling_curve) {
  for (const auto& [box, size] : {std::pair(centred_square, 0.02), std::pair(centred_cube, 0.15)}) {
    const Mesh mesh = triangulate({box}, {.size = size});
    double longest_step = 0;
    for (Index node = 1; node < mesh.node_count(); ++node) {
      longest_step = std::max(longest_step, distance(mesh.point(node - 1), mesh.point(node)));
    }
    BOOST_TEST(longest_step < 4 * size);
    bool ascending = true;
    for (Index cell = 1; cell < mesh.cell_count(); ++cell) {
      ascending = ascending && std::ranges::min(mesh.cell(cell - 1)) <= std::ranges::min(mesh.cell(cell));
    }
    BOOST_TEST(ascending);
  }
}

BOOST_AUTO_TEST_CASE(twenty_runs_give_the_same_bytes) {
  const Domain domain{.shape = Polygons{{{{-1, -1}, {1, -1}, {2, -0.9}, {1, -0.9}, {1, 1}, {-1, 1}}}},
                      .interfaces = {{ball({}, 0.5)}},
                      .degeneracies = {{coordinate(0, 0.1)}}};
  std::vector<Mesh> meshes;
  for (int run = 0; run < 20; ++run) {
    meshes.push_back(triangulate(domain, {.size = 0.1}));
    BOOST_TEST(identical(meshes.back(), meshes.front()));
  }
}

BOOST_AUTO_TEST_CASE(the_mesh_follows_pixels_at_every_level) {
  Raster raster{.shape = {12, 8, 1}, .box = {{0, 0}, {120, 100}}};
  for (int pixel = 0; pixel < 96; ++pixel) raster.values.push_back(pixel);
  const auto straddles = [&](const Mesh& mesh, Index cell) {
    return std::ranges::any_of(mesh.cell(cell), [&](Index node) {
      return raster(just_inside(mesh, cell, node)) != raster(centroid(mesh, cell));
    });
  };
  const Domain box{raster.box};
  const Domain holed{Polygons{{rectangle(0, 0, 120, 100), {{{12, 14}, {28, 17}, {16, 23}}}}}};
  for (const int parts : {1, 2, 4}) {
    const MeshOptions options{.size = default_size(box, {.pixels = raster}) / parts, .pixels = raster};
    BOOST_TEST(triangulate(box, options).node_count() == (12 * parts + 1) * (8 * parts + 1));
    for (const Domain& domain : {box, Domain{Box{{3, 4}, {77, 61}}}, holed}) {
      const Mesh mesh = triangulate(domain, options);
      check_sound(mesh, *options.size);
      int count = 0;
      for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
        const bool near_hole =
            domain.shape.index() == holed.shape.index() && distance(centroid(mesh, cell), {20, 18}) < 50;
        count += !near_hole && straddles(mesh, cell) ? 1 : 0;
      }
      BOOST_TEST(count == 0);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_mesh_follows_voxels) {
  const Raster raster{.shape = {3, 4, 5}, .values = std::vector(60, 1.0), .box = centred_cube};
  const Mesh mesh = triangulate({centred_cube}, {.pixels = raster});
  check_sound(mesh, default_size({centred_cube}, {.pixels = raster}));
  BOOST_TEST(mesh.cell_count() == 6 * 60);
}

BOOST_AUTO_TEST_CASE(impossible_sizes_are_refused) {
  CHECK_REFUSED("more than the limit of 20000000", triangulate({centred_square}, {.size = 1e-5}));
  CHECK_REFUSED("more than the limit of 20000000", triangulate({centred_cube}, {.size = 1e-3}));
  CHECK_REFUSED("more than the limit", triangulate({.shape = unit_square, .interfaces = {{ball({}, 0.5), 1e-9}}}));
  CHECK_REFUSED("more than the limit", triangulate({.shape = centred_cube, .interfaces = {{coordinate(0), 1e-4}}}));
  CHECK_REFUSED("more nodes than the coordinates", triangulate({centred_square}, {.size = 1e-300}));
  CHECK_REFUSED("mesh.size is 0", triangulate({centred_square}, {.size = 0.0}));
  CHECK_REFUSED("mesh.size is NaN", triangulate({centred_square}, {.size = std::nan("")}));
  CHECK_REFUSED(" at (-", triangulate({centred_square}, {.size = coordinate(0)}));
  CHECK_REFUSED("mesh.min_angle is 40", triangulate({centred_square}, {.min_angle = 40}));
  CHECK_REFUSED("size of degeneracy 1", triangulate({.shape = unit_square, .degeneracies = {{coordinate(0), -1}}}));
  const Field hidden_line = [](const Point& p) { return 1e-9 + std::abs(p[0] - 0.123); };
  CHECK_REFUSED("still being refined near (0.12",
                triangulate({unit_square}, {.size = hidden_line, .max_nodes = 20'000}));
}

BOOST_AUTO_TEST_CASE(a_mesh_just_within_the_limit_is_made) {
  const Index nodes = triangulate(box_with_cut, {.size = 0.03}).node_count();
  BOOST_TEST(triangulate(box_with_cut, {.size = 0.03, .max_nodes = nodes}).node_count() == nodes);
  CHECK_REFUSED("limit", triangulate(box_with_cut, {.size = 0.03, .max_nodes = nodes - 1}));
}

BOOST_AUTO_TEST_SUITE_END()
