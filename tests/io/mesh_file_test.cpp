#include "eikomesh/io/mesh_file.h"

#include <boost/test/unit_test.hpp>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/message.h"
#include "plane_wave.h"
#include "samples.h"
#include "scratch.h"
#include "support/errors.h"

namespace eikomesh::testing {

namespace {

/// The unit square in MSH 2.2 with these node tags, and with more elements in front of its two triangles.
std::string square_msh(const std::array<std::int64_t, 4>& tags, int more = 0, std::string_view elements = "") {
  const auto [a, b, c, d] = tags;
  return message("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n", a, " 0 0 0\n", b, " 1 0 0\n", c, " 1 1 0\n", d,
                 " 0 1 0\n$EndNodes\n$Elements\n", 2 + more, "\n", elements, "8 2 1 5 ", a, " ", b, " ", c, "\n9 2 0 ",
                 a, " ", c, " ", d, "\n$EndElements\n");
}

std::string as_utf16(std::string_view ascii) {
  std::string wide = "\xFF\xFE";
  for (const char c : ascii) wide += {c, '\0'};
  return wide;
}

void check_is_unit_square(const std::filesystem::path& path) {
  BOOST_TEST_INFO_SCOPE(path);
  const Mesh mesh = read_mesh(path);
  BOOST_TEST(std::abs(measure(mesh) - 1) < 1e-14);
  BOOST_TEST(plane_wave_error(mesh) < 1e-9);
}

}  // namespace

BOOST_FIXTURE_TEST_SUITE(mesh_files, ScratchFiles)

BOOST_AUTO_TEST_CASE(every_format_gives_the_square_with_its_labels) {
  for (const auto& path : samples("square")) {
    BOOST_TEST_INFO_SCOPE(path);
    check_is_unit_square(path);
    const Mesh mesh = read_mesh(path);
    const std::string bytes = read_bytes(path);
    if (bytes.find("speed") != std::string::npos) {
      const MeshArray speed = find_array(mesh, "speed");
      BOOST_TEST(speed.on_cells);
      BOOST_TEST(speed.array.values == std::vector({1.5, 2.5}));
    }
    if (bytes.find("left side") != std::string::npos) {
      const auto& groups = mesh.labels().groups;
      BOOST_REQUIRE(groups.size() == 2);
      BOOST_TEST((groups[0].name == "left side" && groups[0].dimension == 1 && groups[1].name == "plate"));
      for (const Index node : groups[0].members) BOOST_TEST(mesh.point(node)[0] == 0);
      BOOST_TEST(std::ssize(groups[1].members) == mesh.cell_count());
    }
  }
}

BOOST_AUTO_TEST_CASE(text_meshes_read_as_people_save_them) {
  for (const auto& path : samples("square")) {
    const std::string text = read_bytes(path);
    if (text.find('\0') != std::string::npos) continue;
    const std::string name = "copy" + path.extension().string();
    const std::string windows = replaced(text, "\n", "\r\n");
    for (const std::string& bytes : {windows, "\xEF\xBB\xBF" + text, as_utf16(windows), replaced(text, "\n", "\r")}) {
      check_is_unit_square(file(name, bytes));
    }
  }
  check_is_unit_square(file("LOUD.MSH", read_bytes(sample("square-4.1.msh"))));
  check_is_unit_square(
      file("a.msh", edited_sample("square-4.1.msh", "$Nodes", "$Notes\n$Nodes 5\n$EndNotes\n\n$Nodes")));
}

BOOST_AUTO_TEST_CASE(a_truncated_gmsh_file_is_refused_by_position) {
  for (const char* const name :
       {"square-2.2.msh", "square-2.2-binary.msh", "square-4.1.msh", "square-4.1-binary.msh"}) {
    const std::string bytes = read_bytes(sample(name));
    for (std::size_t length = 1; length < bytes.find("$EndElements") + 12; ++length) {
      const std::string said = refusal([&] { read_mesh(file("cut.msh", bytes.substr(0, length))); });
      BOOST_TEST(mentions({said}, "cut.msh: line ") != mentions({said}, "cut.msh: byte "), name << ": " << said);
    }
  }
}

BOOST_AUTO_TEST_CASE(node_tags_may_be_in_any_order_and_of_any_size) {
  for (const auto& tags : {std::array<std::int64_t, 4>{3, 1, 4, 2}, {7, 1000000000, 12, 5}, {0, 1, 2, 1LL << 40}}) {
    check_is_unit_square(file("a.msh", square_msh(tags)));
    BOOST_TEST(find_array(read_mesh(path("a.msh")), "node_tag").array.values ==
               std::vector<double>(tags.begin(), tags.end()));
  }
  CHECK_REFUSED("line 13: element 1 refers to node 8, which",
                read_mesh(file("a.msh", square_msh({7, 9, 12, 5}, 1, "1 1 0 7 8\n"))));
  CHECK_REFUSED("node number 7 is used twice", read_mesh(file("a.msh", square_msh({7, 9, 7, 5}))));
}

BOOST_AUTO_TEST_CASE(groups_may_overlap_share_numbers_and_leave_elements_out) {
  const Mesh mesh = read_mesh(file("a.msh", square_msh({1, 2, 3, 4}, 3, "1 1 1 5 4 1\n2 1 1 6 4 1\n3 1 0 1 2\n")));
  const auto& groups = mesh.labels().groups;
  BOOST_REQUIRE(groups.size() == 3);
  BOOST_TEST((groups[0].number == 5 && groups[1].number == 6 && groups[2].number == 5 && groups[2].dimension == 2));
  BOOST_TEST(groups[0].members == std::vector({3, 0}));
  BOOST_TEST(groups[1].members == std::vector({3, 0}));
  BOOST_TEST(groups[2].members == std::vector({0}));
  BOOST_TEST(mesh.labels().regions == std::vector({5, 0}));
}

BOOST_AUTO_TEST_CASE(a_mesh_keeps_its_plane) {
  const Mesh mesh = read_mesh(file("a.off", "OFF4 1 0\n0 2 0\n1 2 0\n1 2 1\n0 2 1\n4 0 1 2 3\n"));
  BOOST_TEST((mesh.flat_axis() == 1));
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_billion_announced_items_are_refused_unallocated) {
  const std::vector<std::array<std::string_view, 3>> edits{
      {"square-2.2.msh", "$Nodes\n4", "$Nodes\n1000000000"},
      {"square-2.2-binary.msh", "$Elements\n3", "$Elements\n1000000000"},
      {"square-4.1.msh", "$Nodes\n2 4", "$Nodes\n2 1000000000"},
      {"square.mesh", "Vertices\n4", "Vertices\n1000000000"},
      {"square.off", "4 1 0", "1000000000 1 0"},
      {"square-binary.ply", "vertex 4", "vertex 1000000000"},
      {"square-binary.stl", {" \x02\0\0\0", 5}, {" \0\xCA\x9A\x3B", 5}},
      {"square-4.2.vtk", "POINTS 4", "POINTS 1000000000"},
      {"square-5.1-binary.vtk", "CELLS 3", "CELLS 1000000000"},
      {"square-text.vtu", "NumberOfCells=\"2\"", "NumberOfCells=\"1000000000\""}};
  for (const auto& edit : edits) {
    CHECK_REFUSED("1000000000", read_mesh(file(edit[0], edited_sample(edit[0], edit[1], edit[2]))));
  }
  // One compressed block of a billion bytes.
  CHECK_REFUSED("unpacks to over",
                read_mesh(file("a.vtu", R"(<VTKFile type="PolyData" compressor="vtkZLibDataCompressor">
    <PolyData><Piece NumberOfPoints="1"><Points><DataArray type="Float32" format="binary">AQAAAADKmjsAAAAAAAAAAA==
    </DataArray></Points></Piece></PolyData></VTKFile>)")));
}

BOOST_AUTO_TEST_CASE(other_files_are_refused_with_a_remedy) {
  CHECK_REFUSED("the file is empty", read_mesh(file("a.vtu", "")));
  CHECK_REFUSED("ends in one of .msh", read_mesh(file("a.inp", "*NODE")));
  CHECK_REFUSED("version 4.1 or 2.2", read_mesh(file("a.msh", "$MeshFormat\n4 0 8\n$EndMeshFormat\n")));
  CHECK_REFUSED("MFEM", read_mesh(file("a.mesh", "MFEM mesh v1.0\n")));
  CHECK_REFUSED("use decimal points", read_mesh(file("a.obj", "v 0,5 1 0\n")));
  CHECK_REFUSED("line 4: '0' names no vertex", read_mesh(file("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n")));
  CHECK_REFUSED("header is too small", read_mesh(file("a.ply", edited_sample("square-text.ply", "face 2", "face 1"))));
  CHECK_REFUSED("type 42", read_mesh(file("a.vtk", edited_sample("square-4.2.vtk", "5\n5\n", "5\n42\n"))));
  CHECK_REFUSED("DOCTYPE", read_mesh(file("a.vtu", "<!DOCTYPE a [<!ENTITY b 'c'>]><a/>")));
  CHECK_REFUSED("nested deeper", read_mesh(file("a.vtu", replaced(std::string(100, 'a'), "a", "<a>"))));
}

BOOST_AUTO_TEST_CASE(pixels_and_pieces_of_vtk_are_joined) {
  const std::string piece = R"(<Piece NumberOfPoints="4" NumberOfCells="1">
    <Points><DataArray type="Float32">A 0 0 B 0 0 A 1 0 B 1 0</DataArray></Points><Cells>
    <DataArray type="Int32" Name="connectivity">0 1 2 3</DataArray><DataArray type="Int32" Name="offsets">4</DataArray>
    <DataArray type="UInt8" Name="types">8</DataArray></Cells>
    <CellData><DataArray type="Float32" Name="f">B </DataArray></CellData></Piece>)";
  const auto between_x = [&](const char* a, const char* b) { return replaced(replaced(piece, "A ", a), "B ", b); };
  file("a.vtu", "<VTKFile type='UnstructuredGrid'><UnstructuredGrid>" + between_x("0 ", "1 ") + between_x("1 ", "3 ") +
                    "</UnstructuredGrid></VTKFile>");
  const Mesh mesh = read_mesh(path("a.vtu"), {.merge_nodes = true});
  BOOST_TEST(measure(mesh) == 3);
  BOOST_TEST(plane_wave_error(mesh) < 1e-12);
  BOOST_TEST(find_array(mesh, "f").array.values == std::vector<double>({1, 1, 3, 3}));
}

BOOST_AUTO_TEST_CASE(arrays_of_other_files_are_matched_by_position) {
  const Mesh mesh = read_mesh(sample("square-2.2.msh"));
  const auto cloud = [&](int count, std::string_view points, std::string_view values) {
    return file("a.vtk",
                message("# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS ", count, " float\n", points,
                        "\nPOINT_DATA ", count, "\nSCALARS a%20b float\nLOOKUP_TABLE default\n", values, "\n"));
  };
  const MeshArray on_nodes = read_array(cloud(4, "1 1.000001 0  0 0 0  0 1 0  1 0 0", "2 0 3 1"), "a b", mesh);
  BOOST_TEST((!on_nodes.on_cells && on_nodes.array.values == std::vector<double>{0, 1, 2, 3}));
  const PointCloud alone = read_point_cloud(path("a.vtk"));
  BOOST_TEST((!alone.has_cells && alone.points.size() == 4 && alone.point_arrays.at(0).name == "a b"));
  const MeshArray on_cells = read_array(cloud(2, "0.333333 0.666667 0  0.666667 0.333333 0", "1 0"), "a b", mesh);
  BOOST_TEST((on_cells.on_cells && on_cells.array.values == std::vector<double>{0, 1}));

  const Mesh reordered({{0, 1}, {1, 1}, {1, 0}, {0, 0}}, {0, 1, 3, 1, 2, 3}, 2);
  BOOST_TEST(read_array(sample("square-raw.vtu"), "speed", reordered).array.values == std::vector({2.5, 1.5}));

  CHECK_REFUSED("no value at the mesh's node (1, 1)",
                read_array(cloud(4, "1 1.1 0 0 0 0 0 1 0 1 0 0", "2 0 3 1"), "a b", mesh));
  CHECK_REFUSED("two values at (0, 0)", read_array(cloud(3, "0 0 0 0 0 0 1 0 0", "1 2 3"), "a b", mesh));
  CHECK_REFUSED("no array 'Speed'; the arrays are 'speed'", find_array(mesh, "Speed"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
