#include <bit>

#include "eikomesh/io/detail/base64.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

void print_vtk_image(std::ostream& out, const Raster& raster) {
  const auto print_three = [&](std::string_view key, const auto& value) {
    out << ' ' << key << "=\"";
    for (int axis = 0; axis < 3; ++axis) write_number(out << (axis > 0 ? " " : ""), value(axis));
    out << '"';
  };
  const auto cells = [&](int axis) { return raster.box.side(axis) > 0 ? raster.shape[axis] : 0; };
  const std::string extent = message("0 ", cells(0), " 0 ", cells(1), " 0 ", cells(2));
  out << R"(<?xml version="1.0"?>)" << '\n'
      << R"(<VTKFile type="ImageData" version="1.0" header_type="UInt64" byte_order=")"
      << (std::endian::native == std::endian::big ? "BigEndian" : "LittleEndian") << "\">\n<ImageData WholeExtent=\""
      << extent << '"';
  print_three("Origin", [&](int axis) { return raster.box.lower[axis]; });
  print_three("Spacing", [&](int axis) { return cells(axis) > 0 ? raster.box.side(axis) / cells(axis) : 1; });
  const std::uint64_t size = raster.values.size() * sizeof(double);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof size);
  bytes.append(reinterpret_cast<const char*>(raster.values.data()), size);
  std::string digits;
  encode_base64(bytes, digits);
  out << ">\n<Piece Extent=\"" << extent << "\">\n"
      << R"(<CellData Scalars="u"><DataArray type="Float64" Name="u" format="binary">)" << digits
      << "</DataArray></CellData>\n</Piece>\n</ImageData>\n</VTKFile>\n";
}

}  // namespace eikomesh::io
