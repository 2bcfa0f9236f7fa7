#include "eikomesh/mesher/frame.h"

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

Frame::Frame(const Box& bounds) {
  double farthest = bounds.longest_side();
  for (int axis = 0; axis < 3; ++axis) {
    const double centre = bounds.lower[axis] + bounds.side(axis) / 2;
    // The difference of two numbers within a factor of two of each other is exact.
    if (std::abs(centre) > 4 * bounds.side(axis)) origin_[axis] = centre;
    farthest = std::max(farthest, std::abs(centre) + bounds.side(axis) / 2);
  }
  box_ = {local(bounds.lower), local(bounds.upper)};
  rounding_ = farthest * std::numeric_limits<double>::epsilon();
}

Point Frame::local(const Point& world) const {
  return {world[0] - origin_[0], world[1] - origin_[1], world[2] - origin_[2]};
}

Field Frame::local(const Field& field) const {
  if (field.constant()) return field;
  return Field::in_bulk([frame = *this, field, moved = std::vector<Point>()](std::span<const Point> points,
                                                                             std::span<double> values) mutable {
    moved.clear();
    for (Point point : points) {
      for (int k = 0; k < 3; ++k) point[k] = std::clamp(point[k], frame.box_.lower[k], frame.box_.upper[k]);
      moved.push_back(frame.world(point));
    }
    field.evaluate(moved, values);
  });
}

}  // namespace eikomesh::mesher
