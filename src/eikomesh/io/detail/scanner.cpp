#include "eikomesh/io/detail/scanner.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <map>

#include "eikomesh/io/detail/text.h"

namespace eikomesh::io {

namespace {

double from_half_precision(std::uint64_t bits) {
  const auto exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  double magnitude = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) magnitude = fraction == 0 ? infinity : std::nan("");
  return (bits >> 15) != 0 ? -magnitude : magnitude;
}

}  // namespace

double Scalar::decode(const char* bytes) const {
  std::uint64_t bits = 0;
  for (int k = 0; k < size; ++k) bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? k : size - 1 - k]);
  if (kind == 'u') return static_cast<double>(bits);
  if (kind == 'i') return static_cast<double>(static_cast<std::int64_t>(bits << (64 - 8 * size)) >> (64 - 8 * size));
  if (size == 2) return from_half_precision(bits);
  return size == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits)) : std::bit_cast<double>(bits);
}

std::vector<double> Scalar::decode_all(std::string_view bytes) const {
  std::vector<double> values(bytes.size() / size);
  for (std::size_t k = 0; k < values.size(); ++k) values[k] = decode(&bytes[k * size]);
  return values;
}

std::vector<double> unpack_bits(std::string_view bytes, std::size_t count) {
  std::vector<double> bits(std::min(count, 8 * bytes.size()));
  for (std::size_t k = 0; k < bits.size(); ++k) bits[k] = static_cast<unsigned char>(bytes[k / 8]) >> (7 - k % 8) & 1;
  return bits;
}

std::optional<Scalar> scalar_named(std::string_view name, bool big_endian) {
  static const std::map<std::string, std::pair<char, int>, std::less<>> types{
      {"char", {'i', 1}},      {"uchar", {'u', 1}},      {"short", {'i', 2}},   {"ushort", {'u', 2}},
      {"int", {'i', 4}},       {"uint", {'u', 4}},       {"long", {'i', 8}},    {"ulong", {'u', 8}},
      {"float", {'f', 4}},     {"double", {'f', 8}},     {"int8", {'i', 1}},    {"uint8", {'u', 1}},
      {"int16", {'i', 2}},     {"uint16", {'u', 2}},     {"int32", {'i', 4}},   {"uint32", {'u', 4}},
      {"int64", {'i', 8}},     {"uint64", {'u', 8}},     {"float32", {'f', 4}}, {"float64", {'f', 8}},
      {"vtkidtype", {'i', 4}}, {"signed_char", {'i', 1}}};
  std::string key = lower_case(name);
  if (key.starts_with("vtktype")) key.erase(0, 7);
  if (key.starts_with("unsigned_")) key.erase(1, 8);
  const auto found = types.find(key);
  if (found == types.end()) return std::nullopt;
  return Scalar{found->second.first, found->second.second, big_endian};
}

std::optional<Index> to_index(double number) {
  if (std::abs(number) <= std::numeric_limits<Index>::max() && number == std::trunc(number)) {
    return static_cast<Index>(number);
  }
  return std::nullopt;
}

void Scanner::skip_blanks(bool across_lines) {
  while (position_ < data_.size()) {
    const char c = data_[position_];
    if (is_blank(c) && (across_lines || c != '\n')) {
      ++position_;
    } else if (c == comment_ && c != '\0') {
      position_ = std::min(data_.find('\n', position_), data_.size());
    } else {
      return;
    }
  }
}

bool Scanner::at_end() {
  skip_blanks(true);
  return position_ == data_.size();
}

bool Scanner::at_line_end() {
  skip_blanks(false);
  return position_ == data_.size() || data_[position_] == '\n';
}

std::string_view Scanner::peek() {
  skip_blanks(true);
  std::size_t end = std::min(position_ + 1, data_.size());
  while (end < data_.size() && !is_blank(data_[end]) && data_[end] != comment_) ++end;
  return data_.substr(position_, end - position_);
}

std::string_view Scanner::word(std::string_view what) { return bytes(std::max<std::size_t>(peek().size(), 1), what); }

double Scanner::number(std::string_view what) {
  const std::string_view text = word(what);
  if (const auto number = to_number(text)) return *number;
  const bool has_comma = text.find(',') != std::string_view::npos;
  fail("expected ", what, " but found ", excerpt(text),
       has_comma ? "; use decimal points, and blanks between numbers" : "");
}

std::int64_t Scanner::to_whole(double number, std::string_view what) const {
  if (std::abs(number) < 0x1p53 && number == std::trunc(number)) return static_cast<std::int64_t>(number);
  fail("expected ", what, ", a whole number below 2^53, but found ", number);
}

std::int64_t Scanner::integer(std::string_view what) {
  const std::string_view text = peek();
  int quick = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), quick);
  if (error != std::errc() || stop != text.data() + text.size()) return to_whole(number(what), what);
  bytes(text.size(), what);
  return quick;
}

Index Scanner::index(std::string_view what) {
  const std::int64_t number = integer(what);
  if (std::abs(number) > std::numeric_limits<Index>::max()) fail(number, " is too large for ", what);
  return static_cast<Index>(number);
}

double Scanner::value(const Scalar& type, std::string_view what) {
  return binary_ ? type.decode(bytes(type.size, what).data()) : number(what);
}

std::int64_t Scanner::whole(const Scalar& type, std::string_view what) {
  return binary_ ? to_whole(value(type, what), what) : integer(what);
}

std::string_view Scanner::bytes(std::size_t count, std::string_view what) {
  if (count > bytes_left()) refuse_end(what);
  last_start_ = position_;
  position_ += count;
  return data_.substr(last_start_, count);
}

Point Scanner::point(int dimension) {
  Point point{};
  for (int axis = 0; axis < dimension; ++axis) {
    point[axis] = number("a coordinate");
    if (!std::isfinite(point[axis])) fail("a coordinate is ", point[axis], "; it must be finite");
  }
  return point;
}

bool Scanner::accept(std::string_view keyword) {
  const std::string_view next = peek();
  if (next.size() != keyword.size() || lower_case(next) != lower_case(keyword)) return false;
  bytes(next.size(), keyword);
  return true;
}

void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) fail("expected ", keyword, " but found ", excerpt(word(keyword)));
}

std::string_view Scanner::line() {
  const std::size_t end = std::min(data_.find('\n', position_), data_.size());
  const std::string_view text = bytes(end - position_, "a line");
  position_ = std::min(end + 1, data_.size());
  return trimmed(text);
}

void Scanner::skip_past(std::string_view text) {
  const std::size_t found = data_.find(text, position_);
  if (found == std::string_view::npos) refuse_end(excerpt(text));
  position_ = found + text.size();
}

Index Scanner::plausible(std::int64_t count, std::string_view items, std::size_t least_bytes_each) const {
  if (count < 0) fail("the number of ", items, " is negative");
  const std::size_t left = bytes_left();
  if (static_cast<std::size_t>(count) > left / std::max<std::size_t>(least_bytes_each, 1)) {
    fail(count, " ", items, " are announced, but only ", left, " bytes follow; the file is cut short or damaged");
  }
  if (count > std::numeric_limits<Index>::max()) fail(count, " ", items, " are more than the limit of 2^31 - 1");
  return static_cast<Index>(count);
}

Index Scanner::count(std::string_view items, std::size_t least_bytes_each) {
  return plausible(integer(message("the number of ", items)), items, least_bytes_each);
}

void Scanner::refuse(const std::string& cause) const {
  if (binary_) throw InputError(message("byte ", last_start_, ": ", cause));
  throw InputError(message("line ", 1 + std::ranges::count(data_.substr(0, last_start_), '\n'), ": ", cause));
}

void Scanner::refuse_end(std::string_view what) {
  last_start_ = data_.empty() ? 0 : data_.size() - 1;
  fail("the file ends where ", what, " should follow; it is cut short, so copy or export it again");
}

}  // namespace eikomesh::io
