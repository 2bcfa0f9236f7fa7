#pragma once

#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

/// Moves each point where a level set's chord meets another curve to where the true curves meet.
void fit_junctions(Graph& graph, const Frame& frame);

}  // namespace eikomesh::mesher
