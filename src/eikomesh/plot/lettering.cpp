#include "eikomesh/plot/lettering.h"

#include <array>
#include <bit>
#include <charconv>

namespace eikomesh::plot {
namespace {

/// The bytes of the character that starts the text, or 0 if they are not one.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return 1;
  if (length == 1 || length > 4 || length > text.size()) return 0;
  unsigned code = lead & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    const auto next = static_cast<unsigned char>(text[i]);
    if (std::countl_one(next) != 1) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<unsigned, 3> smallest{0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  const bool noncharacter = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFEU) == 0xFFFE;
  return code < smallest[length - 2] || code > 0x10FFFF || surrogate || noncharacter ? 0 : length;
}

}  // namespace

std::string printable(std::string_view text) {
  std::string clean;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) {
      clean += "\uFFFD";
    } else if (length == 1 && (text[0] < ' ' || text[0] == '\x7F')) {
      clean += ' ';
    } else {
      clean += text.substr(0, length);
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  return clean;
}

std::string fixed(double number, int decimals) {
  // The largest double has 309 digits.
  std::string digits(312 + decimals, '\0');
  const char* end =
      std::to_chars(digits.data(), digits.data() + digits.size(), number, std::chars_format::fixed, decimals).ptr;
  digits.resize(end - digits.data());
  if (digits[0] != '-') return digits;
  const bool zero = digits.find_first_of("123456789") == std::string::npos;
  return (zero ? "" : "−") + digits.substr(1);
}

std::string power_of_ten(int exponent) {
  constexpr std::array raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string text = "10";
  for (const char digit : std::to_string(exponent)) text += digit == '-' ? "⁻" : raised[digit - '0'];
  return text;
}

}  // namespace eikomesh::plot
