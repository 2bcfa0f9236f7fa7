#pragma once

#include "eikomesh/mesh/mesh.h"

namespace eikomesh::testing {

/// A box split into equal boxes, each into 2 triangles or, if `divisions[2]` is not 0, into 6 tetrahedra.
Mesh grid(const Box& box, const std::array<int, 3>& divisions);

/// Moves each node that is on no wall or interface by up to `fraction` of its shortest edge.
Mesh jittered(const Mesh& mesh, double fraction, unsigned seed);

}  // namespace eikomesh::testing
