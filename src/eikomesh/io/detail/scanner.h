#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "eikomesh/support/message.h"
#include "eikomesh/support/point.h"

namespace eikomesh::io {

/// How a binary number is stored, in NumPy's terms.
struct Scalar {
  char kind = 'f';  ///< 'i', 'u' or 'f'.
  int size = 8;
  bool big_endian = false;

  double decode(const char* bytes) const;
  std::vector<double> decode_all(std::string_view bytes) const;
};

/// Knows the names of types in PLY and in both formats of VTK, in any letter case.
std::optional<Scalar> scalar_named(std::string_view name, bool big_endian);

/// At most so many bits, the most significant of each byte first.
std::vector<double> unpack_bits(std::string_view bytes, std::size_t count);

/// None unless the number is whole and fits.
std::optional<Index> to_index(double number);

/// Reads words, lines and binary numbers from a file in memory. Its refusals name the line, or in binary data the byte.
class Scanner {
 public:
  /// `comment`, if any, starts a comment that runs to the end of its line.
  explicit Scanner(std::string_view data, char comment = '\0') : data_(data), comment_(comment) {}

  /// Whether `value` and `whole` read bytes rather than words.
  void set_binary(bool binary) { binary_ = binary; }
  bool binary() const { return binary_; }

  std::size_t bytes_left() const { return data_.size() - position_; }

  /// These three skip blanks and comments first; `at_line_end` stays in the line.
  bool at_end();
  bool at_line_end();
  std::string_view peek();

  /// `what` completes "expected ..." in a refusal.
  std::string_view word(std::string_view what);
  double number(std::string_view what);
  std::int64_t integer(std::string_view what);
  Index index(std::string_view what);
  double value(const Scalar& type, std::string_view what);
  std::int64_t whole(const Scalar& type, std::string_view what);
  std::string_view bytes(std::size_t count, std::string_view what);
  /// `dimension` words.
  Point point(int dimension = 3);

  /// Consumes the next word if it is this one, in any letter case.
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);

  /// The rest of the line, trimmed. Moves to the start of the next.
  std::string_view line();
  /// Moves past the next occurrence of some text.
  void skip_past(std::string_view text);

  /// Refuses a number of items that the rest of the file is too short for, so that it is safe to allocate them.
  Index plausible(std::int64_t count, std::string_view items, std::size_t least_bytes_each = 1) const;
  Index count(std::string_view items, std::size_t least_bytes_each = 1);

  template <typename... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    refuse(message(parts...));
  }

 private:
  void skip_blanks(bool across_lines);
  std::int64_t to_whole(double number, std::string_view what) const;
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void refuse_end(std::string_view what);

  std::string_view data_;
  std::size_t position_ = 0;
  std::size_t last_start_ = 0;  ///< Of what was read last.
  char comment_;
  bool binary_ = false;
};

}  // namespace eikomesh::io
