#pragma once

#include "eikomesh/analysis/tracing/terrain.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh::tracing {

/// A route that ends on a source.
struct RouteToSource {
  Route route;
  double g = 0;
  Index source = no_index;

  double total() const { return g + route.cost; }
};

/// Follows the optimal control down u, from a site to a source. None only if no edges lead there either.
///
/// It ends on any data: each turn lowers u, by a step across a cell, of which each cell allows only a few, or else by
/// a detour along edges to a node, which can therefore be the goal only once.
std::optional<RouteToSource> descend(const Terrain& terrain, const Solution& solution, const Site& from);

}  // namespace eikomesh::tracing
