#pragma once

#include "eikomesh/sources/arrival.h"
#include "eikomesh/sources/source_pieces.h"

namespace eikomesh {

struct RayFoot {
  double estimate;
  double g;
  Vec<3> step;  ///< From the target to the foot.
};

/// Where the best straight ray leaves a piece, if steps had this cost everywhere.
RayFoot ray_foot(const SourcePiece& piece, const Point& target, const LocalCost& cost);

/// The best straight ray from a piece, integrated cell by cell; on a surface, its shadow. It is a path, so it bounds u
/// from above.
/// Its value is infinite if a wall is in the way or sigma cannot follow it.
TracedArrival straight_ray(const Discretisation& discretisation, const SourcePiece& piece, const Location& target);

}  // namespace eikomesh
