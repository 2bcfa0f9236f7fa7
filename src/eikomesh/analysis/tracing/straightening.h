#pragma once

#include "eikomesh/analysis/tracing/terrain.h"

namespace eikomesh::tracing {

/// A route between the same ends that costs no more. It cuts corners and slides the bends that remain, which takes out
/// the wobble that the error of u leaves in a descent.
Route straightened(const Terrain& terrain, Route route);

}  // namespace eikomesh::tracing
