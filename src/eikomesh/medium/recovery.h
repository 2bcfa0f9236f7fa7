#pragma once

#include <span>

#include "eikomesh/medium/linear_pieces.h"

namespace eikomesh {

struct Recovery {
  LinearPieces pieces;
  bool is_linear = true;              ///< The data were those of a linear field in each region.
  bool has_unlabelled_jumps = false;  ///< It may jump where the mesh has no interface and no border of a region.
};

/// A continuous field from a row of values at each cell's centroid, by patch recovery: a node takes the value of the
/// linear function that best fits the cells around it. That is exact for linear fields, at walls too. No patch crosses
/// an interface, or the border between two regions or two `parts`, which has a number for each cell or is empty.
///
/// The last `magnitudes` columns hold speeds or slownesses, which stay positive and do not overshoot at a jump.
/// A cell keeps its own values if one is not finite or it is an obstacle. Values that `subdivide` only repeated are
/// recovered on the mesh that they were given on.
Recovery recover(const Mesh& mesh, const ValueRows& values, std::span<const int> parts, int magnitudes = 0);

}  // namespace eikomesh
