#pragma once

#include <vector>

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

/// A point, or a segment or triangle no wider than a cell, on which g is linear.
struct SourcePiece {
  int count = 0;  ///< Of corners.
  std::array<Point, 3> corners{};
  std::array<double, 3> g{};
  std::vector<Index> hosts{};  ///< Cells that hold some of it. None is blocked.
  Index source = no_index;
};

/// The pieces of a source that lie in the mesh and not in an obstacle. Simplices on the boundary need none, and give
/// none. Throws InputError if a point, a polyline or a level set has no such piece.
std::vector<SourcePiece> source_pieces(const Discretisation& discretisation, const Source& source);

/// Throws InputError unless g is finite.
double checked_start_value(double g, const Point& point);

}  // namespace eikomesh
