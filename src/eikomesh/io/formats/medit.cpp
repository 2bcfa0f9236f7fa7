// Medit's text format: keywords, each followed by a count and rows that end in a reference number.

#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

const std::map<std::string, std::pair<ElementShape, int>>& medit_keywords() {
  using enum ElementShape;
  static const std::map<std::string, std::pair<ElementShape, int>> keywords{{"edges", {line, 2}},
                                                                            {"edgesp2", {line, 3}},
                                                                            {"triangles", {triangle, 3}},
                                                                            {"trianglesp2", {triangle, 6}},
                                                                            {"quadrilaterals", {quadrilateral, 4}},
                                                                            {"quadrilateralsq2", {quadrilateral, 9}},
                                                                            {"tetrahedra", {tetrahedron, 4}},
                                                                            {"tetrahedrap2", {tetrahedron, 10}},
                                                                            {"pyramids", {pyramid, 5}},
                                                                            {"prisms", {prism, 6}},
                                                                            {"pentahedra", {prism, 6}},
                                                                            {"hexahedra", {hexahedron, 8}},
                                                                            {"hexaedra", {hexahedron, 8}},
                                                                            {"hexahedraq2", {hexahedron, 27}}};
  return keywords;
}

void read_medit_vertices(Scanner& in, int dimension, MixedMesh& mesh) {
  if (dimension != 2 && dimension != 3) in.fail("expected Dimension 2 or 3 before the vertices");
  if (!mesh.points.empty()) in.fail("there is a second list of vertices");
  DataArray references{"medit:ref"};
  bool any = false;
  for (Index left = in.count("vertices", 6); left > 0; --left) {
    mesh.points.push_back(in.point(dimension));
    references.values.push_back(in.index("a reference number"));
    any = any || references.values.back() != 0;
  }
  if (any) mesh.labels.point_arrays.push_back(std::move(references));
}

void read_medit_elements(Scanner& in, ElementShape shape, int nodes, MixedMesh& mesh) {
  for (Index left = in.count("elements", 6); left > 0; --left) {
    for (int k = 0; k < nodes; ++k) {
      const Index node = in.index("a vertex number");
      if (node < 1 || node > std::ssize(mesh.points)) {
        in.fail("there is no vertex ", node, "; the numbers run from 1 to ", mesh.points.size());
      }
      mesh.nodes.push_back(node - 1);
    }
    mesh.close_element(shape);
    mesh.labels.regions.push_back(in.index("a reference number"));
  }
}

bool names_other_cells(const std::string& keyword) {
  for (const auto& [known, type] : medit_keywords()) {
    if (keyword.starts_with(known) && keyword.size() == known.size() + 2) return true;
  }
  return keyword.starts_with("poly");
}

}  // namespace

MixedMesh parse_medit(std::string_view text, Warnings* /*warnings*/) {
  Scanner in(text, '#');
  if (in.accept("MFEM")) in.fail("this is MFEM's format, not Medit's; export the mesh as VTK or Gmsh");
  in.expect("MeshVersionFormatted");
  in.integer("the version");
  MixedMesh mesh;
  int dimension = 0;
  while (!in.at_end() && !in.accept("End")) {
    const std::string keyword = lower_case(in.word("a keyword"));
    if (const auto type = medit_keywords().find(keyword); type != medit_keywords().end()) {
      read_medit_elements(in, type->second.first, type->second.second, mesh);
    } else if (keyword == "dimension") {
      dimension = in.index("the dimension");
    } else if (keyword == "vertices") {
      read_medit_vertices(in, dimension, mesh);
    } else if (to_number(keyword)) {
      in.fail("expected a keyword but found ", excerpt(keyword), "; the count above is too small");
    } else if (names_other_cells(keyword)) {
      in.fail("cells of the kind ", excerpt(keyword), " are not read; export a mesh of order 1 or 2");
    } else {
      while (to_number(in.peek())) in.word("a number");
    }
  }
  group_by_region(mesh);
  return mesh;
}

}  // namespace eikomesh::io
