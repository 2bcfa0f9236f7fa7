#pragma once

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"

namespace eikomesh {

/// Offers linear steps from a sector's batch to its neighbours. An offer above the slab to an unvisited node of the
/// sector takes effect at once. Any other that may matter is appended to `sector.offers`.
/// Threads may do this for different sectors at once.
template <int Dim>
void make_batch_offers(const NodeUpdate<Dim>& update, MarchNodes& nodes, Sector& sector, const Slab& slab);

}  // namespace eikomesh
