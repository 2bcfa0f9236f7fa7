#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

namespace eikomesh {

/// Number of a node or a cell.
using Index = std::int32_t;
inline constexpr Index no_index = -1;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A position or a vector. `Point{x, y}` has z = 0. For algebra, see vectors.h.
using Point = std::array<double, 3>;

/// An axis-aligned box. A box in the x-y plane has no extent in z.
struct Box {
  Point lower{};
  Point upper{};

  double side(int axis) const { return upper[axis] - lower[axis]; }
  double longest_side() const;
};

/// The smallest box around the points; all zero if there are none.
Box bounding_box(std::span<const Point> points);

inline double distance(const Point& a, const Point& b) {
  const Point d{a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return std::sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
}

/// The point (1 - t) a + t b.
inline Point between(const Point& a, const Point& b, double t) {
  return {a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), a[2] + t * (b[2] - a[2])};
}

}  // namespace eikomesh
