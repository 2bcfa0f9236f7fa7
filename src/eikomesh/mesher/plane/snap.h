#pragma once

#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

/// Merges points and splits edges until any two edges either coincide, share one end or are the graph's tolerance
/// apart. Warns if that moves the user's points. Throws InputError, naming the place, if it does not settle.
void snap(Graph& graph, const Job& job);

}  // namespace eikomesh::mesher
