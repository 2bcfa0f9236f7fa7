#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "eikomesh/support/point.h"

// Names under which labels that a format has no place for are kept: as field arrays in VTU, and as groups in MSH.
namespace eikomesh::io {

/// What stands for these two in a name in an MSH file.
inline constexpr std::string_view wide_quote = "\uFF02";
inline constexpr std::string_view wide_backslash = "\uFF3C";
/// The array of an MSH file that has each cell's number in the mesh, if the file lists them in another order.
inline constexpr std::string_view column_array = "jacobian_column";

inline constexpr std::string_view cut_label = "eikomesh:cut";
inline constexpr std::string_view interface_label = "eikomesh:interface";
/// Followed by "DIMENSION NUMBER NAME".
inline constexpr std::string_view group_label = "eikomesh:group ";
/// Filters renumber a mesh but hand its field arrays on, so the labels hold only while this still fits the cells.
inline constexpr std::string_view checksum_label = "eikomesh:checksum";

inline Index checksum(std::span<const Index> cells) {
  std::uint64_t sum = 0;
  for (const Index node : cells) sum = (sum + node + 1) * 0x9E3779B97F4A7C15;
  return static_cast<Index>(sum >> 33);
}

}  // namespace eikomesh::io
