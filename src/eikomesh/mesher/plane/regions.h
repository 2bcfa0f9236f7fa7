#pragma once

#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

/// Merges the coincident edges of a snapped graph, gives each the regions on its sides, and drops those that the mesh
/// need not follow. Throws InputError for a ring that crosses itself and for a shape without area.
void label_regions(Graph& graph, const Job& job);

}  // namespace eikomesh::mesher
