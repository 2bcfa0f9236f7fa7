#pragma once

// Carrying values from the sources along the paths, in one pass over the upwind graph.

#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

enum class Carried {
  quantity,  ///< A node takes the mean of its parents' values.
  label,     ///< It takes that of its heaviest parent.
};

/// For each node, the value that a field has where its path starts. `fields` has one or none for each source. The
/// result is NaN without a path or a field.
std::vector<double> carry_along_paths(const Solution& solution, const UpwindGraph& upwind,
                                      std::span<const std::optional<Field>> fields, Carried kind);

}  // namespace eikomesh
