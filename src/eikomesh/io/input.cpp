#include "eikomesh/io/input.h"

#include <algorithm>
#include <cerrno>
#include <fstream>

#include "eikomesh/io/detail/companions.h"
#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

std::string read_bytes(const std::filesystem::path& path, std::uintmax_t max_bytes) {
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError(path.string() + ": this is a folder; name a file");
  std::ifstream in(path, std::ios::binary);
  if (!in) {
    throw InputError(message(path.string(), ": cannot be read: ", std::generic_category().message(errno),
                             "; check the path", errno == EACCES ? " and its permissions" : ""));
  }
  const auto check_size = [&](std::uintmax_t size) {
    if (size <= max_bytes) return;
    throw InputError(message(path.string(), ": the file is larger than the limit of ",
                             static_cast<double>(max_bytes) / (1 << 20), " MiB for its kind"));
  };
  // A pipe has no size, so it is read piece by piece.
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  std::size_t piece = error ? 0 : size;
  check_size(piece);
  std::string bytes;
  for (; in.peek() != std::ifstream::traits_type::eof(); piece = 0) {
    const std::size_t start = bytes.size();
    bytes.resize(start + std::max<std::size_t>(piece, 1 << 16));
    in.read(&bytes[start], static_cast<std::streamsize>(bytes.size() - start));
    bytes.resize(start + in.gcount());
    check_size(bytes.size());
  }
  if (in.bad()) throw InputError(message(path.string(), ": reading failed: ", std::generic_category().message(errno)));
  return bytes;
}

std::string read_text(const std::filesystem::path& path, std::uintmax_t max_bytes, Warnings* warnings) {
  std::string bytes = read_bytes(path, max_bytes);
  Warnings notes;
  std::string text = io::naming_file(path, [&] { return io::decode_text(std::move(bytes), &notes); });
  io::pass_on(path, notes, warnings);
  return text;
}

std::string io::format_of(const std::filesystem::path& path) {
  return extension_of(path) == ".gz" ? extension_of(path.stem()) + ".gz" : extension_of(path);
}

FileKind file_kind(const std::filesystem::path& path) {
  const std::string extension = io::format_of(path);
  if (io::is_among(extension, ".xdmf .xmf")) return FileKind::mesh;
  if (io::is_among(extension, io::mesh_extensions)) return FileKind::mesh;
  if (io::is_among(extension, io::outline_extensions)) return FileKind::outline;
  if (io::is_among(extension, io::array_extensions) || io::is_among(extension, io::image_extensions))
    return FileKind::raster;
  if (io::is_among(extension, io::table_extensions)) {
    const std::string text = read_text(path, max_text_bytes);
    return io::naming_file(path, [&] { return io::lists_points(text); }) ? FileKind::points : FileKind::raster;
  }
  throw InputError(message(path.string(), ": the extension is not that of a mesh (", io::mesh_extensions,
                           "), an outline (", io::outline_extensions, "), a raster (", io::array_extensions, " ",
                           io::image_extensions, ") or a table (", io::table_extensions, ")"));
}

std::vector<std::filesystem::path> companion_files(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  std::vector<std::filesystem::path> files;
  // The .node file of a .poly is left out: version 1 of a table's progress file has a digest of the inputs without it.
  for (const std::string_view family : {".node .ele", ".pts .elem .lon", ".shp .shx .dbf"}) {
    for (io::Scanner in(family); io::is_among(extension, family) && !in.at_end();) {
      if (const std::string other(in.word("an extension")); other != extension)
        files.push_back(io::sibling_file(path, other));
    }
  }
  // A file that cannot be read is refused when it is.
  try {
    if (io::is_among(extension, ".yaml .yml"))
      files.push_back(path.parent_path() / io::parse_ros_map(read_text(path, max_map_bytes)).image);
    if (!extension.starts_with(".pvt")) return files;
    for (const std::string& name : io::parse_vtk_xml(io::decode_if_text(read_bytes(path)), nullptr).piece_files)
      files.push_back(path.parent_path() / name);
  } catch (const InputError&) {
    return files;
  }
  return files;
}

std::string extension_of(const std::filesystem::path& path) { return io::lower_case(path.extension().string()); }

}  // namespace eikomesh
