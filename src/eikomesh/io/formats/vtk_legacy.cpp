// VTK's legacy format, versions 1 to 5.1, as text or binary. VTK's own reader allocates whatever a header claims, and
// changes the locale of the whole program while it runs.

#include <algorithm>
#include <charconv>
#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/vtk_cells.h"

namespace eikomesh::io {

namespace {

/// Names have "%20" for a blank, and so on.
std::string without_percent_escapes(std::string_view name) {
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i) {
    unsigned char code = 0;
    const char* const digits = name.data() + i + 1;
    const bool escaped =
        name[i] == '%' && i + 2 < name.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    plain += escaped ? static_cast<char>(code) : name[i];
    if (escaped) i += 2;
  }
  return to_utf8(plain);
}

class LegacyVtkReader {
 public:
  LegacyVtkReader(std::string_view data, Warnings* warnings)
      : in_(data), warnings_(warnings), file_bytes_(data.size()) {}

  VtkDataset read() {
    read_header();
    while (!in_.at_end()) {
      const std::string keyword = lower_case(in_.word("a keyword"));
      if (!read_structure(keyword) && !read_grid(keyword) && !read_attribute(keyword)) {
        in_.fail("expected a keyword such as POINTS or SCALARS but found ", excerpt(keyword),
                 "; check the count above");
      }
    }
    if (!cells_.ends.empty() && types_.size() != cells_.ends.size()) {
      in_.fail("there are ", types_.size(), " CELL_TYPES for ", cells_.ends.size(),
               " cells; the file is cut short or damaged");
    }
    add_vtk_cells(mesh_, cells_, types_);
    for (int k = 0; k < 4; ++k) add_vtk_cells(mesh_, polydata_[k], {&vtk_polydata_types[k], 1});
    if (kind_ == "structured_grid") add_structured_cells(mesh_, lattice_.counts);
    if (kind_ == "rectilinear_grid") add_rectilinear_grid(mesh_, coordinates_, file_bytes_);
    const std::optional<VtkLattice> lattice = kind_ == "structured_points" ? std::optional(lattice_) : std::nullopt;
    return {std::move(mesh_), lattice, std::move(field_arrays_), {}, file_bytes_};
  }

 private:
  void read_header() {
    in_.at_end();
    if (lower_case(in_.line()).find("vtk") == std::string::npos) in_.fail("expected '# vtk DataFile Version'");
    in_.line();
    if (in_.accept("binary")) {
      in_.set_binary(true);
    } else {
      in_.expect("ASCII");
    }
    in_.expect("DATASET");
    kind_ = lower_case(in_.word("a kind of dataset"));
    if (!is_among(kind_, "polydata unstructured_grid structured_points structured_grid rectilinear_grid"))
      in_.fail("a dataset of the kind ", excerpt(kind_), " is not read; save it as an UNSTRUCTURED_GRID");
  }

  /// Binary values may look like blanks, so nothing is skipped unless the keyword is there.
  bool accept_before_data(std::string_view keyword) { return Scanner(in_).accept(keyword) && in_.accept(keyword); }

  /// The values that start on the next line.
  std::vector<double> read_values(std::int64_t count, std::string_view type_name) {
    if (lower_case(type_name) == "bit") return read_bits(count);
    const auto type = scalar_named(type_name, true);
    if (!type) in_.fail("values of the type ", excerpt(type_name), " are not read; save them as int, float or double");
    if (in_.binary()) in_.line();
    std::vector<double> values(in_.plausible(count, "values", in_.binary() ? type->size : 2));
    for (double& value : values) value = in_.value(*type, "a value");
    return values;
  }

  std::vector<double> read_bits(std::int64_t count) {
    if (!in_.binary()) return read_values(count, "int");
    in_.line();
    return unpack_bits(in_.bytes(in_.plausible((count + 7) / 8, "bytes"), "the bits"), count);
  }

  bool read_grid(const std::string& keyword) {
    if (keyword == "dimensions") {
      for (Index& count : lattice_.counts) count = in_.index("a number of points");
    } else if (keyword == "origin") {
      lattice_.origin = in_.point();
    } else if (keyword == "spacing" || keyword == "aspect_ratio") {
      for (int axis = 0; axis < 3; ++axis) lattice_.steps[axis][axis] = in_.number("a spacing");
    } else if (is_among(keyword, "x_coordinates y_coordinates z_coordinates")) {
      components_ = 1;
      coordinates_[keyword[0] - 'x'] = read_typed_values(in_.count("coordinates"));
    } else {
      return false;
    }
    return true;
  }

  std::vector<double> read_typed_values(std::int64_t count) {
    std::vector<double> values = read_values(count, in_.word("a type"));
    skip_metadata();
    return values;
  }

  void skip_metadata() {
    if (!in_.accept("metadata")) return;
    in_.line();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      // A component without a name has an empty line, which does not end the block.
      if (line != "COMPONENT_NAMES") continue;
      for (Index left = in_.plausible(components_, "names"); left > 0; --left) in_.line();
    }
  }

  VtkCells read_cells() {
    const Index count = in_.count("cells");
    const Index size = in_.count("cell entries");
    VtkCells cells;
    if (accept_before_data("OFFSETS")) {
      cells.ends = read_typed_values(count);
      if (count > 0) cells.ends.erase(cells.ends.begin());
      in_.expect("CONNECTIVITY");
      cells.connectivity = read_typed_values(size);
      return cells;
    }
    const std::vector<double> list = read_values(size, "int");
    for (auto entry = list.begin(); entry != list.end();) {
      const Index length = to_index(*entry++).value_or(-1);
      if (length < 0 || length > list.end() - entry)
        in_.fail("cell ", cells.ends.size(), " runs past the list of cells");
      cells.connectivity.insert(cells.connectivity.end(), entry, entry + length);
      cells.ends.push_back(static_cast<double>(cells.connectivity.size()));
      entry += length;
    }
    if (std::ssize(cells.ends) != count) in_.fail(count, " cells are announced, but there are ", cells.ends.size());
    return cells;
  }

  bool read_structure(const std::string& keyword) {
    constexpr std::array<std::string_view, 4> lists{"vertices", "lines", "polygons", "triangle_strips"};
    if (keyword == "points") {
      components_ = 3;
      add_vtk_points(mesh_, read_typed_values(std::int64_t{3} * in_.count("points", 3)));
    } else if (keyword == "cells") {
      cells_ = read_cells();
    } else if (keyword == "cell_types") {
      types_ = read_values(in_.count("cell types"), "int");
    } else if (const auto* const list = std::ranges::find(lists, keyword); list != lists.end()) {
      polydata_[list - lists.begin()] = read_cells();
    } else if (keyword == "point_data" || keyword == "cell_data") {
      arrays_ = keyword == "point_data" ? &mesh_.labels.point_arrays : &mesh_.labels.cell_arrays;
      rows_ = in_.index("a count");
    } else {
      return false;
    }
    return true;
  }

  std::string read_name() { return without_percent_escapes(in_.word("a name")); }

  /// In binary files a string's length takes 8, 4, 2 or 1 bytes, as its first two bits say.
  void skip_strings(std::int64_t count) {
    in_.line();
    for (Index left = in_.plausible(count, "strings"); left > 0; --left) {
      if (!in_.binary()) {
        in_.line();
        continue;
      }
      const auto first = static_cast<unsigned char>(in_.bytes(1, "a length")[0]);
      std::size_t length = first & 0x3F;
      for (const unsigned char byte : in_.bytes((8 >> (first >> 6)) - 1, "a length")) length = length << 8 | byte;
      in_.bytes(length, "a string");
    }
  }

  void read_array(const std::string& name, int components, std::int64_t rows, std::string_view type) {
    components_ = components;
    if (lower_case(type).ends_with("string")) {
      skip_strings(rows * components);
      if (arrays_ != &field_arrays_) warn(warnings_, message("array ", excerpt(name), " holds text and is left out"));
    } else {
      arrays_->push_back({name, components, read_values(rows * components, type)});
    }
    skip_metadata();
  }

  void read_field() {
    in_.word("a name");
    for (Index left = in_.count("arrays"); left > 0; --left) {
      const std::string name = read_name();
      if (name == "NULL_ARRAY") continue;
      const int components = in_.index("the number of components");
      const Index rows = in_.index("the number of tuples");
      read_array(name, components, rows, in_.word("a type"));
    }
  }

  bool read_attribute(const std::string& keyword) {
    static const std::map<std::string, int> fixed{{"vectors", 3},   {"normals", 3},    {"tensors", 9},
                                                  {"tensors6", 6},  {"global_ids", 1}, {"pedigree_ids", 1},
                                                  {"edge_flags", 1}};
    const char* const colour_type = in_.binary() ? "uchar" : "float";
    if (keyword == "field") {
      read_field();
    } else if (keyword == "lookup_table") {
      in_.word("a name");
      read_values(std::int64_t{4} * in_.count("colours"), colour_type);
    } else if (keyword == "scalars") {
      const std::string name = read_name();
      const std::string_view type = in_.word("a type");
      const int components = in_.at_line_end() ? 1 : in_.index("the number of components");
      if (accept_before_data("LOOKUP_TABLE")) in_.word("a name");
      read_array(name, components, rows_, type);
    } else if (fixed.contains(keyword) || keyword == "color_scalars" || keyword == "texture_coordinates") {
      const std::string name = read_name();
      const int components = fixed.contains(keyword) ? fixed.at(keyword) : in_.index("the number of components");
      read_array(name, components, rows_, keyword == "color_scalars" ? colour_type : in_.word("a type"));
      // These are bytes, which text has as fractions of 255.
      for (double& value :
           keyword == "color_scalars" && !in_.binary() ? std::span(arrays_->back().values) : std::span<double>())
        value = std::round(255 * value);
    } else {
      return false;
    }
    return true;
  }

  Scanner in_;
  Warnings* warnings_;
  std::size_t file_bytes_;
  std::string kind_;
  VtkLattice lattice_;
  std::array<std::vector<double>, 3> coordinates_;
  MixedMesh mesh_;
  VtkCells cells_;
  std::vector<double> types_;
  std::array<VtkCells, 4> polydata_;
  std::vector<DataArray> field_arrays_;
  std::vector<DataArray>* arrays_ = &field_arrays_;  ///< Where the next array goes.
  Index rows_ = 0;
  int components_ = 1;  ///< Of the array that was read last.
};

}  // namespace

VtkDataset parse_vtk_legacy(std::string_view data, Warnings* warnings) {
  return LegacyVtkReader(data, warnings).read();
}

}  // namespace eikomesh::io
