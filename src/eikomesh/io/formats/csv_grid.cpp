// A raster as a table: a row of values for each row of pixels, perhaps with labels, or a row for each pixel.

#include <algorithm>

#include "eikomesh/io/detail/csv_reader.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh::io {
namespace {

bool stands_for_unknown(std::string_view field) {
  return field.empty() || is_among(lower_case(field), "na n/a #n/a null none");
}

bool is_digits(std::string_view field) {
  return !field.empty() && field.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Whether values count up from 0 or 1, as the labels of pandas and R do. Two values say too little.
bool counts_up(std::span<const double> values) {
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] != values[0] + static_cast<double>(i)) return false;
  }
  return values.size() > 2 && (values[0] == 0 || values[0] == 1);
}

class CsvGridReader {
 public:
  CsvGridReader(std::string_view text, const ReadRasterOptions& options, Warnings* warnings)
      : reader_(text, numeric_delimiter(text)),
        options_(options),
        warnings_(warnings),
        has_names_(options.index == true) {}

  /// Rows of equal length, without the labels.
  PixelGrid read() {
    while (reader_.next_row()) {
      if (!passes_over_row()) read_row();
    }
    reader_.check_decimal_marks();
    if (grid_.values.empty()) throw InputError("there is no row of numbers");
    drop_trailing_columns();
    drop_counted_labels();
    grid_.set_shape(1, static_cast<std::int64_t>(rows()), static_cast<std::int64_t>(columns_));
    if (reader_.empty_rows() > 0)
      warn(warnings_, "rows of empty fields are passed over; write nan where a value is unknown");
    if (unknown_ > 0) warn(warnings_, message(unknown_, " values are missing, and count as NaN"));
    return std::move(grid_);
  }

 private:
  std::size_t rows() const { return grid_.values.size() / columns_; }

  /// Comments, titles and a header.
  bool passes_over_row() {
    const std::vector<std::string>& fields = reader_.fields();
    // "#" with a word on it and numbers after it is a spreadsheet's error in some language, not a comment.
    const bool is_text = reader_.numeric_fields() == 0;
    if (reader_.is_comment() && (is_text || trimmed(fields[0].substr(0, 2)) == "#")) return true;
    if (columns_ > 0 || (is_text && std::ranges::all_of(fields, stands_for_unknown))) return false;
    std::vector<double> labels;
    for (std::size_t k = 1; k < fields.size(); ++k) labels.push_back(to_number(fields[k]).value_or(-1));
    // An empty corner is what stands above a column of labels.
    const bool has_corner = fields[0].empty() && fields.size() > 1 && (is_text || counts_up(labels));
    const bool is_header = !has_header_ && options_.header.value_or(has_corner);
    if (!is_text && !is_header) return false;
    has_header_ = has_header_ || fields.size() > 1;
    has_names_ = options_.index.value_or(has_corner);
    named_columns_ = fields.size();
    return true;
  }

  void read_row() {
    const std::vector<std::string>& fields = reader_.fields();
    // R leaves the corner out.
    if (columns_ == 0 && has_header_ && !options_.index && fields.size() == named_columns_ + 1 && named_columns_ > 1)
      has_names_ = true;
    const std::size_t first = has_names_ ? 1 : 0;
    if (columns_ == 0) columns_ = std::max<std::size_t>(reader_.width() - first, 1);
    if (fields.size() > columns_ + first || reader_.width() < used_columns_ + first) {
      reader_.fail("the row has ", fields.size() - first, " values, but the first has ",
                   std::max<std::size_t>(used_columns_, 1), "; write nan for an unknown value");
    }
    used_columns_ = std::max(used_columns_, fields.size() - first);
    for (std::size_t k = first; k < columns_ + first; ++k) {
      const bool is_unknown = k >= fields.size() || stands_for_unknown(fields[k]);
      unknown_ += is_unknown ? 1 : 0;
      const bool is_plain = !is_unknown && is_digits(fields[k]);
      const bool is_top = grid_.values.size() < columns_;
      top_is_digits_ = top_is_digits_ && (is_plain || !is_top || k >= fields.size());
      left_is_digits_ = left_is_digits_ && (is_plain || k > first);
      rest_has_digits_ = rest_has_digits_ || (is_plain && !is_top && k > first);
      grid_.values.push_back(is_unknown ? std::nan("") : reader_.number(k));
    }
  }

  void keep_columns(std::size_t first, std::size_t count) {
    std::vector<double> kept;
    for (std::size_t i = 0; i < grid_.values.size(); ++i) {
      if (i % columns_ >= first && i % columns_ < first + count) kept.push_back(grid_.values[i]);
    }
    grid_.values = std::move(kept);
    columns_ = count;
  }

  /// They may be unknown values, but are more often a delimiter at the end of each line.
  void drop_trailing_columns() {
    if (used_columns_ == columns_ || used_columns_ == 0) return;
    warn(warnings_, "the empty fields at the end of every row are passed over; write nan if they are unknown values");
    unknown_ -= (columns_ - used_columns_) * rows();
    keep_columns(0, used_columns_);
  }

  /// Whole numbers that count up are labels for certain only if all the values are written otherwise.
  bool are_labels(std::span<const double> values, bool are_digits, std::string_view line, std::string_view key) const {
    if (!are_digits || !counts_up(values)) return false;
    const bool is_certain = !rest_has_digits_ && rows() > 1 && columns_ > 1;
    if (is_certain || (values[0] == 0 && rows() > 1 && columns_ > 1)) {
      warn(warnings_, message("the first ", line, " counts up from ", values[0], ", like labels, and is ",
                              is_certain ? "passed over" : "read as values", "; set '", key,
                              "' to true or false to say which it is"));
    }
    return is_certain;
  }

  void drop_counted_labels() {
    if (!has_header_ && !options_.header &&
        are_labels(std::span(grid_.values).first(columns_), top_is_digits_, "row", "header"))
      grid_.values.erase(grid_.values.begin(), grid_.values.begin() + static_cast<std::ptrdiff_t>(columns_));
    std::vector<double> left;
    for (std::size_t row = 0; row < rows(); ++row) left.push_back(grid_.values[row * columns_]);
    if (!has_names_ && !options_.index && are_labels(left, left_is_digits_, "column", "index"))
      keep_columns(1, columns_ - 1);
  }

  CsvReader reader_;
  const ReadRasterOptions& options_;
  Warnings* warnings_;
  PixelGrid grid_{.origin = RasterOrigin::bottom};
  bool has_names_;
  bool has_header_ = false;
  std::size_t named_columns_ = 0;
  std::size_t columns_ = 0;
  std::size_t used_columns_ = 0;  ///< Up to the last that any row has a field in.
  std::size_t unknown_ = 0;
  bool top_is_digits_ = true;
  bool left_is_digits_ = true;
  bool rest_has_digits_ = false;
};

/// The distinct values of a column, if they are evenly spaced.
std::vector<double> even_levels(const PixelGrid& table, int column) {
  std::vector<double> levels;
  for (std::size_t i = column; i < table.values.size(); i += table.shape[2]) levels.push_back(table.values[i]);
  if (!std::ranges::all_of(levels, [](double level) { return std::isfinite(level); })) return {};
  sort_unique(levels);
  const double step = (levels.back() - levels.front()) / static_cast<double>(levels.size() - 1);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!(std::abs(levels[i] - levels[0] - static_cast<double>(i) * step) < 0.01 * step)) return {};
  }
  return levels;
}

/// A table whose rows are x, y, perhaps z, and a value, once for each pixel of a grid.
std::optional<PixelGrid> as_list_of_pixels(const PixelGrid& table) {
  const int axes = table.shape[2] - 1;
  if (axes != 2 && axes != 3) return std::nullopt;
  std::array<std::vector<double>, 3> levels{{{0}, {0}, {0}}};
  for (int axis = 0; axis < axes; ++axis) levels[axis] = even_levels(table, axis);
  if (1.0 * levels[0].size() * levels[1].size() * levels[2].size() != table.shape[1]) return std::nullopt;
  PixelGrid grid{.values = std::vector<double>(table.shape[1]), .axes = axes};
  grid.set_shape(std::ssize(levels[2]), std::ssize(levels[1]), std::ssize(levels[0]));
  std::vector<bool> is_given(grid.size(), false);
  for (std::size_t first = 0; first < table.values.size(); first += axes + 1) {
    std::size_t pixel = 0;
    for (int axis = axes - 1; axis >= 0; --axis)
      pixel = pixel * levels[axis].size() +
              (std::ranges::lower_bound(levels[axis], table.values[first + axis]) - levels[axis].begin());
    if (is_given[pixel]) return std::nullopt;
    is_given[pixel] = true;
    grid.values[pixel] = table.values[first + axes];
  }
  Point corner{};
  Point steps{};
  for (int axis = 0; axis < axes; ++axis) {
    steps[axis] = (levels[axis].back() - levels[axis].front()) / static_cast<double>(levels[axis].size() - 1);
    corner[axis] = levels[axis].front() - steps[axis] / 2;
  }
  grid.set_place(corner, steps);
  return grid;
}

}  // namespace

PixelGrid parse_csv_grid(std::string_view text, const ReadRasterOptions& options, Warnings* warnings) {
  std::optional<PixelGrid> list;
  if (lists_points(text)) {
    try {
      list = as_list_of_pixels(CsvGridReader(text, {.index = false}, nullptr).read());
    } catch (const InputError&) {
      list.reset();
    }
    if (list && lists_coordinates_first(text, list->axes)) return *list;
    throw InputError(
        "this is a list of points that are no grid's; a raster has a row of values for each row of pixels, or the "
        "columns x, y and a value for each pixel");
  }
  Warnings notes;
  PixelGrid table = CsvGridReader(text, options, &notes).read();
  if (!options.header && !options.index) list = as_list_of_pixels(table);
  if (list)
    notes = {
        "the rows are read as a list of points, each with x, y and a pixel's value; set 'header' to false if they are "
        "rows of pixels"};
  for (const std::string& note : notes) warn(warnings, note);
  return list ? *list : table;
}

}  // namespace eikomesh::io
