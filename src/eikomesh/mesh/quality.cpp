#include "eikomesh/mesh/quality.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/support/vectors.h"

namespace eikomesh {

namespace {

/// An angle as a number that grows with it from 0 to 2. It needs no arc tangent and keeps the digits of small angles.
double pseudo_angle(const Vec<3>& a, const Vec<3>& b) {
  const double sine = a.cross(b).norm();
  const double cosine = a.dot(b);
  if (sine == 0) return cosine < 0 ? 2 : 0;
  const double share = sine / (sine + std::abs(cosine));
  return cosine < 0 ? 2 - share : share;
}

double to_degrees(double pseudo) {
  return std::atan2(std::min(pseudo, 2 - pseudo), 1 - pseudo) * 180 / std::numbers::pi;
}

}  // namespace

Quality quality(const Mesh& mesh) {
  // An edge, then the other corners. The first three rows serve triangles.
  constexpr std::array<std::array<int, 4>, 6> edges{
      {{0, 1, 2, 3}, {1, 2, 0, 3}, {2, 0, 1, 3}, {0, 3, 1, 2}, {1, 3, 0, 2}, {2, 3, 0, 1}}};
  const bool triangles = mesh.dimension() == 2;
  Quality found;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto nodes = mesh.cell(cell);
    for (const auto& corners : std::span(edges).first(triangles ? 3 : 6)) {
      const auto to = [&](int k) -> Vec<3> {
        return to_vec(mesh.point(nodes[corners[k]])) - to_vec(mesh.point(nodes[corners[0]]));
      };
      const Vec<3> edge = to(1);
      const double angle = triangles ? pseudo_angle(edge, to(2)) : pseudo_angle(edge.cross(to(2)), edge.cross(to(3)));
      if (angle < found.min_angle) found.worst_cell = cell;
      found.min_angle = std::min(found.min_angle, angle);
      found.max_angle = std::max(found.max_angle, angle);
      found.min_edge = std::min(found.min_edge, edge.squaredNorm());
      found.max_edge = std::max(found.max_edge, edge.squaredNorm());
    }
  }
  return {to_degrees(found.min_angle), to_degrees(found.max_angle), std::sqrt(found.min_edge),
          std::sqrt(found.max_edge), found.worst_cell};
}

}  // namespace eikomesh
