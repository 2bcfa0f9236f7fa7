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
};

/// Whether two triangles are within 20 degrees of parallel, so that a chord is as long as a path across them.
bool lie_nearly_flat(const Mesh& mesh, Index a, Index b);

struct RayFoot {
  double estimate;
  double g;
  Vec<3> step;  ///< From the target to the foot.
};

/// Where the best straight ray leaves a piece, if the medium had this slowness matrix everywhere.
RayFoot ray_foot(const SourcePiece& piece, const Point& target, const Mat<3>& slowness);

/// The cost of the best straight ray from a piece, if the medium had this slowness matrix everywhere.
double estimate_ray(const SourcePiece& piece, const Point& target, const Mat<3>& slowness);

/// The best straight ray from a piece, integrated cell by cell. It is a path, so it bounds u from above.
/// Its value is infinite if a wall is in the way or sigma cannot follow it.
Arrival straight_ray(const Setting& setting, const SourcePiece& piece, const Location& target);

}  // namespace eikomesh
