// Files that other people made. The expected figures are those that come with them.

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <cstdlib>
#include <numbers>

#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/mesh/geometry.h"
#include "plane_wave.h"

namespace eikomesh::testing {

namespace {

boost::test_tools::assertion_result has_public_files(boost::unit_test::test_unit_id /*test*/) {
  const char* const folder = std::getenv("EIKOMESH_DATA");
  return folder != nullptr && *folder != '\0';
}

std::filesystem::path public_file(std::string_view folder, std::string_view name) {
  return std::filesystem::path(std::getenv("EIKOMESH_DATA")) / folder / name;
}

double ring_area(const Ring& ring) {
  double twice = 0;
  for (std::size_t k = 1; k < ring.size(); ++k) twice += ring[k - 1][0] * ring[k][1] - ring[k][0] * ring[k - 1][1];
  return std::abs(twice) / 2;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(public_files, *boost::unit_test::precondition(has_public_files))

BOOST_AUTO_TEST_CASE(every_mesh_has_its_nodes_and_cells_and_is_in_one_piece) {
  const std::vector<std::tuple<std::string_view, Index, Index>> meshes{{"insulated-2.2.msh", 67, 111},
                                                                       {"insulated-4.1.msh", 67, 111},
                                                                       {"cuubat.msh", 419, 1391},
                                                                       {"mixedtriquad.msh", 56, 16 + 2 * 36},
                                                                       {"quadratic_tri.msh", 262, 4 * 119},
                                                                       {"quadratic_sphere_tet.msh", 1310, 8 * 722},
                                                                       {"nested_cubes.msh", 138, 520},
                                                                       {"square_bin_physnames.msh", 142, 242},
                                                                       {"surfacesphere_bin.msh", 200, 396},
                                                                       {"gmsh-3d-binary-64.msh", 131, 364},
                                                                       {"heart_decimation.vtu", 173, 610},
                                                                       {"cylinder.vtu", 832, 1632},
                                                                       {"pygmsh_ascii.vtu", 18, 22},
                                                                       {"pygmsh_no-compression.vtu", 18, 22},
                                                                       {"square-disc.vtk", 101, 154},
                                                                       {"room.off", 190, 408},
                                                                       {"cat_head.obj", 131, 248},
                                                                       {"spot.ply", 2930, 5856},
                                                                       {"icosahedron_ascii.stl", 12, 20},
                                                                       {"icosahedron_binary.stl", 12, 20},
                                                                       {"crtdemo_mesh_oriented.vtk", 4569, 17866}};
  for (const auto& [name, nodes, cells] : meshes) {
    const auto path = public_file("meshes", name);
    BOOST_TEST_INFO_SCOPE(path);
    const Mesh mesh = read_mesh(path);
    BOOST_TEST(mesh.node_count() == nodes);
    BOOST_TEST(mesh.cell_count() == cells);
    const Solution solution = solve(mesh, Medium{}, std::vector{point_source(centroid(mesh, 0))});
    BOOST_TEST(std::ranges::all_of(mesh.cells(), [&](Index node) { return std::isfinite(solution.u[node]); }));
  }
}

BOOST_AUTO_TEST_CASE(second_order_cells_follow_the_curved_boundary) {
  const Mesh ball = read_mesh(public_file("meshes", "quadratic_sphere_tet.msh"));
  BOOST_TEST(std::abs(measure(ball) / (std::numbers::pi / 6) - 1) < 0.01);
  BOOST_TEST(boundary_size(ball) == 4 * 322);
}

BOOST_AUTO_TEST_CASE(fibres_are_found_by_position) {
  const Mesh heart = read_mesh(public_file("meshes", "crtdemo_mesh_oriented.vtk"));
  const DataArray fibres = read_array(public_file("meshes", "crtdemo_f0_oriented.vtk"), "fiber", heart).array;
  BOOST_REQUIRE(fibres.values.size() == 3 * 4569);
  const auto fibre = [&](Index node) {
    return Point{fibres.values[3 * node], fibres.values[3 * node + 1], fibres.values[3 * node + 2]};
  };
  // Neighbours' fibres are roughly parallel, where a wrong order would leave the mean |cosine| near a half.
  double cosines = 0;
  for (Index cell = 0; cell < heart.cell_count(); ++cell) {
    const double chord = distance(fibre(heart.cell(cell)[0]), fibre(heart.cell(cell)[1])) / 20;
    cosines += std::abs(1 - chord * chord / 2);
  }
  BOOST_TEST(cosines / heart.cell_count() > 0.7);
}

BOOST_AUTO_TEST_CASE(outlines_have_their_holes_and_areas) {
  const auto polygon = [](std::string_view name, int feature) {
    return std::get<Polygons>(read_outline(public_file("domains", name), {.feature = feature}).shape).at(0);
  };
  for (const auto& [feature, area] : {std::pair{26, 9.861503}, {27, 6.891693}, {42, 1.603354}, {9, 5.474711}}) {
    const Polygon lake = polygon("ne_50m_lakes.geojson", feature);
    double water = ring_area(lake.outline);
    for (const Ring& island : lake.holes) water -= ring_area(island);
    BOOST_TEST(std::abs(water - area) < 1e-6);
  }
  BOOST_TEST(polygon("ne_110m_ocean.geojson", 1).holes.size() == 120);
  const auto superior = std::get<SegmentShape>(read_outline(public_file("domains", "superior.poly")).shape);
  BOOST_TEST((superior.points.size() == 518 && superior.segments.size() == 518 && superior.holes.size() == 6));
}

BOOST_AUTO_TEST_CASE(rasters_have_their_shapes) {
  const Raster depot = read_raster(public_file("domains", "depot.pgm"));
  BOOST_TEST((depot.shape == std::array{604, 307, 1}));
  BOOST_TEST(
      std::ranges::all_of(depot.values, [](double value) { return value == 0 || value == 205 || value == 254; }));
  BOOST_TEST((read_raster(public_file("fields", "marmousi_dz10.npy")).shape == std::array{941, 301, 1}));
  BOOST_TEST((read_raster(public_file("fields", "jacksboro_fault_dem.npy")).shape == std::array{403, 344, 1}));
  for (const char* const name : {"mozart_image.npy", "mozart_depth.npy", "mozart_known.npy"}) {
    BOOST_TEST((read_raster(public_file("fields", name)).shape == std::array{256, 256, 1}));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
