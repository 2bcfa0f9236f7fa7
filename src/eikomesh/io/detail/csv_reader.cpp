#include "eikomesh/io/detail/csv_reader.h"

#include <algorithm>

#include "eikomesh/io/detail/text.h"

namespace eikomesh::io {

namespace {

/// Also takes off the no-break and zero-width spaces that come with pasted text.
std::string_view without_padding(std::string_view field) {
  for (std::size_t before = 0; before != field.size();) {
    before = field.size();
    field = trimmed(field);
    for (const std::string_view space : {"\u00A0", "\u202F", "\u200B", "\uFEFF"}) {
      if (field.starts_with(space)) field.remove_prefix(space.size());
      if (field.ends_with(space)) field.remove_suffix(space.size());
    }
  }
  return field;
}

std::optional<double> field_number(std::string field) {
  constexpr std::string_view minus_sign = "\u2212";
  if (field.starts_with(minus_sign)) field.replace(0, minus_sign.size(), 1, '-');
  std::ranges::replace(field, ',', '.');
  return to_number(field);
}

/// Such as 1,234, but not 0,234 or 1,23.
bool may_be_thousands(std::string_view field) {
  const std::size_t first = field.find_first_of("0123456789");
  const std::size_t comma = field.find(',');
  return first < comma && comma - first <= 3 && field[first] != '0' && field.size() - comma == 4;
}

}  // namespace

std::optional<std::string> CsvReader::read_quoted() {
  const std::size_t open = text_.find_first_not_of(' ');
  if (open == std::string_view::npos || text_[open] != '"') return std::nullopt;
  std::string field;
  for (std::size_t start = open + 1;;) {
    const std::size_t quote = text_.find('"', start);
    if (quote == std::string_view::npos) return std::nullopt;
    field += text_.substr(start, quote - start);
    if (!text_.substr(quote + 1).starts_with('"')) {
      text_.remove_prefix(quote + 1);
      line_ += std::ranges::count(field, '\n');
      return field;
    }
    field += '"';
    start = quote + 2;
  }
}

std::string CsvReader::read_field() {
  const auto parts = [&](char c) { return c == delimiter_ || (delimiter_ == ' ' && c == '\t'); };
  while (delimiter_ == ' ' && !text_.empty() && parts(text_[0])) text_.remove_prefix(1);
  std::string field = read_quoted().value_or("");
  const std::size_t end = std::ranges::find_if(text_, [&](char c) { return parts(c) || c == '\n'; }) - text_.begin();
  field += text_.substr(0, end);
  text_.remove_prefix(end);
  return std::string(without_padding(field));
}

bool CsvReader::next_row() {
  for (fields_.clear(); fields_.empty() && !text_.empty(); ++line_) {
    row_line_ = line_;
    const bool starts_with_hash = text_.starts_with('#');
    for (bool more = true; more;) {
      fields_.push_back(read_field());
      more = !text_.empty() && text_[0] != '\n';
      if (!text_.empty()) text_.remove_prefix(1);
    }
    comment_ = starts_with_hash && !is_among(fields_[0], "#DIV/0! #N/A #NAME? #NULL! #NUM! #REF! #VALUE!");
    width_ = fields_.size();
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    if (delimiter_ == ' ') width_ = fields_.size();
    empty_rows_ += fields_.empty() && width_ > 1 ? 1 : 0;
  }
  return !fields_.empty();
}

std::size_t CsvReader::numeric_fields() const {
  return std::ranges::count_if(fields_, [](const std::string& field) { return field_number(field).has_value(); });
}

double CsvReader::number(std::size_t column) {
  if (column >= fields_.size() || fields_[column].empty()) fail("column ", column + 1, " is empty; it needs a number");
  const std::string& field = fields_[column];
  const auto value = field_number(field);
  if (!value) {
    fail("column ", column + 1, " has ", excerpt(field),
         "; it needs a plain number, without units or thousands separators");
  }
  const std::size_t mark = field.find_first_of(".,");
  if (mark == std::string::npos) return *value;
  if (decimal_mark_ != '\0' && decimal_mark_ != field[mark]) {
    fail(excerpt(field), " follows numbers with '", std::string(1, decimal_mark_),
         "' in them; use one decimal mark, and no thousands separators");
  }
  decimal_mark_ = field[mark];
  if (decimal_mark_ == ',') {
    comma_is_decimal_ = comma_is_decimal_ || delimiter_ == ';' || !may_be_thousands(field);
    if (doubtful_.empty()) doubtful_ = message("line ", row_line_, ": ", excerpt(field));
  }
  return *value;
}

void CsvReader::check_decimal_marks() const {
  if (doubtful_.empty() || comma_is_decimal_) return;
  throw InputError(doubtful_ +
                   " may have a decimal comma or a thousands separator; use decimal points and no separators");
}

char numeric_delimiter(std::string_view text) {
  for (const char delimiter : csv_delimiters) {
    CsvReader reader(text, delimiter);
    for (int row = 0; row < csv_rows_tried && reader.next_row(); ++row) {
      if (reader.fields().size() > 1 && reader.numeric_fields() == reader.fields().size()) return delimiter;
    }
  }
  // Every row may have a label or a missing value.
  for (const char delimiter : csv_delimiters) {
    CsvReader reader(text, delimiter);
    for (int row = 0; row < csv_rows_tried && reader.next_row(); ++row) {
      if (reader.numeric_fields() > 1 && !reader.is_comment()) return delimiter;
    }
  }
  return ',';
}

}  // namespace eikomesh::io
