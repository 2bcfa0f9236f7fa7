#pragma once

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"

namespace eikomesh {

/// Visits the nodes of a slab together, as if all came first. Every phase reads only what the phases before it wrote,
/// so threads can share the sectors and the result does not depend on how they do.
template <int Dim>
class SlabVisitor {
 public:
  /// Nodes that lie beyond `limit` are dropped.
  SlabVisitor(const NodeUpdate<Dim>& update, MarchNodes& nodes, double limit)
      : update_(update), nodes_(nodes), limit_(limit) {}

  /// Leaves each sector with its batch, the nodes that must be visited singly, and the offers still to be delivered.
  void visit(const Sectors::Survey& front, const Slab& slab) const;

 private:
  void find_values(Sector& sector, const Slab& slab) const;
  void find_value(Sector& sector, Index node) const;
  bool has_earlier_neighbour(Index node) const;
  void take_values(const Sector& sector, const Slab& slab) const;

  const NodeUpdate<Dim>& update_;
  MarchNodes& nodes_;
  double limit_;
};

}  // namespace eikomesh
