#pragma once

#include <vector>

#include "eikomesh/marching/update/node_update.h"

namespace eikomesh {

/// NodeUpdate::step_across for many unvisited nodes of an isotropic medium, each across its upwind cell, through the
/// kernels of scheme/batches.h. That serves most nodes: those whose foot lies inside a facet that one smooth front
/// crosses. Their steps are noted, and they move from `nodes` to `stepped`, with their `values`.
template <int Dim>
void step_in_batches(const NodeUpdate<Dim>& update, std::vector<Index>& nodes, std::vector<Index>& stepped,
                     std::vector<double>& values);

}  // namespace eikomesh
