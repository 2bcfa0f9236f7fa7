#pragma once

// Which cells to refine, and how much (mathematics.md, equation 43).

#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// For each cell, how often it should be halved in this round. `error` is the largest estimate at the receivers, or at
/// the nodes if there are none.
std::vector<double> halvings_for(const Solution& solution, std::span<const Point> receivers, double error,
                                 double tolerance);

}  // namespace eikomesh
