#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {

/// In the order in which they are tried. A blank stands for any run of blanks.
inline constexpr std::string_view csv_delimiters = "\t;,| ";
/// How far down a header, or the first row of numbers, is looked for.
inline constexpr int csv_rows_tried = 100;

/// Reads the rows of a table, with a point or a comma as the decimal mark.
class CsvReader {
 public:
  CsvReader(std::string_view text, char delimiter) : text_(text), delimiter_(delimiter) {}

  /// Moves to the next row that is not blank. Fields are trimmed and unquoted, and empty ones at the end dropped.
  bool next_row();
  const std::vector<std::string>& fields() const { return fields_; }
  std::size_t numeric_fields() const;
  /// The number of fields with the empty ones at the end.
  std::size_t width() const { return width_; }
  /// How many rows of several empty fields have been passed over.
  std::size_t empty_rows() const { return empty_rows_; }
  /// True for a row that starts with an unquoted "#", other than that of a spreadsheet's error.
  bool is_comment() const { return comment_; }
  bool parts_at_blanks() const { return delimiter_ == ' '; }

  /// Refuses a field that is not a number, and a decimal mark other than the file's first.
  double number(std::size_t column);
  /// To be called after the last row. Refuses commas that may as well part thousands.
  void check_decimal_marks() const;

  template <typename... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    throw InputError(message("line ", row_line_, ": ", parts...));
  }

 private:
  std::string read_field();
  std::optional<std::string> read_quoted();

  std::string_view text_;
  char delimiter_;
  std::vector<std::string> fields_;
  bool comment_ = false;
  std::size_t width_ = 0;
  std::size_t empty_rows_ = 0;
  std::size_t line_ = 1;
  std::size_t row_line_ = 1;
  char decimal_mark_ = '\0';
  bool comma_is_decimal_ = false;
  std::string doubtful_;  ///< The place and text of the first number like 1,234.
};

/// For a table without a header: the first delimiter that parts one of its first rows into numbers.
char numeric_delimiter(std::string_view text);

}  // namespace eikomesh::io
