#pragma once

#include <filesystem>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/support/point.h"

namespace eikomesh {

struct NamedPoint {
  std::string name{};  ///< The point's index from 0, if the file gives no name.
  Point point{};
  std::optional<double> g{};  ///< A source's start value.
};

struct PointTable {
  std::vector<NamedPoint> points{};
  bool has_z = false;
};

/// Reads the columns x, y and, if present, z, name and g. Without a header, rows are x, y and perhaps z.
/// Fields are parted by commas, semicolons, tabs or blanks; decimal commas and a title above the header are fine.
PointTable read_points(const std::filesystem::path& path, Warnings* warnings = nullptr);

/// Text or a number.
using CsvField = std::variant<std::string_view, double>;

/// Writes one line. Numbers read back exactly, and NaN leaves its field empty. Text that a spreadsheet would run as a
/// formula gets an apostrophe in front, which read_points takes off again.
void write_csv_row(std::ostream& out, std::span<const CsvField> fields);
void write_csv_row(std::ostream& out, std::initializer_list<CsvField> fields);

}  // namespace eikomesh
