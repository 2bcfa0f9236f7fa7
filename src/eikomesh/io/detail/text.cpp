#include "eikomesh/io/detail/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "eikomesh/support/message.h"

namespace eikomesh::io {

namespace {

using namespace std::string_view_literals;

void append_utf8(std::string& text, char32_t code) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[tail] | code >> 6 * tail);
  for (int k = tail - 1; k >= 0; --k) text += static_cast<char>(0x80 | (code >> 6 * k & 0x3F));
}

constexpr bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

bool is_utf8(std::string_view text) {
  constexpr std::array<char32_t, 4> least{0, 0x80, 0x800, 0x10000};
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto lead = static_cast<unsigned char>(text[i]);
    if (lead < 0x80) continue;
    const int tail = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    if (lead < 0xC0 || lead > 0xF4 || i + tail >= text.size()) return false;
    char32_t code = lead & 0x3F >> tail;
    for (int k = 0; k < tail; ++k) {
      if ((text[++i] & 0xC0) != 0x80) return false;
      code = code << 6 | (text[i] & 0x3F);
    }
    if (code < least[tail] || !is_character(code)) return false;
  }
  return true;
}

struct WideEncoding {
  std::size_t width;
  bool big_endian;
};

/// Without a byte-order mark, UTF-16 shows in the zero bytes of its first ASCII characters.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
  if (bytes.starts_with("\xFF\xFE")) return WideEncoding{2, false};
  if (bytes.starts_with("\xFE\xFF")) return WideEncoding{2, true};
  if (bytes.size() < 4 || bytes.size() % 2 != 0) return std::nullopt;
  const bool big_endian = bytes[0] == 0;
  for (std::size_t i = 0; i < std::min<std::size_t>(bytes.size(), 8); ++i) {
    if ((bytes[i] == 0) != ((i % 2 == 0) == big_endian)) return std::nullopt;
  }
  return WideEncoding{2, big_endian};
}

std::string from_wide(std::string_view bytes, WideEncoding encoding) {
  std::size_t position = 0;
  const auto broken = [&] {
    return InputError(
        message("byte ", position, ": the UTF-", 8 * encoding.width, " text is damaged; save it as UTF-8"));
  };
  const auto next_unit = [&] {
    if (position + encoding.width > bytes.size()) throw broken();
    char32_t unit = 0;
    for (std::size_t k = 0; k < encoding.width; ++k) {
      unit =
          unit << 8 | static_cast<unsigned char>(bytes[position + (encoding.big_endian ? k : encoding.width - 1 - k)]);
    }
    position += encoding.width;
    return unit;
  };
  std::string text;
  text.reserve(bytes.size() / encoding.width);
  while (position < bytes.size()) {
    char32_t code = next_unit();
    if (encoding.width == 2 && code >= 0xD800 && code < 0xDC00) {
      const char32_t low = next_unit();
      if (low < 0xDC00 || low > 0xDFFF) throw broken();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    if (!is_character(code)) throw broken();
    append_utf8(text, code);
  }
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string decode_if_text(std::string bytes) {
  if (const auto encoding = wide_encoding(bytes)) bytes = from_wide(bytes, *encoding);
  std::size_t marks = 0;
  while (bytes.compare(marks, 3, "\xEF\xBB\xBF") == 0) marks += 3;
  bytes.erase(0, marks);
  if (bytes.find('\n') == std::string::npos && bytes.find('\0') == std::string::npos) unify_line_ends(bytes);
  return bytes;
}

std::string decode_text(std::string bytes, Warnings* warnings) {
  std::string text = decode_if_text(std::move(bytes));
  if (text.starts_with("PK\x03\x04") || text.starts_with("\x1F\x8B") || text.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError("this is an archive or an office document, not text; unpack it, or save it as plain text");
  }
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw InputError(message("byte ", zero, " is zero, so this is not a text file; save it as UTF-8 text"));
  }
  // DOS ends a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.pop_back();
  unify_line_ends(text);
  if (is_utf8(text)) return text;
  warn(warnings, "the text is not UTF-8 and is read as Windows-1252; if names look wrong, save it as UTF-8");
  return to_utf8(std::move(text));
}

std::string to_utf8(std::string text) {
  if (is_utf8(text)) return text;
  // Where Windows-1252 differs from Latin-1.
  constexpr auto from_0x80 = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ"sv;
  static_assert(from_0x80.size() == 32);
  std::string converted;
  for (const unsigned char c : text) append_utf8(converted, c >= 0x80 && c < 0xA0 ? from_0x80[c - 0x80] : c);
  return converted;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

bool is_among(std::string_view word, std::string_view list) {
  return word.find(' ') == std::string_view::npos &&
         message(" ", list, " ").find(message(" ", word, " ")) != std::string::npos;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string shown(text.substr(0, longest));
  const bool readable = is_utf8(shown);
  std::ranges::replace_if(
      shown, [&](unsigned char c) { return c < ' ' || c == 0x7F || (c > 0x7F && !readable); }, '?');
  return "'" + shown + (text.size() > longest ? "...'" : "'");
}

std::optional<double> to_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error == std::errc::result_out_of_range && stop == end && lower_case(text).find("e-") != std::string::npos) {
    return 0.0;
  }
  if (error != std::errc()) return std::nullopt;
  if (stop == end) return number;
  if (*stop != 'D' && *stop != 'd') return std::nullopt;
  std::string respelt(text);
  respelt[stop - text.data()] = 'e';
  return to_number(respelt);
}

void write_number(std::ostream& out, double number) {
  std::array<char, 32> digits{};
  char* const first = digits.data();
  // Left to itself, to_chars writes 100000 as 1e+05.
  const bool whole = std::abs(number) < 1e15 && number == std::trunc(number);
  const auto end = whole ? std::to_chars(first, first + digits.size(), static_cast<std::int64_t>(number))
                         : std::to_chars(first, first + digits.size(), number);
  out.write(first, end.ptr - first);
}

}  // namespace eikomesh::io
