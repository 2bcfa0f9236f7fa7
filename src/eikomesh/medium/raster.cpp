#include "eikomesh/medium/raster.h"

#include <algorithm>
#include <cmath>

namespace eikomesh {

double Raster::operator()(const Point& point) const {
  std::size_t first = 0;
  std::array<std::size_t, 3> strides{};
  Point fractions{};
  std::size_t stride = 1;
  for (int axis = 0; axis < 3; stride *= shape[axis++]) {
    if (shape[axis] == 1) continue;
    const double pixels = (point[axis] - box.lower[axis]) / box.side(axis) * shape[axis];
    const double position = std::clamp(interpolate ? pixels - 0.5 : pixels, 0.0, shape[axis] - 1.0);
    first += stride * static_cast<std::size_t>(position);
    strides[axis] = stride;
    fractions[axis] = position - std::floor(position);
  }
  if (!interpolate) return values[first];

  double sum = 0;
  for (int corner = 0; corner < 8; ++corner) {
    double weight = 1;
    std::size_t pixel = first;
    for (int axis = 0; axis < 3; ++axis) {
      const bool upper = (corner >> axis & 1) != 0;
      weight *= upper ? fractions[axis] : 1 - fractions[axis];
      pixel += upper ? strides[axis] : 0;
    }
    if (weight > 0) sum += weight * values[pixel];
  }
  return sum;
}

}  // namespace eikomesh
