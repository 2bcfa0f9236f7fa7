#pragma once

// The order of visits for straight steps (mathematics.md, "Why the order of visits works"). Nodes are visited by
// ascending trial value: the lowest bucket of the front together, and then in turn those of its nodes that depend on
// each other. That is all it takes where the stencils are acute. Elsewhere a node that can be improved re-enters the
// queue. That alone can take exponential time, so re-entries beyond a budget wait for a sweep in upwind order.

#include <span>
#include <vector>

#include "eikomesh/marching/stencil/stencil.h"
#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// For each node, the parts of its Arrival.
struct MarchResult {
  std::vector<double> u;
  std::vector<Point> gradients;
  std::vector<Index> sources;
  std::vector<Index> sides;
  std::vector<Index> pivots;
  std::vector<double> bearings;
  double visits_per_node = 0;
  double first_order_share = 0;
};

/// One solve by first-order or second-order. If `wanted` is not empty, only those nodes need a value. `upwind` is
/// filled unless it is null.
template <int Dim>
MarchResult march(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
                  std::span<const Index> wanted, UpwindGraph* upwind);

}  // namespace eikomesh
