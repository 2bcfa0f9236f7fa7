#pragma once

// Which cells to refine, and how much (mathematics.md, equation 43).

#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// For each cell, how often it should be halved in this round. `error` is the largest estimate at the receivers, or at
/// the nodes if there are none, and `final_aim` is what it should come to in the end.
std::vector<double> halvings_for(const Solution& shown, std::span<const Point> receivers, double error,
                                 double final_aim);

}  // namespace eikomesh
