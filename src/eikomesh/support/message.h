#pragma once

#include <concepts>
#include <string>
#include <string_view>
#include <type_traits>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// Ten significant digits, whatever the locale.
std::string to_text(double number);

/// "(x, y)", or "(x, y, z)" where z is not zero.
std::string to_text(const Point& point);

inline std::string to_text(std::string_view words) { return std::string(words); }

template <std::integral Integer>
std::string to_text(Integer number) {
  return std::to_string(number);
}

namespace detail {

/// Out of line, or each of the many messages would compile to kilobytes of string handling.
template <typename Part>
[[gnu::noinline]] void append_text(std::string& text, const Part& part) {
  text += to_text(part);
}

}  // namespace detail

/// Joins words, numbers and points into the text of an error or a warning.
template <typename... Parts>
std::string message(const Parts&... parts) {
  std::string text;
  (detail::append_text<std::decay_t<const Parts>>(text, parts), ...);
  return text;
}

}  // namespace eikomesh
