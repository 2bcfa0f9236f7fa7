#include "eikomesh/io/detail/companions.h"

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {
namespace {

VtkDataset parse_either_vtk(std::string bytes, Warnings* warnings) {
  const std::string data = decode_if_text(std::move(bytes));
  // VTK's two formats are often saved under each other's extension.
  const std::string_view content =
      std::string_view(data).substr(std::min(data.find_first_not_of(" \t\r\n"), data.size()));
  return content.starts_with('<') ? parse_vtk_xml(content, warnings) : parse_vtk_legacy(data, warnings);
}

}  // namespace

std::filesystem::path sibling_file(const std::filesystem::path& path, std::string extension) {
  std::filesystem::path own_case = std::filesystem::path(path).replace_extension(extension);
  for (char& c : extension) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  std::filesystem::path other_case = std::filesystem::path(path).replace_extension(extension);
  if (path.extension().string() != extension_of(path)) std::swap(own_case, other_case);
  // Files that come from a system which ignores case may mix the two.
  std::error_code error;
  return std::filesystem::exists(own_case, error) || !std::filesystem::exists(other_case, error) ? own_case
                                                                                                 : other_case;
}

std::filesystem::path named_file(const std::filesystem::path& path, const std::string& name) {
  std::filesystem::path named = path.parent_path() / name;
  std::error_code error;
  if (name.find("://") == std::string::npos && std::filesystem::is_regular_file(named, error)) return named;
  throw InputError(message("it names ", excerpt(name), ", which is not a file on this machine; copy that beside it"));
}

VtkDataset read_vtk(const std::filesystem::path& path, std::string bytes, Warnings* warnings) {
  VtkDataset whole = parse_either_vtk(std::move(bytes), warnings);
  std::uintmax_t bytes_left = max_file_bytes;
  for (const std::string& name : whole.piece_files) {
    std::string more = read_bytes(named_file(path, name), bytes_left);
    bytes_left -= more.size();
    VtkDataset piece = naming_file(name, [&] { return parse_either_vtk(std::move(more), warnings); });
    if (!piece.piece_files.empty())
      throw InputError(message("its piece ", excerpt(name), " is itself a parallel file"));
    append_piece(whole, std::move(piece));
  }
  return whole;
}

}  // namespace eikomesh::io
