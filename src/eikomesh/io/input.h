#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "eikomesh/error.h"

namespace eikomesh {

inline constexpr std::uintmax_t max_file_bytes = std::uintmax_t{4} << 30;
/// For outlines and tables.
inline constexpr std::uintmax_t max_text_bytes = std::uintmax_t{256} << 20;
/// For the YAML of a ROS map, which is a few lines.
inline constexpr std::uintmax_t max_map_bytes = 1 << 16;
/// For XML, JSON and WKT.
inline constexpr int max_nesting = 64;

/// A whole file. Throws InputError if it is missing, unreadable, a folder or larger than `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::uintmax_t max_bytes = max_file_bytes);

/// A text file as UTF-8 with "\n" between lines and no byte-order mark. It may be saved as UTF-8, UTF-16, UTF-32 or
/// Windows-1252, with any line ends. The last is a guess, and gets a warning.
/// Throws InputError as read_bytes does, and for a file that is not text.
std::string read_text(const std::filesystem::path& path, std::uintmax_t max_bytes = max_file_bytes,
                      Warnings* warnings = nullptr);

/// In lower case, with its dot: ".msh".
std::string extension_of(const std::filesystem::path& path);

enum class FileKind { mesh, outline, raster, points };

/// The other files that reading one may open, which are inputs as much as it is. Some may not exist.
std::vector<std::filesystem::path> companion_files(const std::filesystem::path& path);

/// What a file holds, going by its extension and, for CSV, its header. An image counts as a raster.
/// Throws InputError, listing the known extensions, for any other file.
FileKind file_kind(const std::filesystem::path& path);

}  // namespace eikomesh
