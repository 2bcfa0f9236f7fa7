#include <boost/test/unit_test.hpp>
#include <locale>

#include "eikomesh/io/csv.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/vtk_writer.h"
#include "plane_wave.h"
#include "samples.h"
#include "scratch.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

namespace {

constexpr std::string_view awkward_name = "a<b & \"c\" é";

/// Two squares with a cut between them, and a label of every kind.
Mesh labelled_squares() {
  return {{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {1, 0}, {2000.1, 0}, {2000.1, 1}, {1, 1}},
          {0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7},
          2,
          {.regions = {1, 1, 2, 2},
           .interface_facets = {0, 2},
           .cut_facets = {1, 2, 4, 7},
           .groups = {{"corner", 1, 0, {0, 6}},
                      {std::string(awkward_name), 1, 1, {3, 0}},
                      {"", 1, 2, {0, 1}},
                      {"b", 2, 2, {1, 2, 3}}},
           .point_arrays = {{std::string(awkward_name), 1, {0.1, 1e-300, -3, infinity, 4, 5, 6, 1.0 / 3}}},
           .cell_arrays = {{"f", 3, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}}}}};
}

bool same_arrays(const std::vector<DataArray>& a, const std::vector<DataArray>& b) {
  return std::ranges::equal(a, b, [](const DataArray& x, const DataArray& y) {
    return x.name == y.name && x.components == y.components && x.values == y.values;
  });
}

bool same_groups(const std::vector<Group>& a, const std::vector<Group>& b) {
  return std::ranges::equal(a, b, [](const Group& x, const Group& y) {
    return x.name == y.name && x.number == y.number && x.dimension == y.dimension && x.members == y.members;
  });
}

struct DecimalComma : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\3"; }
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(writers, ScratchFiles)

BOOST_AUTO_TEST_CASE(a_written_mesh_reads_back_with_every_label) {
  const Mesh mesh = labelled_squares();
  for (const char* const name : {"a.vtu", "a.msh"}) {
    BOOST_TEST_INFO_SCOPE(name);
    write_mesh(path(name), mesh);
    Warnings warnings;
    const Mesh copy = read_mesh(path(name), {}, &warnings);
    BOOST_TEST(warnings.empty());
    BOOST_TEST(std::ranges::equal(copy.points(), mesh.points()));
    BOOST_TEST(std::ranges::equal(copy.cells(), mesh.cells()));
    BOOST_TEST(copy.labels().regions == mesh.labels().regions);
    BOOST_TEST(copy.labels().cut_facets == mesh.labels().cut_facets);
    BOOST_TEST(copy.labels().interface_facets == mesh.labels().interface_facets);
    BOOST_TEST(same_groups(copy.labels().groups, mesh.labels().groups));
    BOOST_TEST(same_arrays(copy.labels().point_arrays, mesh.labels().point_arrays));
    BOOST_TEST(same_arrays(copy.labels().cell_arrays, mesh.labels().cell_arrays));
    BOOST_TEST(read_mesh(path(name), {.merge_nodes = true}).node_count() == 8);
  }
}

BOOST_AUTO_TEST_CASE(large_meshes_and_surfaces_read_back) {
  const Mesh volume = jittered(grid({{0, 0, 0}, {1, 1, 1}}, {12, 12, 12}), 0.2, 1);
  const Mesh surface({{0, 0, 0.1}, {1, 0, 2}, {0, 1, 3}}, {0, 1, 2}, 2, {.point_arrays = {{"u", 1, {1, 2, 3}}}});
  for (const auto& [name, mesh] : {std::pair{"a.vtu", volume}, {"a.msh", volume}, {"a.ply", surface}}) {
    write_mesh(path(name), mesh);
    const Mesh copy = read_mesh(path(name));
    BOOST_TEST(std::ranges::equal(copy.points(), mesh.points()));
    BOOST_TEST(std::ranges::equal(copy.cells(), mesh.cells()));
    BOOST_TEST(same_arrays(copy.labels().point_arrays, mesh.labels().point_arrays));
  }
  CHECK_REFUSED("b.ply: PLY holds surfaces", write_mesh(path("b.ply"), volume));
  CHECK_REFUSED("change the extension", write_mesh(path("b.obj"), surface));
  BOOST_TEST(file_count() == 3);
}

BOOST_AUTO_TEST_CASE(stored_labels_are_not_applied_to_other_cells) {
  const auto text_of = [&](const Mesh& mesh) {
    write_vtu(path("a.vtu"), mesh);
    return read_bytes(path("a.vtu"));
  };
  const std::string before = text_of(labelled_squares());
  const std::string after = text_of(grid({{0, 0}, {1, 1}}, {2, 2, 0}));
  Warnings warnings;
  const Mesh mesh = read_mesh(
      file("b.vtu", before.substr(0, before.find("<Piece")) + after.substr(after.find("<Piece"))), {}, &warnings);
  BOOST_TEST(mesh.labels().cut_facets.empty());
  BOOST_TEST(mentions(warnings, "the cells have changed"));
}

BOOST_AUTO_TEST_CASE(a_result_has_the_promised_arrays) {
  const Mesh mesh = labelled_squares().with_labels({.regions = {1, 1, 2, 2}, .cell_arrays = {{"f", 1, {5, 6, 7, 8}}}});
  const Solution solution = solve(mesh, Medium{}, std::vector{point_source({0, 0})});
  write_vtu(path("a.vtu"), mesh, solution, std::vector<DataArray>{{"exact", 1, std::vector(8, 7.0)}});
  const Mesh copy = read_mesh(path("a.vtu"));
  const auto values = [&](std::string_view name) { return find_array(copy, name).array.values; };
  BOOST_TEST(std::abs(values("u")[2] - std::sqrt(2)) < 1e-12);
  BOOST_TEST(std::isnan(values("u")[5]));
  BOOST_TEST(values("reached") == std::vector<double>({1, 1, 1, 1, 0, 0, 0, 0}));
  BOOST_TEST(values("source") == std::vector<double>({0, 0, 0, 0, -1, -1, -1, -1}));
  BOOST_TEST(std::abs(values("gradient")[3] - 1) < 1e-9);
  BOOST_TEST(values("exact") == std::vector(8, 7.0));
  BOOST_TEST(values("f") == std::vector(4, 1.0));
  BOOST_TEST(values("input_f") == mesh.labels().cell_arrays[0].values);
  BOOST_TEST(values("region") == std::vector<double>({1, 1, 2, 2}));
  const std::string text = read_bytes(path("a.vtu"));
  BOOST_TEST(mentions({text}, R"(type="Float64" Name="u" format="binary")"));
  BOOST_TEST(!mentions({text}, "AppendedData"));
  CHECK_REFUSED("another mesh", write_vtu(path("a.vtu"), grid({{0, 0}, {1, 1}}, {1, 1, 0}), solution));
}

BOOST_AUTO_TEST_CASE(polylines_keep_their_values) {
  const std::vector<std::vector<Point>> lines{{{0, 0}, {1, 0}, {1, 1}}, {{5, 5, 5}}};
  const std::vector<DataArray> times{{"time", 1, {2, 0}}};
  write_vtp(path("a.vtp"), lines, times, {}, std::vector<std::string>{"=1+1", "<b>"});
  const MixedMesh read = io::parse_vtk_xml(read_bytes(path("a.vtp")), nullptr).mesh;
  BOOST_TEST(read.nodes == std::vector({0, 1, 2, 3, 3}));
  BOOST_TEST((read.points.back() == Point{5, 5, 5}));
  BOOST_TEST(same_arrays(read.labels.cell_arrays, times));
  CHECK_REFUSED("array 'time' has 2 values", write_vtp(path("a.vtp"), lines, {}, times));
}

BOOST_AUTO_TEST_CASE(the_locale_of_the_host_changes_no_byte) {
  const auto copies = [&] {
    std::string bytes;
    for (const Mesh& mesh : {grid({{0, 0}, {1234.5, 1}}, {40, 30, 0}), read_mesh(sample("square-text.vtu"))}) {
      for (const char* const name : {"a.vtu", "a.msh", "a.ply"}) {
        write_mesh(path(name), mesh);
        write_mesh(path(name), read_mesh(path(name)));
        bytes += read_bytes(path(name));
      }
    }
    write_file(path("a.csv"), [](std::ostream& out) { write_csv_row(out, {1234.5, 1e6}); });
    return bytes + read_bytes(path("a.csv"));
  };
  const std::string plain = copies();
  const std::locale usual = std::locale::global(std::locale(std::locale::classic(), new DecimalComma));
  const std::string abroad = copies();
  std::locale::global(usual);
  BOOST_TEST((abroad == plain));
  BOOST_TEST(plain.ends_with("1234.5,1000000\n"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
