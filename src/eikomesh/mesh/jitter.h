#pragma once

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Moves each node that is on no wall, interface or border of a region at random, by up to `fraction` of its shortest
/// edge and never so far that a cell could turn over. This takes a mesh's regularity out of a convergence study.
/// Throws InputError for a surface, and for a fraction outside [0, 0.5].
Mesh jittered(const Mesh& mesh, double fraction, unsigned seed = 1);

}  // namespace eikomesh
