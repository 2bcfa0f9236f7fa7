#pragma once

#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// The ascending coordinates of a grid's lines along x, y and z. A grid in the x-y plane has one z.
using GridLines = std::array<std::vector<double>, 3>;

/// Lines that split a box into equal parts. An axis with 0 divisions gets one line, at the box's lower corner.
GridLines grid_lines(const Box& box, const std::array<int, 3>& divisions);

struct GridOptions {
  /// Mirrors every other box, so that the diagonals favour no direction.
  bool alternate = false;
  /// One flag for each box, x running fastest; boxes without it get no cells. Empty keeps all.
  std::vector<bool> keep{};
};

/// Splits each box of a grid into 2 triangles or 6 tetrahedra. Nodes and boxes are numbered with x running fastest,
/// and nodes of boxes that are left out stay, unused. Throws InputError if there is no box, or too many.
Mesh grid_mesh(const GridLines& lines, const GridOptions& options = {});

}  // namespace eikomesh
