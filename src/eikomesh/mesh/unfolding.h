#pragma once

#include <Eigen/Geometry>

#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// The rigid motion that lays a triangle of a surface into the plane of another, through the edges between them.
struct Unfolding {
  Mat<3> rotation = Mat<3>::Identity();
  Vec<3> from = Vec<3>::Zero();  ///< A point of the triangle,
  Vec<3> to = Vec<3>::Zero();    ///< and where it goes.

  Vec<3> operator()(const Point& point) const { return to + rotation * (to_vec(point) - from); }

  /// That of the next triangle, beyond the edge from a to b. `behind` and `ahead` are the corners opposite that edge.
  Unfolding continued(const Point& a, const Point& b, const Point& behind, const Point& ahead) const {
    const Vec<3> along = (to_vec(b) - to_vec(a)).normalized();
    const auto frame = [&](const Vec<3>& onward) {
      const Vec<3> normal = along.cross(onward).normalized();
      Mat<3> axes;
      axes << along, normal.cross(along), normal;
      return axes;
    };
    const Mat<3> hinge = frame(to_vec(a) - to_vec(behind)) * frame(to_vec(ahead) - to_vec(a)).transpose();
    return {rotation * hinge, to_vec(a), (*this)(a)};
  }
};

}  // namespace eikomesh
