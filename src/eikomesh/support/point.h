#pragma once

#include <array>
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

double distance(const Point& a, const Point& b);

/// The point (1 - t) a + t b.
Point between(const Point& a, const Point& b, double t);

}  // namespace eikomesh
