#pragma once

#include <vector>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// Pixels or voxels that fill a box. An axis with one pixel is ignored, so {nx, 1, nz} lies in the x-z plane.
struct Raster {
  std::array<int, 3> shape{1, 1, 1};  ///< Pixels along x, y and z.
  std::vector<double> values{};       ///< x runs fastest, starting at the box's lower corner.
  Box box{};
  bool interpolate = false;  ///< Linear between pixel centres, rather than constant in each pixel.

  /// Beyond the box, the nearest value in it.
  double operator()(const Point& point) const;
};

}  // namespace eikomesh
