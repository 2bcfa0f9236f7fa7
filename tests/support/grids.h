#pragma once

#include "eikomesh/mesh/jitter.h"

namespace eikomesh::testing {

/// A box split into equal boxes, each into 2 triangles or, if `divisions[2]` is not 0, into 6 tetrahedra.
Mesh grid(const Box& box, const std::array<int, 3>& divisions);

}  // namespace eikomesh::testing
