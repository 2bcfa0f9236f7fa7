#pragma once

#include "eikomesh/solver/source_pieces.h"

namespace eikomesh {

/// How a front gets to a point.
struct Arrival {
  double u = infinity;
  Point gradient{};
  Index source = no_index;
  /// A sample of the medium on the side of any interface where the gradient holds; no_index if it is not known.
  Index side = no_index;
  Index corner = no_index;  ///< The last node that the path may have bent around, where that is kept.
  Index cell = no_index;    ///< On a surface, a cell in whose plane the gradient lies, if it has a side.
};

/// Bounds on u at a point.
struct Bracket {
  Arrival ray{};  ///< A path that can be travelled.
  double least = -infinity;

  /// Whether the ray is the answer, but for the rounding of a sum along it.
  bool is_tight() const { return least >= ray.u - 1e-12 * std::abs(ray.u); }
};

struct RayFoot {
  double estimate;
  double g;
  Vec<3> step;  ///< From the target to the foot.
};

/// Where the best straight ray leaves a piece, if the medium had this slowness matrix everywhere.
RayFoot ray_foot(const SourcePiece& piece, const Point& target, const Mat<3>& slowness);

/// The cost of the best straight ray from a piece, if the medium had this slowness matrix everywhere.
double estimate_ray(const SourcePiece& piece, const Point& target, const Mat<3>& slowness);

/// The best straight ray from a piece, integrated cell by cell; on a surface, its shadow. It is a path, so it bounds u
/// from above.
/// Its value is infinite if a wall is in the way or sigma cannot follow it.
Arrival straight_ray(const Setting& setting, const SourcePiece& piece, const Location& target);

}  // namespace eikomesh
