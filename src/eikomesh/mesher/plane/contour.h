#pragma once

#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

using Polyline = std::vector<Point>;

/// No polyline of a contour turns by more than this many radians at a point, unless the curve has a corner there.
inline constexpr double max_contour_turning = 0.26;

/// The border of the part of the domain's box where a level set is negative, with that part on its left.
struct Contour {
  std::vector<Polyline> curves{};  ///< With all points on the level set. A closed one ends where it starts.
  std::vector<Polyline> rim{};     ///< Segments of the box's sides.
};

/// Finds the curves that cross a grid of about this spacing, and their corners to rounding.
/// Throws InputError for a level set that is too rough to follow.
Contour trace_contour(const LevelSet& level_set, const Frame& frame, double spacing, double tolerance);

}  // namespace eikomesh::mesher
