#pragma once

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Halves every edge, so that cell c becomes the 4 triangles from 4 c or the 8 tetrahedra from 8 c, oriented as it was.
/// Nodes keep their numbers and the midpoints follow them. All labels are carried over, point arrays linearly.
/// Throws InputError if the result outgrows 32-bit numbers.
Mesh subdivide(const Mesh& mesh);

}  // namespace eikomesh
