#pragma once

// The error estimate of a solution in a few numbers. `Solution::error_estimate` has it node by node.

#include <optional>
#include <string>

#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// Over the nodes that a path reaches.
struct EstimateNorms {
  double mean = 0;
  double linf = 0;
  Index worst_node = no_index;  ///< Where the estimate is `linf`.
};

EstimateNorms estimate_norms(const Solution& solution);

/// For each node, the part of the mean error that is made there, whether it shows there or further along the rays.
/// Parts that would cancel are all counted.
std::vector<double> error_contributions(const Solution& solution);

/// A warning that says where the error is made, if the mean estimate is over 1% of the mean |u|.
std::optional<std::string> accuracy_warning(const Solution& solution);

}  // namespace eikomesh
