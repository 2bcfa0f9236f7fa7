#pragma once

#include <memory>

#include "eikomesh/marching/order/march.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// Moves the values, gradients and sources out of `result`. In second-order, the solution's reader shares the rest.
template <int Dim>
Solution solution_of_march(std::shared_ptr<const Discretisation> discretisation,
                           std::shared_ptr<const InitialFront> initial, std::shared_ptr<const Stencil<Dim>> stencil,
                           const std::shared_ptr<MarchResult>& result);

}  // namespace eikomesh
