// The text files of openCARP: points in .pts, elements with their tags in .elem, and each element's fibre in .lon.

#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {
namespace {

void read_carp_points(std::string_view text, MixedMesh& mesh) {
  Scanner in(text, '#');
  mesh.points.resize(in.count("points", 6));
  for (Point& point : mesh.points) point = in.point();
  if (!in.at_end()) in.fail("there are more points than the first line announces");
}

void read_carp_elements(std::string_view text, MixedMesh& mesh) {
  using enum ElementShape;
  static const std::map<std::string_view, std::pair<ElementShape, int>> kinds{
      {"Ln", {line, 2}}, {"Tr", {triangle, 3}}, {"Qd", {quadrilateral, 4}}, {"Tt", {tetrahedron, 4}}};
  Scanner in(text, '#');
  for (Index count = in.count("elements", 6); count > 0; --count) {
    const std::string_view name = in.word("a kind of element");
    const auto kind = kinds.find(name);
    if (kind == kinds.end())
      in.fail("elements of the kind ", excerpt(name), " are not read; convert the mesh to .vtk with meshtool");
    for (int k = 0; k < kind->second.second; ++k) {
      mesh.nodes.push_back(in.index("a point's number"));
      if (mesh.nodes.back() < 0 || mesh.nodes.back() >= std::ssize(mesh.points))
        in.fail("there is no point ", mesh.nodes.back());
    }
    mesh.close_element(kind->second.first);
    mesh.labels.regions.push_back(in.at_line_end() ? 0 : in.index("a tag"));
  }
  if (!in.at_end()) in.fail("there are more elements than the first line announces");
}

/// The first line may say whether a sheet follows each fibre.
void read_carp_fibres(std::string_view text, MixedMesh& mesh) {
  Scanner in(text, '#');
  Scanner ahead = in;
  ahead.number("a number");
  if (ahead.at_line_end()) in = ahead;
  std::vector<DataArray> arrays{{"fibre", 3}, {"sheet", 3}};
  for (Index element = 0; element < mesh.size(); ++element) {
    std::ranges::copy(in.point(), std::back_inserter(arrays[0].values));
    if (!in.at_line_end()) std::ranges::copy(in.point(), std::back_inserter(arrays[1].values));
  }
  if (!in.at_end()) in.fail("there are more fibres than the ", mesh.size(), " elements");
  if (arrays[1].values.empty()) arrays.pop_back();
  if (arrays.back().values.size() != arrays[0].values.size()) in.fail("only some of the elements have a sheet");
  mesh.labels.cell_arrays = std::move(arrays);
}

}  // namespace

MixedMesh parse_carp(std::string_view points, std::string_view elements, std::optional<std::string_view> fibres) {
  MixedMesh mesh;
  naming_file("its .pts file", [&] { read_carp_points(points, mesh); });
  naming_file("its .elem file", [&] { read_carp_elements(elements, mesh); });
  if (fibres) naming_file("its .lon file", [&] { read_carp_fibres(*fibres, mesh); });
  group_by_region(mesh);
  return mesh;
}

}  // namespace eikomesh::io
