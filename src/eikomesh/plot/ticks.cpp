#include "eikomesh/plot/ticks.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "eikomesh/plot/lettering.h"
#include "eikomesh/support/point.h"

namespace eikomesh::plot {
namespace {

/// Forgives rounding in a quotient that should be a whole number.
constexpr double step_slack = 1e-6;

int decade(double number) { return static_cast<int>(std::floor(std::log10(number) + 1e-9)); }

double magnitude(const Range& range) { return std::max(std::abs(range.low), std::abs(range.high)); }

struct Offset {
  double value = 0;
  int decimals = 0;
};

/// Zero if labels have few digits anyway. Otherwise the roundest number in the range or just below it.
Offset offset_for(const Range& range, double step) {
  if (decade(magnitude(range)) - decade(step) < 6) return {};
  for (int exponent = decade(magnitude(range));; --exponent) {
    const double unit = std::pow(10.0, exponent);
    const double candidate = std::floor(range.high / unit) * unit;
    if (candidate >= range.low - 10 * range.length()) return {candidate, std::max(0, -exponent)};
  }
}

}  // namespace

Range finite_range(std::span<const double> values) {
  Range range{infinity, -infinity};
  for (const double value : values) {
    if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
  }
  return range.low <= range.high ? range : Range{0, 1};
}

double round_step(double length, double parts) {
  const double least = length / parts;
  const double unit = std::pow(10.0, decade(least));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * unit >= least * (1 - step_slack)) return factor * unit;
  }
  return 10 * unit;
}

Ticks ticks_at(const Range& range, double step, const std::string& name) {
  const Offset offset = offset_for(range, step);
  const Range shown{range.low - offset.value, range.high - offset.value};
  const int size = decade(magnitude(shown));
  const int exponent = size >= 7 || size < -3 ? size : 0;

  Ticks ticks{.title = name};
  if (offset.value != 0) {
    ticks.title += (offset.value > 0 ? " − " : " + ") + fixed(std::abs(offset.value), offset.decimals);
    if (exponent != 0) ticks.title = "(" + ticks.title + ")";
  }
  if (exponent != 0) ticks.title += " / " + power_of_ten(exponent);

  const int decimals = std::max(0, exponent - decade(step));
  const auto first = static_cast<std::int64_t>(std::ceil(shown.low / step - 1e-3));
  const auto last = static_cast<std::int64_t>(std::floor(shown.high / step + 1e-3));
  for (std::int64_t count = first; count <= last; ++count) {
    const double value = static_cast<double>(count) * step;
    ticks.marks.push_back({offset.value + value, fixed(value / std::pow(10.0, exponent), decimals)});
  }
  return ticks;
}

Levels::Levels(Range range) {
  // A field that is constant up to rounding gets one band, so that its noise draws no isolines.
  const double size = magnitude(range);
  if (range.length() <= 1e-11 * size || size < 1e-290) {
    const double unit = size < 1e-290 ? 1 : std::pow(10.0, decade(size) - 1);
    step = 2 * unit;
    first = (std::round(range.low / unit) - 1) * unit;
    return;
  }
  step = round_step(range.length(), 25);
  first = std::floor(range.low / step + step_slack) * step;
  bands = std::max(1, static_cast<int>(std::ceil((range.high - first) / step - step_slack)));
}

}  // namespace eikomesh::plot
