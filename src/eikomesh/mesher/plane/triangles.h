#pragma once

#include "eikomesh/mesher/job.h"

namespace eikomesh::mesher {

/// Meshes a domain in the plane.
Mesh triangles(const Job& job);

}  // namespace eikomesh::mesher
