#pragma once

#include "eikomesh/mesher/draft.h"
#include "eikomesh/mesher/level_set.h"

namespace eikomesh::mesher {

/// The level set that some boundary facets of a draft lie on, as heights over them. The level set itself is not kept,
/// since its callable need not outlive the mesher, nor bear other threads.
std::shared_ptr<const StatedBoundary> stated_level_set(const LevelSet& level_set, const Draft& draft,
                                                       std::span<const Index> facets, const Frame& frame);

std::shared_ptr<const StatedBoundary> stated_surface(const Mesh& closed_surface);

}  // namespace eikomesh::mesher
