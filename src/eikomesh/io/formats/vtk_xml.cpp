// VTK's XML formats for unstructured grids and polygonal data, in every encoding. VTK's own readers allocate whatever
// the headers claim, so only its decompressors are used.

#include <vtkCallbackCommand.h>
#include <vtkLZ4DataCompressor.h>
#include <vtkLZMADataCompressor.h>
#include <vtkNew.h>
#include <vtkSmartPointer.h>
#include <vtkZLibDataCompressor.h>

#include <algorithm>
#include <set>

#include "eikomesh/io/detail/base64.h"
#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/detail/xml.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/vtk_cells.h"

namespace eikomesh::io {

namespace {

vtkSmartPointer<vtkDataCompressor> compressor_named(std::string_view name) {
  if (name.empty()) return nullptr;
  vtkSmartPointer<vtkDataCompressor> compressor;
  if (name == "vtkZLibDataCompressor") compressor = vtkSmartPointer<vtkZLibDataCompressor>::New();
  if (name == "vtkLZ4DataCompressor") compressor = vtkSmartPointer<vtkLZ4DataCompressor>::New();
  if (name == "vtkLZMADataCompressor") compressor = vtkSmartPointer<vtkLZMADataCompressor>::New();
  if (!compressor)
    throw InputError(message("the compressor ", excerpt(name), " is not known; save the file with zlib"));
  // VTK prints the errors that nothing observes.
  compressor->AddObserver(vtkCommand::ErrorEvent, vtkNew<vtkCallbackCommand>());
  return compressor;
}

[[noreturn]] void refuse_element(const XmlElement& element, const std::string& cause) {
  const std::string_view name = element.attribute("Name");
  throw InputError(
      message("line ", element.line, ": ", name.empty() ? element.name : "array " + excerpt(name), " ", cause));
}

Index count_attribute(const XmlElement& element, std::string_view key, Index absent = 0) {
  const std::string_view text = trimmed(element.attribute(key));
  const Index count = text.empty() ? absent : to_index(to_number(text).value_or(-1)).value_or(-1);
  if (count < 0)
    refuse_element(element, message("has ", key, " = ", excerpt(text), ", which is not a count below 2^31"));
  return count;
}

class XmlVtkReader {
 public:
  XmlVtkReader(std::string_view data, Warnings* warnings)
      : root_(parse_xml(data, "AppendedData", appended_)),
        warnings_(warnings),
        big_endian_(root_.attribute("byte_order") == "BigEndian"),
        header_{'u', root_.attribute("header_type") == "UInt64" ? 8 : 4, big_endian_},
        compressor_(compressor_named(root_.attribute("compressor"))),
        bytes_left_(std::min(1000 * data.size() + 1000000, std::size_t{16} << 30)) {
    appended_.remove_prefix(std::min(appended_.find('_'), appended_.size() - 1) + 1);
    collect_offsets(root_);
  }

  MixedMesh read() {
    const std::string_view type = root_.attribute("type");
    if (type != "UnstructuredGrid" && type != "PolyData") {
      throw InputError(
          message("a VTK file of the type ", excerpt(type), " is not read; save it as one UnstructuredGrid"));
    }
    const XmlElement& dataset = root_.child(type);
    for (const XmlElement& piece : dataset.children) {
      if (piece.name == "Piece") read_piece(piece, type == "PolyData");
    }
    std::vector<DataArray> field_arrays;
    for (const XmlElement& array : dataset.child("FieldData").children) {
      const std::string name(array.attribute("Name"));
      if (name.starts_with("eikomesh:")) field_arrays.push_back({name, 1, values_of(array)});
    }
    label_vtk_mesh(mesh_, field_arrays, warnings_);
    return std::move(mesh_);
  }

 private:
  /// The end of the appended data, for an element with no valid offset.
  std::size_t offset_of(const XmlElement& element) const {
    const double offset = to_number(trimmed(element.attribute("offset"))).value_or(-1);
    return offset >= 0 && offset < static_cast<double>(appended_.size()) ? static_cast<std::size_t>(offset)
                                                                         : appended_.size();
  }

  void collect_offsets(const XmlElement& element) {
    offsets_.insert(offset_of(element));
    for (const XmlElement& child : element.children) collect_offsets(child);
  }

  std::string decompress(Scanner& in) {
    const Index blocks = in.plausible(in.whole(header_, "a count"), "blocks", header_.size);
    const std::size_t block_size = in.whole(header_, "a size");
    const std::size_t last_size = in.whole(header_, "a size");
    std::vector<std::size_t> packed_sizes(blocks);
    for (std::size_t& size : packed_sizes) size = in.whole(header_, "a size");
    std::string bytes;
    for (Index block = 0; block < blocks; ++block) {
      const std::string_view packed = in.bytes(packed_sizes[block], "a block");
      const std::size_t size = block + 1 == blocks && last_size != 0 ? last_size : block_size;
      spend(size);
      bytes.resize(bytes.size() + size);
      if (compressor_->Uncompress(reinterpret_cast<const unsigned char*>(packed.data()), packed.size(),
                                  reinterpret_cast<unsigned char*>(&bytes[bytes.size() - size]), size) != size) {
        in.fail("a compressed block is damaged");
      }
    }
    return bytes;
  }

  /// Compression, and arrays that share their appended data, can expand far beyond the size of the file.
  void spend(std::size_t bytes) {
    if (bytes > bytes_left_) throw InputError("it unpacks to over 1000 times the file's size, or over 16 GiB");
    bytes_left_ -= bytes;
  }

  std::vector<double> binary_values(std::string_view bytes, const Scalar& type) {
    Scanner in(bytes);
    in.set_binary(true);
    if (compressor_) return type.decode_all(decompress(in));
    const std::string_view body = in.bytes(in.whole(header_, "a size"), "the values");
    spend(body.size());
    return type.decode_all(body);
  }

  std::vector<double> appended_values(const XmlElement& array, const Scalar& type) {
    const std::size_t offset = offset_of(array);
    if (offset == appended_.size())
      throw InputError("its offset lies outside the appended data; the file is cut short");
    const std::string_view data = appended_.substr(offset);
    if (root_.child("AppendedData").attribute("encoding") == "raw") return binary_values(data, type);
    const auto next = offsets_.upper_bound(offset);
    const std::string_view digits = next == offsets_.end() ? data : data.substr(0, *next - offset);
    spend(digits.size());
    return binary_values(decode_base64(digits), type);
  }

  std::vector<double> values_of(const XmlElement& array) {
    const auto type = scalar_named(array.attribute("type"), big_endian_);
    if (!type)
      refuse_element(array, message("has the type ", excerpt(array.attribute("type")), ", which is not numeric"));
    try {
      if (array.attribute("format") == "appended") return appended_values(array, *type);
      if (array.attribute("format") == "binary") return binary_values(decode_base64(array.text), *type);
      std::vector<double> values;
      for (Scanner in(array.text); !in.at_end();) values.push_back(in.number("a number"));
      return values;
    } catch (const InputError& error) {
      refuse_element(array, message("cannot be read; within it, ", error.what()));
    }
  }

  std::vector<double> values_of(const XmlElement& array, std::size_t count) {
    std::vector<double> values = values_of(array);
    if (values.size() != count) {
      refuse_element(array, message("has ", values.size(), " values, but its Piece announces ", count));
    }
    return values;
  }

  void read_cells(const XmlElement& piece, std::string_view list, std::span<const double> type, Index first_node) {
    const Index count = count_attribute(piece, message("NumberOf", list));
    if (count == 0) return;
    const auto array = [&](std::string_view name) -> const XmlElement& {
      for (const XmlElement& child : piece.child(list).children) {
        if (child.attribute("Name") == name) return child;
      }
      refuse_element(piece, message("lacks the array '", name, "' in ", list));
    };
    const VtkCells cells{values_of(array("connectivity")), values_of(array("offsets"), count)};
    if (!type.empty()) return add_vtk_cells(mesh_, cells, type, first_node);
    add_vtk_cells(mesh_, cells, values_of(array("types"), count), first_node);
  }

  /// Later pieces have the same arrays in the same order, and extend them.
  void read_arrays(const XmlElement& list, std::size_t rows, std::vector<DataArray>& arrays) {
    std::size_t position = 0;
    for (const XmlElement& element : list.children) {
      const std::string name(element.attribute("Name"));
      if (!scalar_named(element.attribute("type"), false)) {
        warn(warnings_, message("array ", excerpt(name), " does not hold numbers and is left out"));
        continue;
      }
      const int components = count_attribute(element, "NumberOfComponents", 1);
      if (position == arrays.size()) arrays.push_back({name, components});
      DataArray& array = arrays[position++];
      if (array.name != name)
        refuse_element(element, "is not among the arrays of the first Piece, or not in their order");
      const std::vector<double> values = values_of(element, rows * components);
      array.values.insert(array.values.end(), values.begin(), values.end());
    }
  }

  void read_piece(const XmlElement& piece, bool polydata) {
    const auto first_node = static_cast<Index>(mesh_.points.size());
    const Index first_cell = mesh_.size();
    const std::size_t nodes = count_attribute(piece, "NumberOfPoints");
    if (nodes == 0) return;
    if (piece.child("Points").children.empty()) refuse_element(piece, "has no Points");
    add_vtk_points(mesh_, values_of(piece.child("Points").children[0], 3 * nodes));
    constexpr std::array lists{"Verts", "Lines", "Polys", "Strips"};
    for (int k = 0; polydata && k < 4; ++k) read_cells(piece, lists[k], {&vtk_polydata_types[k], 1}, first_node);
    if (!polydata) read_cells(piece, "Cells", {}, first_node);
    read_arrays(piece.child("PointData"), nodes, mesh_.labels.point_arrays);
    read_arrays(piece.child("CellData"), mesh_.size() - first_cell, mesh_.labels.cell_arrays);
  }

  std::string_view appended_;
  std::set<std::size_t> offsets_;  ///< Where in the appended data arrays start.
  XmlElement root_;
  Warnings* warnings_;
  bool big_endian_;
  Scalar header_;
  vtkSmartPointer<vtkDataCompressor> compressor_;
  std::size_t bytes_left_;
  MixedMesh mesh_;
};

}  // namespace

MixedMesh parse_vtk_xml(std::string_view data, Warnings* warnings) { return XmlVtkReader(data, warnings).read(); }

}  // namespace eikomesh::io
