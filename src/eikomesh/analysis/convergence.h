#pragma once

#include <span>
#include <vector>

#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// The p of error = C size^p, fitted by least squares to the logarithms.
/// NaN unless there are two different sizes and every error is positive and finite.
double observed_order(std::span<const double> sizes, std::span<const double> errors);

/// A solution on the mesh `fine`, read off at the nodes of another mesh of the same domain. Each node on Sigma_0 or on
/// a wall gets the value of its own side, also where the two meshes follow a curve differently.
std::vector<double> sample_at_nodes(const Mesh& fine, const Solution& solution, const Mesh& coarse);

}  // namespace eikomesh
