// Wavefront OBJ: vertices, faces, lines and points, with groups. Textures, normals and materials are passed over.

#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

void read_obj_element(Scanner& in, ElementShape shape, MixedMesh& mesh) {
  const auto count = static_cast<Index>(mesh.points.size());
  while (!in.at_line_end()) {
    const std::string_view word = in.word("a vertex number");
    if (word == "\\") {
      in.line();
      continue;
    }
    const Index number = to_index(to_number(word.substr(0, word.find('/'))).value_or(0)).value_or(0);
    if (number == 0 || number < -count) in.fail(excerpt(word), " names no vertex; they count from 1, or back from -1");
    mesh.nodes.push_back(number > 0 ? number - 1 : count + number);
  }
  mesh.close_element(shape);
  if (std::ssize(mesh.element(mesh.size() - 1)) <= dimension_of(shape)) in.fail("the element has too few vertices");
}

}  // namespace

MixedMesh parse_obj(std::string_view text, Warnings* warnings) {
  static const std::map<std::string_view, ElementShape> shapes{
      {"f", ElementShape::polygon}, {"l", ElementShape::polyline}, {"p", ElementShape::points}};
  Scanner in(text, '#');
  MixedMesh mesh;
  std::map<std::string_view, int> group_numbers;
  std::vector<std::string_view> group_names{""};
  int group = 0;
  bool free_form = false;
  while (!in.at_end()) {
    const std::string keyword = lower_case(in.word("a keyword"));
    if (keyword == "v") {
      mesh.points.push_back(in.point());
    } else if (const auto shape = shapes.find(keyword); shape != shapes.end()) {
      read_obj_element(in, shape->second, mesh);
      mesh.labels.regions.push_back(group);
    } else if (keyword == "g" || keyword == "o") {
      const std::string_view name = in.line();
      const auto [place, is_new] = group_numbers.try_emplace(name, group_names.size());
      if (is_new) group_names.push_back(name);
      group = name.empty() ? 0 : place->second;
      continue;
    } else {
      free_form = free_form || keyword == "surf";
    }
    in.line();
  }
  if (free_form) warn(warnings, "free-form surfaces are not read; export them as faces");
  group_by_region(mesh);
  for (Group& named : mesh.element_groups) named.name = group_names[named.number];
  return mesh;
}

}  // namespace eikomesh::io
