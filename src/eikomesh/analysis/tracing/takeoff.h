#pragma once

#include "eikomesh/analysis/path.h"
#include "eikomesh/discretisation/discretisation.h"

namespace eikomesh::tracing {

/// The direction in which a path's ray leaves its source. The last chord lacks the ray's bend, but the derivative of
/// its cost by its end has it, and is the ray's momentum there.
Point takeoff_of(const Discretisation& discretisation, const Path& path);

}  // namespace eikomesh::tracing
