#pragma once

// The errors of ending an obstacle or boundary data at the mesh's nodes, where a formula ends it between them.

#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

/// Adds them to what each node makes.
void add_ragged_edges(const Interpolant& interpolant, const Solution& solution, std::span<double> made);

}  // namespace eikomesh
