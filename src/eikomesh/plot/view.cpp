#include "eikomesh/plot/view.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::plot {
namespace {

/// Unused nodes do not count.
Range extent_along(const Mesh& mesh, const Point& direction) {
  Range range{infinity, -infinity};
  for (const Index node : mesh.cells()) {
    const double coordinate = along(direction, mesh.point(node));
    range = {std::min(range.low, coordinate), std::max(range.high, coordinate)};
  }
  return range;
}

/// Leaves a margin, so that what lies on the boundary is clear of the frame.
View showing_all(const Mesh& mesh, View view) {
  const Range horizontal = extent_along(mesh, view.right);
  const Range vertical = extent_along(mesh, view.up);
  const double longer = std::max(horizontal.length(), vertical.length());
  const auto widened = [&](const Range& range) {
    const double resolution = 1e-12 * std::max(std::abs(range.low), std::abs(range.high));
    const double margin = range.length() > resolution ? std::min(0.015 * longer, 0.06 * range.length())
                                                      : std::max(1e3 * resolution, longer > 0 ? 0.1 * longer : 1.0);
    return Range{range.low - margin, range.high + margin};
  };
  view.horizontal = widened(horizontal);
  view.vertical = widened(vertical);
  return view;
}

/// How a surface looks from one direction.
struct Sight {
  double area = 0;    ///< Of the triangles' projections.
  double facing = 0;  ///< The cosine of the angle under which the point is seen; zero if it is hidden.
};

Sight sight_from(const Mesh& mesh, const Vec<3>& to_eye, const Point& point) {
  const double hair = 0.03 * mesh.bounds().longest_side();
  Sight sight;
  bool hidden = false;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto corner = [&](int k) -> Vec<3> { return to_vec(mesh.point(mesh.cell(cell)[k])) - to_vec(point); };
    const Vec<3> a = corner(0);
    const Vec<3> b = corner(1);
    const Vec<3> c = corner(2);
    const Vec<3> normal = (b - a).cross(c - a);
    const double projected = normal.dot(to_eye);
    sight.area += std::abs(projected);
    if (projected == 0) continue;
    const Vec<3> weights = Vec<3>{b.cross(c).dot(to_eye), c.cross(a).dot(to_eye), a.cross(b).dot(to_eye)} / projected;
    if (weights.minCoeff() < -1e-9) continue;
    hidden = hidden || normal.dot(a) / projected > hair;
    if (std::abs(normal.dot(a) / projected) <= hair) sight.facing = std::abs(projected) / normal.norm();
  }
  if (hidden) sight.facing = 0;
  return sight;
}

}  // namespace

std::array<int, 2> plane_axes(int normal) { return {normal == 0 ? 1 : 0, normal == 2 ? 1 : 2}; }

View plane_view(const Mesh& mesh, int normal, bool downward) {
  View view{.downward = downward};
  view.right[plane_axes(normal)[0]] = 1;
  view.up[plane_axes(normal)[1]] = 1;
  view.to_eye[normal] = 1;
  return showing_all(mesh, view);
}

View outside_view(const Mesh& mesh, const Point& to_eye, bool downward) {
  if (!to_vec(to_eye).allFinite() || to_eye == Point{}) {
    throw InputError(message("cannot look from the direction ", to_eye, "; give three finite numbers, not all zero"));
  }
  const Vec<3> eye = to_vec(to_eye).stableNormalized();
  const Vec<3> sky = std::abs(eye[2]) > 0.999 ? Vec<3>{0, 1, 0} : Vec<3>{0, 0, downward ? -1.0 : 1.0};
  const Vec<3> right = sky.cross(eye).normalized();
  return showing_all(mesh, {.right = to_point(right), .up = to_point(eye.cross(right)), .to_eye = to_point(eye)});
}

Point revealing_direction(const Mesh& mesh, const std::optional<Point>& point, bool downward) {
  Point best{};
  double best_score = -1;
  double preference = 1;  // Falls with each candidate, so that near ties go to the customary view from the front.
  for (const double z : {0.5, -0.5}) {
    for (const auto& [x, y] : {std::pair{0.48, -0.72}, {-0.72, -0.48}, {0.72, 0.48}, {-0.48, 0.72}}) {
      const Point direction{x, y, downward ? -z : z};
      const Sight sight = sight_from(mesh, to_vec(direction).normalized(), point.value_or(mesh.point(0)));
      const double score = preference * sight.area * (point ? 0.1 + sight.facing : 1);
      if (score > best_score) {
        best = direction;
        best_score = score;
      }
      preference *= 0.9;
    }
  }
  return best;
}

}  // namespace eikomesh::plot
