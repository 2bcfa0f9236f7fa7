#pragma once

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Extremes over a mesh. Angles are in degrees: between the edges of a triangle, or the faces of a tetrahedron.
struct Quality {
  double min_angle = 180;
  double max_angle = 0;
  double min_edge = infinity;
  double max_edge = 0;
  Index worst_cell = 0;  ///< The first cell that has `min_angle`.
};

Quality quality(const Mesh& mesh);

}  // namespace eikomesh
