#pragma once

#include <optional>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/plot/canvas.h"
#include "eikomesh/plot/ticks.h"

namespace eikomesh::plot {

inline double along(const Point& direction, const Point& point) {
  return direction[0] * point[0] + direction[1] * point[1] + direction[2] * point[2];
}

/// A parallel projection of space into a frame on the page.
struct View {
  Point right{};  ///< These three are orthonormal.
  Point up{};
  Point to_eye{};
  Range horizontal{};  ///< What the frame shows along `right` and `up`.
  Range vertical{};
  bool downward = false;  ///< Mirrors the picture from top to bottom.
  Rect frame{};

  double x_of(double coordinate) const { return frame.left + frame.width * horizontal.fraction(coordinate); }
  double y_of(double coordinate) const {
    const double fraction = vertical.fraction(coordinate);
    return frame.top + frame.height * (downward ? fraction : 1 - fraction);
  }
  Position place(const Point& point) const { return {x_of(along(right, point)), y_of(along(up, point))}; }
  double nearness(const Point& point) const { return along(to_eye, point); }
};

/// The two axes of the plane normal to an axis, the horizontal one first.
std::array<int, 2> plane_axes(int normal);

/// Shows all the cells of a mesh that is normal to an axis. The frame is left empty.
View plane_view(const Mesh& mesh, int normal, bool downward);

/// Shows a whole surface with z upwards, or downwards. The frame is left empty.
/// Throws InputError for a direction that is zero or not finite.
View outside_view(const Mesh& mesh, const Point& to_eye, bool downward);

/// An oblique direction from which much of a surface is seen and, if possible, a point on it.
Point revealing_direction(const Mesh& mesh, const std::optional<Point>& point, bool downward);

}  // namespace eikomesh::plot
