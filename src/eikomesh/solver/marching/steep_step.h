#pragma once

// The Hopf-Lax update across a cell in which the medium varies steeply: u is linear on the facet, and a step costs its
// integral along the chord (schemes.md, equations 2 and 3). Each such step is a path, so no node can be early.

#include "eikomesh/solver/setting.h"

namespace eikomesh {

/// As LinearStep::best, for a cell of the mesh.
template <int Dim>
SimplexOptimum<Dim> steep_foot(const Setting& setting, Index cell, int target, const Scalars<Dim + 1>& values,
                               unsigned parted);

}  // namespace eikomesh
