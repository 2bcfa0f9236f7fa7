// VTK's XML formats for every kind of grid and for polygonal data, in every encoding. VTK's own readers allocate
// whatever the headers claim, so only its decompressors are used.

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

template <std::size_t Count>
std::array<double, Count> numbers_attribute(const XmlElement& element, std::string_view key,
                                            std::array<double, Count> numbers) {
  Scanner in(element.attribute(key));
  for (std::size_t k = 0; k < Count && (k > 0 || !in.at_end()); ++k) {
    const std::optional<double> number = in.at_end() ? std::nullopt : to_number(in.word("a number"));
    if (!number) refuse_element(element, message("needs ", Count, " numbers for ", key));
    numbers[k] = *number;
  }
  return numbers;
}

/// The counts of a structured piece, and for image data where its points are.
VtkLattice lattice_of(const XmlElement& dataset, const XmlElement& piece) {
  const auto extent = numbers_attribute<6>(piece, "Extent", numbers_attribute<6>(dataset, "WholeExtent", {}));
  const auto spacing = numbers_attribute<3>(dataset, "Spacing", {1, 1, 1});
  const auto direction = numbers_attribute<9>(dataset, "Direction", {1, 0, 0, 0, 1, 0, 0, 0, 1});
  VtkLattice lattice{.origin = numbers_attribute<3>(dataset, "Origin", {})};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    lattice.counts[axis] = to_index(extent[2 * axis + 1] - extent[2 * axis] + 1).value_or(0);
    for (std::size_t k = 0; k < 3; ++k) {
      lattice.steps[axis][k] = direction[3 * k + axis] * spacing[axis];
      lattice.origin[k] += extent[2 * axis] * lattice.steps[axis][k];
    }
  }
  return lattice;
}

class XmlVtkReader {
 public:
  XmlVtkReader(std::string_view data, Warnings* warnings)
      : root_(parse_xml(data, "AppendedData", appended_)),
        warnings_(warnings),
        big_endian_(root_.attribute("byte_order") == "BigEndian"),
        header_{'u', root_.attribute("header_type") == "UInt64" ? 8 : 4, big_endian_},
        compressor_(compressor_named(root_.attribute("compressor"))),
        file_bytes_(data.size()),
        bytes_left_(std::min(1000 * data.size() + 1000000, std::size_t{16} << 30)) {
    appended_.remove_prefix(std::min(appended_.find('_'), appended_.size() - 1) + 1);
    collect_offsets(root_);
  }

  VtkDataset read() {
    const std::string_view type = root_.attribute("type");
    constexpr std::string_view kinds = "UnstructuredGrid PolyData ImageData RectilinearGrid StructuredGrid";
    const bool is_parallel = type.starts_with('P') && is_among(type.substr(1), kinds);
    if (!is_parallel && !is_among(type, kinds)) {
      throw InputError(
          message("a VTK file of the type ", excerpt(type), " is not read; save it as one UnstructuredGrid"));
    }
    const XmlElement& dataset = root_.child(type);
    VtkDataset whole;
    for (const XmlElement& piece : dataset.children) {
      if (piece.name != "Piece") continue;
      if (is_parallel) {
        whole.piece_files.emplace_back(piece.attribute("Source"));
      } else {
        append_piece(whole, read_piece(dataset, piece));
      }
    }
    for (const XmlElement& array : dataset.child("FieldData").children) {
      const std::string name(array.attribute("Name"));
      if (name.starts_with("eikomesh:")) whole.field_arrays.push_back({name, 1, values_of(array)});
    }
    return whole;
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
    const auto type = scalar_named(array.attribute("type") == "Bit" ? "UInt8" : array.attribute("type"), big_endian_);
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
    if (array.attribute("type") == "Bit" && is_among(array.attribute("format"), "binary appended")) {
      spend(8 * values.size());
      std::string bytes;
      for (const double byte : values) bytes += static_cast<char>(static_cast<unsigned char>(byte));
      values = unpack_bits(bytes, count);
    }
    if (values.size() != count) {
      refuse_element(array, message("has ", values.size(), " values, but its Piece announces ", count));
    }
    return values;
  }

  void read_cells(const XmlElement& piece, std::string_view list, std::span<const double> type, MixedMesh& mesh) {
    const Index count = count_attribute(piece, message("NumberOf", list));
    if (count == 0) return;
    const auto array = [&](std::string_view name) -> const XmlElement& {
      for (const XmlElement& child : piece.child(list).children) {
        if (child.attribute("Name") == name) return child;
      }
      refuse_element(piece, message("lacks the array '", name, "' in ", list));
    };
    const VtkCells cells{values_of(array("connectivity")), values_of(array("offsets"), count)};
    if (!type.empty()) return add_vtk_cells(mesh, cells, type);
    add_vtk_cells(mesh, cells, values_of(array("types"), count));
  }

  /// A piece may have several lists of one kind, and a later array replaces an earlier one of its name, as in VTK.
  std::vector<DataArray> read_arrays(const XmlElement& piece, std::string_view kind, std::size_t rows) {
    std::vector<DataArray> arrays;
    for (const XmlElement& list : piece.children) {
      for (const XmlElement& element : list.name == kind ? std::span(list.children) : std::span<const XmlElement>()) {
        const std::string name(element.attribute("Name"));
        if (element.attribute("type") != "Bit" && !scalar_named(element.attribute("type"), false)) {
          warn(warnings_, message("array ", excerpt(name), " does not hold numbers and is left out"));
          continue;
        }
        if (!name.empty() && std::erase_if(arrays, [&](const DataArray& array) { return array.name == name; }) > 0)
          warn(warnings_, message("array ", excerpt(name), " is given twice in ", kind, ", and the last is used"));
        const int components = count_attribute(element, "NumberOfComponents", 1);
        arrays.push_back({name, components, values_of(element, rows * components)});
      }
    }
    return arrays;
  }

  void read_points(const XmlElement& piece, std::size_t count, MixedMesh& mesh) {
    if (piece.child("Points").children.empty()) refuse_element(piece, "has no Points");
    add_vtk_points(mesh, values_of(piece.child("Points").children[0], 3 * count));
  }

  void read_coordinates(const XmlElement& piece, const std::array<Index, 3>& counts, MixedMesh& mesh) {
    const std::vector<XmlElement>& arrays = piece.child("Coordinates").children;
    if (arrays.size() != 3) refuse_element(piece, "needs three arrays of Coordinates");
    add_rectilinear_grid(
        mesh, {values_of(arrays[0], counts[0]), values_of(arrays[1], counts[1]), values_of(arrays[2], counts[2])},
        file_bytes_);
  }

  VtkDataset read_piece(const XmlElement& dataset, const XmlElement& piece) {
    VtkDataset result{.file_bytes = file_bytes_};
    MixedMesh& mesh = result.mesh;
    std::size_t nodes = count_attribute(piece, "NumberOfPoints");
    std::size_t cells = 0;
    if (is_among(dataset.name, "UnstructuredGrid PolyData")) {
      if (nodes == 0) return result;
      read_points(piece, nodes, mesh);
      constexpr std::array lists{"Verts", "Lines", "Polys", "Strips"};
      for (int k = 0; dataset.name == "PolyData" && k < 4; ++k)
        read_cells(piece, lists[k], {&vtk_polydata_types[k], 1}, mesh);
      if (dataset.name != "PolyData") read_cells(piece, "Cells", {}, mesh);
      cells = mesh.size();
    } else {
      const VtkLattice lattice = lattice_of(dataset, piece);
      std::tie(nodes, cells) = std::pair(structured_points(lattice.counts), structured_cells(lattice.counts));
      spend(nodes);
      if (dataset.name == "ImageData") result.lattice = lattice;
      if (dataset.name == "RectilinearGrid") read_coordinates(piece, lattice.counts, mesh);
      if (dataset.name == "StructuredGrid") read_points(piece, nodes, mesh), add_structured_cells(mesh, lattice.counts);
    }
    mesh.labels.point_arrays = read_arrays(piece, "PointData", nodes);
    mesh.labels.cell_arrays = read_arrays(piece, "CellData", cells);
    return result;
  }

  std::string_view appended_;
  std::set<std::size_t> offsets_;  ///< Where in the appended data arrays start.
  XmlElement root_;
  Warnings* warnings_;
  bool big_endian_;
  Scalar header_;
  vtkSmartPointer<vtkDataCompressor> compressor_;
  std::size_t file_bytes_;
  std::size_t bytes_left_;
};

}  // namespace

VtkDataset parse_vtk_xml(std::string_view data, Warnings* warnings) { return XmlVtkReader(data, warnings).read(); }

}  // namespace eikomesh::io
