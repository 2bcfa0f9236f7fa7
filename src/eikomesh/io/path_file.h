#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "eikomesh/analysis/path.h"

namespace eikomesh {

/// Writes paths as VTP if the file's name ends in .vtp, and otherwise as CSV with 2 or 3 `coordinates`.
/// `names` holds the name of each path's receiver. VTP leaves out a receiver without a path; CSV gives it one row.
void write_paths(const std::filesystem::path& file, std::span<const Path> paths, std::span<const std::string> names,
                 int coordinates = 3);

}  // namespace eikomesh
