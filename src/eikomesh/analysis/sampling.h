#pragma once

#include "eikomesh/medium/raster.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// u at the centres of the pixels that fill a box: infinity where no path arrives, and NaN outside the mesh.
/// Throws InputError for an empty shape, and for several pixels along an axis that the box has no extent in.
Raster on_grid(const Solution& solution, const std::array<int, 3>& shape, const Box& box);

}  // namespace eikomesh
