#include "eikomesh/support/point.h"

#include <algorithm>

namespace eikomesh {

double Box::longest_side() const { return std::max({side(0), side(1), side(2)}); }

Box bounding_box(std::span<const Point> points) {
  if (points.empty()) return {};
  Box box{points[0], points[0]};
  for (const Point& point : points) {
    for (int axis = 0; axis < 3; ++axis) {
      box.lower[axis] = std::min(box.lower[axis], point[axis]);
      box.upper[axis] = std::max(box.upper[axis], point[axis]);
    }
  }
  return box;
}

}  // namespace eikomesh
