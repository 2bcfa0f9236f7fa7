#pragma once

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "eikomesh/problem/run.h"

namespace eikomesh::cli {

/// Keeps its keys in order. Numbers that are not finite are written as null.
using Json = nlohmann::ordered_json;

/// The text shows this much of a list.
inline constexpr std::size_t most_lines = 20;

/// What a command has to say, both ways: `text` for people, and `json` for --json.
struct Report {
  std::string text{};
  Json json = Json::object();
  Warnings warnings{};
  bool silent = false;  ///< Another process of the same job speaks for this one.

  /// Adds a labelled line to the text.
  template <typename... Values>
  void line(std::string_view label, fmt::format_string<Values...> format, Values&&... values) {
    text += fmt::format("{:<10} {}\n", label, fmt::format(format, std::forward<Values>(values)...));
  }

  /// Ends a list of this length in the text, of which no more than `most_lines` were added.
  void note_cut_short(std::size_t length);
};

/// The report's object with its warnings, on one line.
std::string json_of(const Report& report);

/// Replaces the control characters that a name from a file could send to the terminal.
std::string printable(std::string_view text);

/// "(x, y)" and [x, y], or the same with z if `coordinates` is 3.
std::string point_text(const Point& point, int coordinates);
Json point_json(const Point& point, int coordinates);

/// Adds nodes, cells and measure.
void report_counts(Report& report, const Mesh& mesh);

/// Adds min_angle, max_angle, min_edge and max_edge.
void report_quality(Report& report, const Mesh& mesh);

/// Adds the number, the measure and the place of each region.
void report_regions(Report& report, const Mesh& mesh);

/// Adds the scheme, its work and the range of u.
void report_solution(Report& report, const Solution& solution);

Json fixed_point_json(const FixedPointReport& fixed_point);

}  // namespace eikomesh::cli
