#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/io/input.h"

namespace eikomesh::testing {

/// The samples hold the same few things in every format. The binary and generated ones come from Gmsh, VTK,
/// NumPy, Pillow, tifffile, rasterio, nibabel, segyio and pyshp, so that the readers are held to other programs'
/// output.
inline std::filesystem::path sample(std::string_view name) {
  return std::filesystem::path(EIKOMESH_SOURCE_DIR) / "tests/io/samples" / name;
}

inline std::vector<std::filesystem::path> samples(std::string_view prefix) {
  std::vector<std::filesystem::path> paths;
  for (const auto& entry : std::filesystem::directory_iterator(sample(""))) {
    if (entry.path().filename().string().starts_with(prefix)) paths.push_back(entry.path());
  }
  if (paths.empty()) throw Error("no samples");
  std::ranges::sort(paths);
  return paths;
}

/// Every occurrence is replaced, and there must be one.
inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  std::size_t position = text.find(from);
  if (position == std::string::npos) throw Error("nothing to replace");
  for (; position != std::string::npos; position = text.find(from, position + to.size())) {
    text.replace(position, from.size(), to);
  }
  return text;
}

inline std::string edited_sample(std::string_view name, std::string_view from, std::string_view to) {
  return replaced(read_bytes(sample(name)), from, to);
}

inline bool mentions(const Warnings& warnings, std::string_view words) {
  return std::ranges::any_of(warnings, [&](const std::string& text) { return text.find(words) != std::string::npos; });
}

}  // namespace eikomesh::testing
