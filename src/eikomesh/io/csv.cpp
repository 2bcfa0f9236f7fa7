#include "eikomesh/io/csv.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "eikomesh/io/detail/csv_reader.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"

namespace eikomesh {

namespace io {

namespace {

/// Whether a spreadsheet would run the text, were it not for the apostrophes in front of it.
bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of("' \t\r\n");
  return first != std::string_view::npos && std::string_view("=+-@").find(text[first]) != std::string_view::npos;
}

/// "x", "y", "z", "name", "g" or nothing, for a heading such as "# X (m)".
std::string_view column_role(std::string_view heading) {
  static const std::map<std::string_view, std::string_view> headings{
      {"x", "x x_m x_km x_mm points:0 points_0 lon long longitude easting"},
      {"y", "y y_m y_km y_mm points:1 points_1 lat latitude northing"},
      {"z", "z z_m z_km z_mm points:2 points_2"},
      {"name", "name"},
      {"other name", "id label station"},
      {"g", "g"}};
  if (heading.starts_with('#')) heading.remove_prefix(1);
  const std::string word = lower_case(trimmed(heading.substr(0, heading.find_first_of("(["))));
  for (const auto& [role, words] : headings) {
    if (is_among(word, words)) return role;
  }
  return {};
}

/// A reader that stands on the header, which names x and another coordinate. A title such as "Stations in x and y"
/// is told from a header with blanks by the numbers below it.
std::optional<CsvReader> find_header(std::string_view text) {
  for (const char delimiter : csv_delimiters) {
    CsvReader reader(text, delimiter);
    for (int row = 0; row < csv_rows_tried && reader.next_row(); ++row) {
      const auto has = [&](std::string_view role) {
        return std::ranges::find(reader.fields(), role, column_role) != reader.fields().end();
      };
      if (!has("x") || !(has("y") || has("z"))) continue;
      CsvReader below = reader;
      if (delimiter != ' ' || (below.next_row() && below.numeric_fields() > 1)) return reader;
    }
  }
  return std::nullopt;
}

struct PointColumns {
  std::map<std::string_view, std::size_t> of_role;
  std::size_t count = 0;
};

PointColumns named_columns(const CsvReader& reader, Warnings* warnings) {
  PointColumns columns;
  std::string unused;
  for (const std::string& heading : reader.fields()) {
    // NumPy starts a header with "# ".
    if (heading == "#" && reader.parts_at_blanks()) continue;
    const std::string_view role = column_role(heading);
    if (role.empty() && !heading.empty()) unused += (unused.empty() ? "" : ", ") + excerpt(heading);
    if (!role.empty() && !columns.of_role.emplace(role, columns.count).second && role != "other name") {
      reader.fail("two columns give ", role, "; remove or rename ", excerpt(heading));
    }
    ++columns.count;
  }
  if (columns.of_role.contains("other name")) columns.of_role.emplace("name", columns.of_role["other name"]);
  if (!unused.empty()) warn(warnings, "only the columns x, y, z, name and g are read, not " + unused);
  return columns;
}

PointColumns unnamed_columns(const CsvReader& reader) {
  const std::size_t count = reader.fields().size();
  if (count < 2 || count > 3 || reader.numeric_fields() < count) {
    reader.fail("expected a header with the columns x and y, or two or three numbers, but the row starts with ",
                excerpt(reader.fields()[0]), "; add a header such as x,y,name");
  }
  PointColumns columns{{{"x", 0}, {"y", 1}}, count};
  if (count == 3) columns.of_role["z"] = 2;
  return columns;
}

NamedPoint read_point(CsvReader& reader, const PointColumns& columns, std::size_t index) {
  const auto& fields = reader.fields();
  if (fields.size() > columns.count) {
    reader.fail("there are ", fields.size(), " fields for ", columns.count,
                " columns; put names with commas in quotes, and part numbers with decimal commas by semicolons");
  }
  NamedPoint point{std::to_string(index)};
  for (const auto& [role, column] : columns.of_role) {
    const bool given = column < fields.size() && !fields[column].empty();
    if (role == "name" && given) {
      const std::string& name = fields[column];
      point.name = name.substr(name.starts_with('\'') && looks_like_formula(name) ? 1 : 0);
    }
    if (role.ends_with("name") || (role == "g" && !given)) continue;
    const double value = reader.number(column);
    if (!std::isfinite(value)) reader.fail(role, " is ", value, "; it must be finite");
    (role == "g" ? point.g.emplace() : point.point[role[0] - 'x']) = value;
  }
  return point;
}

}  // namespace

bool lists_points(std::string_view text) { return find_header(text).has_value(); }

PointTable parse_points(std::string_view text, Warnings* warnings) {
  const std::optional<CsvReader> header = find_header(text);
  CsvReader reader = header ? *header : CsvReader(text, numeric_delimiter(text));
  PointColumns columns = header ? named_columns(reader, warnings) : PointColumns{};
  PointTable table;
  while (reader.next_row()) {
    // A name may start with "#" too.
    if (reader.is_comment() && (!header || reader.numeric_fields() < 2)) continue;
    const bool is_title = reader.fields().size() == 1 && reader.numeric_fields() == 0;
    if (columns.count == 0 && is_title) continue;
    if (columns.count == 0) columns = unnamed_columns(reader);
    table.points.push_back(read_point(reader, columns, table.points.size()));
  }
  reader.check_decimal_marks();
  if (table.points.empty())
    throw InputError("there are no points; the file needs a header x,y and a row for each point");
  if (const std::string& last = table.points.back().name; is_among(lower_case(last), "total totals sum average mean")) {
    warn(warnings, message("the last row, ", excerpt(last), ", is read as a point; remove it if it is a summary"));
  }
  table.has_z = columns.of_role.contains("z");
  return table;
}

bool lists_coordinates_first(std::string_view text, int axes) {
  const std::optional<CsvReader> header = find_header(text);
  for (int axis = 0; axis < axes; ++axis) {
    if (!header || axis >= std::ssize(header->fields()) ||
        column_role(header->fields()[axis]) != std::string_view("xyz").substr(axis, 1))
      return false;
  }
  return true;
}

}  // namespace io

PointTable read_points(const std::filesystem::path& path, Warnings* warnings) {
  const std::string text = read_text(path, max_text_bytes, warnings);
  Warnings notes;
  PointTable table = io::naming_file(path, [&] { return io::parse_points(text, &notes); });
  io::pass_on(path, notes, warnings);
  return table;
}

void write_csv_row(std::ostream& out, std::span<const CsvField> fields) {
  for (const CsvField& field : fields) {
    if (&field != fields.data()) out << ',';
    if (const double* number = std::get_if<double>(&field)) {
      if (!std::isnan(*number)) io::write_number(out, *number);
      continue;
    }
    const std::string_view text = std::get<std::string_view>(field);
    const bool needs_quotes = text.find_first_of(",;\"\t\r\n#") != std::string_view::npos;
    out << (needs_quotes ? "\"" : "") << (io::looks_like_formula(text) ? "'" : "");
    for (const char c : text) c == '"' ? out << "\"\"" : out << c;
    out << (needs_quotes ? "\"" : "");
  }
  out << '\n';
}

void write_csv_row(std::ostream& out, std::initializer_list<CsvField> fields) {
  write_csv_row(out, std::span(fields.begin(), fields.size()));
}

}  // namespace eikomesh
