#pragma once

#include "eikomesh/mesher/job.h"

namespace eikomesh::mesher {

/// Meshes a domain in space.
Mesh tetrahedra(const Job& job);

}  // namespace eikomesh::mesher
