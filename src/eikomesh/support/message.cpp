#include "eikomesh/support/message.h"

#include <charconv>
#include <cmath>

namespace eikomesh {

std::string to_text(double number) {
  if (std::isnan(number)) return "NaN";
  std::array<char, 32> digits{};
  const auto end = std::to_chars(digits.data(), digits.data() + digits.size(), number, std::chars_format::general, 10);
  return {digits.data(), end.ptr};
}

std::string to_text(const Point& point) {
  return message("(", point[0], ", ", point[1], point[2] == 0 ? "" : ", " + to_text(point[2]), ")");
}

}  // namespace eikomesh
