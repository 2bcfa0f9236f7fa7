#pragma once

#include "eikomesh/solver/marching/stencil.h"
#include "eikomesh/solver/straight_ray.h"

namespace eikomesh {

/// A second-order step takes the velocity as linear between the corners of its stencil cell. This adds what the rest of
/// the medium does to its cost and to the gradient, to first order (schemes.md, equation 4). `foot` has a weight for
/// each corner.
template <int Dim>
void correct_for_bulges(const Setting& setting, const Stencil<Dim>& stencil, Index number, int target,
                        const Scalars<Dim + 1>& foot, Arrival& arrival);

}  // namespace eikomesh
