#pragma once

#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/tracing/terrain.h"

namespace eikomesh::tracing {

/// A descent errs by a fixed angle in its last few cells, where the front is as curved as they are small. This replaces
/// those by one chord, as far as the medium is smooth.
Route with_last_chord(const Terrain& terrain, const Route& route);

/// The direction in which a path's ray leaves its source. The last chord lacks the ray's bend, but the derivative of
/// its cost by its end has it, and is the ray's momentum there.
Point takeoff_of(const Discretisation& discretisation, const Path& path);

}  // namespace eikomesh::tracing
