#pragma once

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/marching/stencil/stencil_cell.h"

namespace eikomesh {

/// Where a stencil cell stands.
struct Placement {
  bool is_wide = false;
  const Vec<3>* cut_normal = nullptr;       ///< Of the cell's facet on Sigma_0, if it has one.
  const UnfoldedFacet* unfolded = nullptr;  ///< Of a wide cell on a surface.
};

/// Sets the lengths of a stencil cell whose nodes are set, and whether it is twisted.
template <int Dim>
void measure_costs(const Discretisation& discretisation, const std::array<Index, Dim + 1>& samples, Placement placement,
                   StencilCell<Dim>& cell);

}  // namespace eikomesh
