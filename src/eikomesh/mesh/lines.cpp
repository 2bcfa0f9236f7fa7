#include "eikomesh/mesh/lines.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {
namespace {

/// Calls `visit(entry)` for those of the named arrays, node by node.
template <typename Arrays, typename Visit>
void for_each_entry(Arrays& arrays, const std::vector<std::string>& names, const Visit& visit) {
  const std::size_t nodes = arrays.empty() || names.empty() ? 0 : arrays[0].values.size() / arrays[0].components;
  for (std::size_t node = 0; node < nodes; ++node) {
    for (auto& array : arrays) {
      if (std::ranges::count(names, array.name) == 0) continue;
      for (int k = 0; k < array.components; ++k) visit(array.values[node * array.components + k]);
    }
  }
}

}  // namespace

void bisect_lines(std::span<const double> a, std::span<const double> b, std::span<double> middle) {
  const auto dot = [](auto u, auto v) { return std::inner_product(u.begin(), u.end(), v.begin(), 0.0); };
  // Lines at a right angle have two bisectors, and the choice must not depend on their signs.
  const auto leading = [](std::span<const double> line) {
    const auto found = std::ranges::find_if(line, [](double value) { return value != 0; });
    return found == line.end() ? 0 : *found;
  };
  const double agreement = dot(a, b) != 0 ? dot(a, b) : leading(a) * leading(b);
  const double length_a = std::sqrt(dot(a, a));
  const double length_b = std::sqrt(dot(b, b));
  const double of_a = length_a > 0 ? 1 / length_a : 0;
  const double of_b = length_b > 0 ? std::copysign(1 / length_b, agreement) : 0;
  for (std::size_t k = 0; k < middle.size(); ++k) middle[k] = of_a * a[k] + of_b * b[k];
  const double length = std::sqrt(dot(middle, middle));
  for (double& value : middle) value *= length > 0 ? (length_a + length_b) / (2 * length) : 0;
}

DataArray gathered_lines(const Labels& labels, const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (std::ranges::count(labels.point_arrays, name, &DataArray::name) > 0) continue;
    throw InputError(message("the mesh has no point array '", name, "' to subdivide as fibres"));
  }
  DataArray lines{.components = 0};
  for (const DataArray& array : labels.point_arrays)
    lines.components += std::ranges::count(names, array.name) > 0 ? array.components : 0;
  for_each_entry(labels.point_arrays, names, [&](double entry) { lines.values.push_back(entry); });
  return lines;
}

void scatter_lines(const DataArray& lines, const std::vector<std::string>& names, Labels& labels) {
  std::size_t next = 0;
  for_each_entry(labels.point_arrays, names, [&](double& entry) { entry = lines.values[next++]; });
}

}  // namespace eikomesh
