#pragma once

#include <optional>

#include "eikomesh/analysis/path.h"
#include "eikomesh/locator/locator.h"

namespace eikomesh::tracing {

/// The path as a chain of steps along the flow, for a solution that was found by such steps. Its costs are the rays'
/// times. None for other solutions, and if the chain breaks off.
std::optional<Path> follow_flow(const Solution& solution, const Location& from);

}  // namespace eikomesh::tracing
