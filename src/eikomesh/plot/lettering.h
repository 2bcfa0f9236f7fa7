#pragma once

#include <string>
#include <string_view>

namespace eikomesh::plot {

/// Valid UTF-8 that Cairo and XML both accept: control characters become spaces, and broken sequences become U+FFFD.
std::string printable(std::string_view text);

inline std::string axis_name(int axis) { return {static_cast<char>('x' + axis)}; }

/// With a true minus sign, and never a negative zero.
std::string fixed(double number, int decimals);

/// Ten with a superscript, such as 10⁻³.
std::string power_of_ten(int exponent);

}  // namespace eikomesh::plot
