// NumPy's .npy, versions 1 to 3: a Python dictionary that describes the array, then its bytes.

#include <algorithm>
#include <bit>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";

/// The header from the value of a key onward.
std::string_view npy_value(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == std::string_view::npos)
    throw InputError(message("the header lacks '", key, "'; save the array with numpy.save"));
  return trimmed(header.substr(colon + 1));
}

Scalar npy_type(std::string_view header) {
  std::string_view name = npy_value(header, "descr");
  if (!name.empty()) name = name.substr(1, name.find(name[0], 1) - 1);
  if (name.empty() || !is_among(name.substr(1), "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8")) {
    throw InputError(message("values of the type ", excerpt(name), " are not read; save the array with astype(float)"));
  }
  return {name[1] == 'b' ? 'u' : name[1], name[2] - '0', name[0] == '>'};
}

/// Axes of length 1 are dropped from an array that has more than three, the outer ones first.
std::vector<std::int64_t> npy_shape(std::string_view header) {
  std::string tuple(npy_value(header, "shape"));
  tuple.resize(std::min(tuple.find(')'), tuple.size()));
  std::ranges::replace_if(
      tuple, [](char c) { return c == '(' || c == ',' || c == 'L'; }, ' ');
  std::vector<std::int64_t> shape;
  for (Scanner in(tuple); !in.at_end();) shape.push_back(in.integer("the length of an axis"));
  while (shape.size() > 3 && std::ranges::count(shape, 1) > 0)
    shape.erase(shape.front() != 1 && shape.back() == 1 ? shape.end() - 1 : std::ranges::find(shape, 1));
  if (shape.size() > 3) throw InputError(message("the array has ", shape.size(), " axes; a raster has two or three"));
  return shape;
}

}  // namespace

PixelGrid parse_npy(std::string_view data) {
  if (data.starts_with("PK")) throw InputError("this is an .npz archive; save the one array with numpy.save");
  if (!data.starts_with(npy_magic)) throw InputError("this is not a NumPy file; save the array with numpy.save");
  Scanner in(data);
  in.set_binary(true);
  const char version = in.bytes(npy_magic.size() + 2, "the version")[npy_magic.size()];
  const std::string_view header = in.bytes(in.whole({'u', version == 1 ? 2 : 4}, "the header's length"), "the header");
  const Scalar type = npy_type(header);
  std::vector<std::int64_t> shape = npy_shape(header);
  const int first_axis = 3 - static_cast<int>(shape.size());
  const bool reversed = npy_value(header, "fortran_order").starts_with("True") && shape.size() > 1;
  if (reversed) std::ranges::reverse(shape);
  shape.insert(shape.begin(), first_axis, 1);

  PixelGrid grid{.axes = 3 - first_axis, .origin = RasterOrigin::bottom};
  grid.set_shape(shape[0], shape[1], shape[2]);
  in.plausible(static_cast<std::int64_t>(grid.size()), "values", type.size);
  grid.values = type.decode_all(in.bytes(grid.size() * type.size, "the values"));
  if (reversed) grid.swap_axes(first_axis, 2);
  // An array of zeros and ones is a mask, whatever its type.
  if (type.kind == 'u' && type.size <= 2 && std::ranges::max(grid.values) > 1) grid.white = (1 << 8 * type.size) - 1;
  return grid;
}

void print_npy(std::ostream& out, std::span<const double> values, std::span<const int> shape) {
  std::string header = message("{'descr': '", std::endian::native == std::endian::big ? ">" : "<",
                               "f8', 'fortran_order': False, 'shape': (");
  std::size_t size = 1;
  for (const int length : shape) {
    header += message(length, ", ");
    size *= length;
  }
  if (size != values.size()) throw InputError(message("there are ", values.size(), " values for a shape of ", size));
  header += "), }";
  // The values start at a multiple of 64 bytes.
  header.append(63 - (npy_magic.size() + 4 + header.size()) % 64, ' ') += '\n';
  out << npy_magic << '\1' << '\0' << static_cast<char>(header.size() % 256) << static_cast<char>(header.size() / 256)
      << header;
  out.write(reinterpret_cast<const char*>(values.data()), static_cast<std::streamsize>(values.size_bytes()));
}

}  // namespace eikomesh::io
