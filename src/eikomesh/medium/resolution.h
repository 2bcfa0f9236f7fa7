#pragma once

#include <vector>

#include "eikomesh/medium/sampled_medium.h"

namespace eikomesh {

/// Marks the cells in which the medium changes too much for one value to stand for it; empty if there are none. A cell
/// whose polynomial continues into the next ones is not marked: its change is a gradient, which rays bend in.
std::vector<bool> steep_cells(const Mesh& mesh, const SampledMedium& medium);

}  // namespace eikomesh
