#pragma once

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"

namespace eikomesh {

/// Offers linear steps from nodes that have just taken a value to their neighbours.
template <int Dim>
class Offers {
 public:
  Offers(const NodeUpdate<Dim>& update, MarchNodes& nodes)
      : update_(update), states_(nodes.states.items()), statuses_(nodes.statuses) {}

  /// Appends those from one node that may matter.
  void make(Index node, std::vector<Offer>& offers) const;

  /// Those from a sector's batch. An offer above the slab to an unvisited node of the sector takes effect at once. Any
  /// other that may matter is appended to `sector.offers`. Threads may do this for different sectors at once.
  void make(Sector& sector, const Slab& slab) const;

 private:
  class Batch;

  void make_across(Index number, Index node, bool to_unvisited, std::vector<Offer>& offers) const;

  const NodeUpdate<Dim>& update_;
  std::span<NodeState> states_;
  std::span<const Status> statuses_;
};

}  // namespace eikomesh
