// PLY, as text or binary. Further numbers on vertices and faces become arrays.

#include <algorithm>
#include <bit>
#include <set>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

struct PlyProperty {
  Scalar type{};
  std::optional<Scalar> length_type{};  ///< Set for a list.
  DataArray array{};
};

struct PlyElement {
  std::string name{};
  Index count = 0;
  std::vector<PlyProperty> properties{};
};

PlyProperty read_ply_property(Scanner& in, bool big_endian) {
  const auto read_type = [&] {
    const std::string_view name = in.word("a type");
    const auto type = scalar_named(name, big_endian);
    if (!type) in.fail("expected a type such as float but found ", excerpt(name));
    return *type;
  };
  PlyProperty property;
  if (in.accept("list")) property.length_type = read_type();
  property.type = read_type();
  property.array.name = to_utf8(std::string(in.word("a name")));
  return property;
}

std::vector<PlyElement> read_ply_header(Scanner& in) {
  in.expect("ply");
  std::string format;
  std::vector<PlyElement> elements;
  for (; !in.accept("end_header"); in.line()) {
    if (in.accept("format")) {
      format = lower_case(in.word("the format"));
    } else if (in.accept("element")) {
      const std::string name = lower_case(in.word("a name"));
      elements.push_back({name, in.count("elements")});
    } else if (!elements.empty() && in.accept("property")) {
      elements.back().properties.push_back(read_ply_property(in, format == "binary_big_endian"));
    } else {
      in.word("end_header");
    }
  }
  if (format != "ascii" && format != "binary_little_endian" && format != "binary_big_endian") {
    in.fail("the format must be ascii, binary_little_endian or binary_big_endian");
  }
  in.line();
  in.set_binary(format != "ascii");
  return elements;
}

void read_ply_list(Scanner& in, const PlyProperty& property, bool of_corners, MixedMesh& mesh) {
  const Index length = in.plausible(in.whole(*property.length_type, "the length of a list"), "entries");
  for (Index k = 0; k < length; ++k) {
    const double value = in.value(property.type, "an entry of a list");
    if (!of_corners) continue;
    if (!to_index(value)) in.fail(value, " is not a vertex number");
    mesh.nodes.push_back(static_cast<Index>(value));
  }
  if (of_corners) mesh.close_element(ElementShape::polygon);
}

void read_ply_rows(Scanner& in, PlyElement& element, MixedMesh& mesh) {
  if (element.name == "tristrips") in.fail("triangle strips are not read; export the surface with faces");
  for (Index row = 0; row < element.count && !element.properties.empty(); ++row) {
    for (PlyProperty& property : element.properties) {
      if (property.length_type) {
        const bool of_corners = element.name == "face" && lower_case(property.array.name).starts_with("vertex_ind");
        read_ply_list(in, property, of_corners, mesh);
      } else {
        property.array.values.push_back(in.value(property.type, "a value"));
      }
    }
  }
}

void print_binary(std::ostream& out, auto value) { out.write(reinterpret_cast<const char*>(&value), sizeof value); }

/// A property has one number, and a name without blanks that no other has.
void declare_ply_arrays(std::ostream& out, std::span<const DataArray> arrays) {
  std::set<std::string> taken{"x", "y", "z"};
  for (const DataArray& array : arrays) {
    for (int k = 0; k < array.components; ++k) {
      std::string name = array.components > 1 ? message(array.name, "_", k) : array.name;
      std::ranges::replace_if(
          name, [](unsigned char c) { return c <= ' '; }, '_');
      while (name.empty() || !taken.insert(name).second) name += '_';
      out << "property double " << name << '\n';
    }
  }
}

void print_ply_values(std::ostream& out, std::span<const DataArray> arrays, std::size_t row) {
  for (const DataArray& array : arrays) {
    for (int k = 0; k < array.components; ++k) print_binary(out, array.values[row * array.components + k]);
  }
}

}  // namespace

MixedMesh parse_ply(std::string_view data, Warnings* /*warnings*/) {
  Scanner in(data);
  MixedMesh mesh;
  for (PlyElement& element : read_ply_header(in)) {
    read_ply_rows(in, element, mesh);
    const bool vertices = element.name == "vertex";
    if (!vertices && element.name != "face") continue;
    int coordinates = 0;
    for (PlyProperty& property : element.properties) {
      if (property.length_type) continue;
      const std::string name = lower_case(property.array.name);
      if (vertices && (name == "x" || name == "y" || name == "z")) {
        mesh.points.resize(element.count);
        for (Index node = 0; node < element.count; ++node)
          mesh.points[node][name[0] - 'x'] = property.array.values[node];
        ++coordinates;
      } else {
        (vertices ? mesh.labels.point_arrays : mesh.labels.cell_arrays).push_back(std::move(property.array));
      }
    }
    if (vertices && coordinates < 2) throw InputError("the vertices lack the properties x and y");
  }
  if (!in.binary() && !in.at_end()) {
    in.fail("found ", excerpt(in.word("")), " after the last element; a count in the header is too small");
  }
  return mesh;
}

void print_ply(std::ostream& out, const Mesh& mesh) {
  if (mesh.dimension() != 2) throw InputError("PLY holds surfaces, not tetrahedra; write a .vtu or .msh file");
  const Labels& labels = mesh.labels();
  out << "ply\nformat binary_" << (std::endian::native == std::endian::big ? "big" : "little") << "_endian 1.0\n";
  out << "element vertex " << mesh.node_count() << "\nproperty double x\nproperty double y\nproperty double z\n";
  declare_ply_arrays(out, labels.point_arrays);
  // Cell arrays are left out, as meshio cannot read a binary file whose faces have values.
  out << "element face " << mesh.cell_count() << "\nproperty list uchar int vertex_indices\n";
  out << "end_header\n";
  for (Index node = 0; node < mesh.node_count(); ++node) {
    print_binary(out, mesh.point(node));
    print_ply_values(out, labels.point_arrays, node);
  }
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    out.put(3);
    for (const Index node : mesh.cell(cell)) print_binary(out, node);
  }
}

}  // namespace eikomesh::io
