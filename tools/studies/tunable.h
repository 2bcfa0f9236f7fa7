#pragma once

// tools/thresholds compiles the core with each threshold as a variable that enters itself here.

#include <functional>
#include <map>
#include <string>

namespace eikomesh::studies {

/// For each threshold, a function that multiplies it by a factor.
inline std::map<std::string, std::function<void(double)>>& tunables() {
  static std::map<std::string, std::function<void(double)>> all;
  return all;
}

template <typename Number>
bool enter_tunable(const char* name, Number& value) {
  tunables()[name] = [&value](double factor) {
    const auto scaled = static_cast<Number>(value * factor);
    value = scaled > 0 ? scaled : 1;  // A count stays positive.
  };
  return true;
}

}  // namespace eikomesh::studies
