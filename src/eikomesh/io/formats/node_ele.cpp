// The .node and .ele files of Shewchuk's Triangle and of Si's TetGen.

#include "eikomesh/io/detail/tags.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {
namespace {

/// A count that the header's line may leave out.
Index optional_count(Scanner& in, Index absent) { return in.at_line_end() ? absent : in.count("columns"); }

void read_attributes(Scanner& in, std::span<DataArray> arrays) {
  for (DataArray& array : arrays) {
    if (in.at_line_end()) in.fail("the line lacks its ", array.name);
    array.values.push_back(in.number("a number"));
  }
  if (!in.at_line_end()) in.fail("the line has more numbers than the header announces");
}

std::vector<DataArray> attribute_arrays(Index count) {
  std::vector<DataArray> arrays(count);
  for (Index k = 0; k < count; ++k) arrays[k].name = k == 0 ? "attribute" : message("attribute_", k + 1);
  return arrays;
}

Tags read_node_file(std::string_view text, MixedMesh& mesh, int& dimension) {
  Scanner in(text, '#');
  Index count = in.count("nodes", 6);
  dimension = optional_count(in, 2);
  if (dimension != 2 && dimension != 3) in.fail("the dimension must be 2 or 3");
  std::vector<DataArray>& arrays = mesh.labels.point_arrays = attribute_arrays(optional_count(in, 0));
  if (optional_count(in, 0) > 0) arrays.push_back({"marker"});
  Tags tags("node");
  for (; count > 0; --count) {
    tags.add(in.integer("a node's number"));
    mesh.points.push_back(in.point(dimension));
    read_attributes(in, arrays);
  }
  tags.finish(in);
  return tags;
}

/// The two programs, and their versions, list the nodes on the edges in different orders, so their places decide.
void order_edge_nodes(std::span<const Point> points, std::span<Index> element, std::size_t corners) {
  constexpr std::array<std::array<int, 2>, 6> edges{{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
  for (std::size_t k = corners; k < element.size(); ++k) {
    const Point middle = between(points[element[edges[k - corners][0]]], points[element[edges[k - corners][1]]], 0.5);
    std::swap(element[k], *std::ranges::min_element(element.subspan(k), {},
                                                    [&](Index node) { return distance(points[node], middle); }));
  }
}

void read_ele_file(std::string_view text, const Tags& tags, int dimension, MixedMesh& mesh) {
  Scanner in(text, '#');
  Index count = in.count("elements", 8);
  const Index size = optional_count(in, dimension + 1);
  if (size != 3 && size != 6 && (dimension == 2 || (size != 4 && size != 10)))
    in.fail("an element cannot have ", size, " nodes");
  const bool is_triangle = size == 3 || size == 6;
  mesh.labels.cell_arrays = attribute_arrays(optional_count(in, 0));
  for (; count > 0; --count) {
    in.integer("an element's number");
    for (Index k = 0; k < size; ++k) {
      const std::int64_t number = in.integer("a node's number");
      if (tags.find(number) == no_index)
        in.fail("the element has node ", number, ", which the .node file does not list");
      mesh.nodes.push_back(tags.find(number));
    }
    order_edge_nodes(mesh.points, std::span(mesh.nodes).last(size), is_triangle ? 3 : 4);
    mesh.close_element(is_triangle ? ElementShape::triangle : ElementShape::tetrahedron);
    read_attributes(in, mesh.labels.cell_arrays);
  }
  if (!in.at_end()) in.fail("there are more elements than the header announces");
}

}  // namespace

MixedMesh parse_node_ele(std::string_view node_text, std::string_view ele_text) {
  MixedMesh mesh;
  int dimension = 2;
  const Tags tags = naming_file("its .node file", [&] { return read_node_file(node_text, mesh, dimension); });
  naming_file("its .ele file", [&] { read_ele_file(ele_text, tags, dimension, mesh); });
  if (mesh.labels.cell_arrays.empty()) return mesh;
  const std::vector<double>& first = mesh.labels.cell_arrays[0].values;
  if (std::ranges::all_of(first, [](double value) { return to_index(value).has_value(); }))
    mesh.labels.regions.assign(first.begin(), first.end());
  group_by_region(mesh);
  return mesh;
}

}  // namespace eikomesh::io
