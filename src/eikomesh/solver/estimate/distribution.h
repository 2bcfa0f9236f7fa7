#pragma once

// From the cells' residuals to one equation for each node's error (mathematics.md, equation 41).

#include "eikomesh/solver/estimate/residual.h"
#include "eikomesh/solver/estimate/transport.h"

namespace eikomesh {

/// Returns the nodes that each node inherits its error from, and adds what it makes itself to `made`.
std::vector<Transport::Rows> distribute(const Interpolant& interpolant, const Solution& solution,
                                        std::span<const Provenance> provenances,
                                        std::span<const CellResidual> residuals, std::span<double> made);

}  // namespace eikomesh
