#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace eikomesh {

/// The names, numbers and operators of a formula. In formula.cpp.
std::vector<std::string_view> split_formula(std::string_view text);

/// Formulas for the curves on which a valid formula may jump or vanish: the two sides of each comparison, the steps
/// of sign, floor and the like, and what stands in abs or under a power.
std::vector<std::string> switches_in_formula(std::string_view text);

}  // namespace eikomesh
