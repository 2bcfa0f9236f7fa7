#pragma once

#include <numbers>

#include "eikomesh/mesher/plane/sizing.h"

namespace eikomesh::mesher {

inline constexpr double equilateral_height = std::numbers::sqrt3 / 2;

/// Rows of evenly spaced sites, numbered row by row. Each site is the lower left corner of a quadrilateral of two
/// triangles: a rhombus if odd rows are staggered by half a step, or else a rectangle.
struct Lattice {
  Point corner{};
  double dx = 0;
  double dy = 0;
  bool staggered = false;
  Index columns = 0;
  Index rows = 0;
  double size = 0;  ///< No edge is longer.

  Point point(Index column, Index row) const {
    return {corner[0] + (column + (staggered && row % 2 == 1 ? 0.5 : 0.0)) * dx, corner[1] + row * dy, 0};
  }

  /// True where the lattice is fine enough, and has no more nodes than refinement would make.
  bool suits(double wanted) const { return wanted >= size && wanted <= 1.2 * size; }
};

/// The lattice that serves most of a labelled graph's regions, if one is wanted and is worth its memory.
/// Throws InputError if the sizes ask for more nodes than the limit.
std::optional<Lattice> choose_lattice(const Graph& graph, const Job& job);

/// The region of each site; 0 outside. A site on an edge may get either side's.
std::vector<int> site_regions(const Lattice& lattice, const Graph& graph);

}  // namespace eikomesh::mesher
