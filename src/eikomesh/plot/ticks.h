#pragma once

#include <span>
#include <string>
#include <vector>

namespace eikomesh::plot {

struct Range {
  double low = 0;
  double high = 0;

  double length() const { return high - low; }
  double fraction(double value) const { return (value - low) / length(); }
};

/// The range of the finite values, or [0, 1] if there are none.
Range finite_range(std::span<const double> values);

/// The smallest of 1, 2 or 5 times a power of ten that splits a length into at most `parts`.
double round_step(double length, double parts);

struct Tick {
  double value = 0;
  std::string label{};
};

struct Ticks {
  std::vector<Tick> marks{};
  /// The quantity's name, with any offset and factor that keep the labels short: "y − 5000000" or "u / 10⁻⁶".
  std::string title{};
};

/// A tick at each multiple of `step` in the range.
Ticks ticks_at(const Range& range, double step, const std::string& name);

/// Equal bands between round numbers, which cover a range.
struct Levels {
  double first = 0;
  double step = 1;
  int bands = 1;

  explicit Levels(Range range);

  Range range() const { return {first, first + bands * step}; }
};

}  // namespace eikomesh::plot
