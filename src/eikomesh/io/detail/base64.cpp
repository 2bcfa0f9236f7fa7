#include "eikomesh/io/detail/base64.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "eikomesh/io/detail/text.h"

namespace eikomesh::io {

namespace {

constexpr std::string_view base64_digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The two digits of each 12 bits.
constexpr auto digit_pairs = [] {
  std::array<std::array<char, 2>, 4096> pairs{};
  for (std::size_t i = 0; i < pairs.size(); ++i) pairs[i] = {base64_digits[i / 64], base64_digits[i % 64]};
  return pairs;
}();

constexpr auto digit_values = [] {
  std::array<int, 256> values{};
  values.fill(-1);
  for (int i = 0; i < 64; ++i) values[static_cast<unsigned char>(base64_digits[i])] = i;
  return values;
}();

void encode_triple(const char* bytes, char* digits) {
  const auto byte = [&](int k) { return std::uint32_t{static_cast<unsigned char>(bytes[k])}; };
  const std::uint32_t bits = byte(0) << 16 | byte(1) << 8 | byte(2);
  std::memcpy(digits, &digit_pairs[bits >> 12], 2);
  std::memcpy(digits + 2, &digit_pairs[bits & 0xFFF], 2);
}

}  // namespace

void encode_base64(std::string_view bytes, std::string& digits) {
  digits.resize((bytes.size() + 2) / 3 * 4);
  char* out = digits.data();
  for (; bytes.size() >= 3; bytes.remove_prefix(3), out += 4) encode_triple(bytes.data(), out);
  if (bytes.empty()) return;
  std::array<char, 3> last{};
  std::ranges::copy(bytes, last.begin());
  encode_triple(last.data(), out);
  std::fill(out + bytes.size() + 1, out + 4, '=');
}

std::string decode_base64(std::string_view digits) {
  std::string bytes(digits.size() / 4 * 3 + 3, '\0');
  char* out = bytes.data();
  std::uint32_t bits = 0;
  int bit_count = 0;
  for (const char digit : digits) {
    const int value = digit_values[static_cast<unsigned char>(digit)];
    if (value >= 0) {
      bits = bits << 6 | value;
      bit_count += 6;
      if (bit_count >= 8) *out++ = static_cast<char>(bits >> (bit_count -= 8));
    } else if (digit == '=') {
      bit_count = 0;
    } else if (!is_blank(digit)) {
      break;
    }
  }
  bytes.resize(out - bytes.data());
  return bytes;
}

}  // namespace eikomesh::io
