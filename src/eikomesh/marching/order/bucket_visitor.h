#pragma once

#include "eikomesh/marching/order/subdomains.h"
#include "eikomesh/marching/update/node_update.h"

namespace eikomesh {

/// Whether a node needs no visit if only values up to a limit are wanted. One that is a few steps beyond the limit may
/// still lower one below it.
template <int Dim>
bool lies_beyond(const Stencil<Dim>& stencil, const NodeState& state, double limit) {
  if (state.key <= limit || state.value < infinity) return false;
  return state.upwind_cell == no_index ||
         state.key - threshold::edges_beyond_limit * greatest_of(stencil.cell(state.upwind_cell).lengths) > limit;
}

/// Visits the nodes of a bucket together, as if all came first. Every phase reads only what the phases before it wrote,
/// so threads can share the subdomains and the result does not depend on how they do.
template <int Dim>
class BucketVisitor {
 public:
  /// Nodes that lie beyond `limit` are dropped.
  BucketVisitor(const NodeUpdate<Dim>& update, std::span<NodeState> states, std::span<Status> statuses, double limit)
      : update_(update), states_(states), statuses_(statuses), limit_(limit) {}

  /// Leaves each subdomain with the nodes that were stepped, those that must wait for their turn, and the trial values
  /// that are still to be delivered.
  void visit(const Subdomains::Survey& front, const Bucket& bucket) const;

 private:
  void take_steps(Subdomain& subdomain, const Bucket& bucket) const;
  void step_singly(Subdomain& subdomain, Index node) const;
  bool has_earlier_neighbour(Index node) const;
  void show_values(const Subdomain& subdomain, const Bucket& bucket) const;

  const NodeUpdate<Dim>& update_;
  std::span<NodeState> states_;
  std::span<Status> statuses_;
  double limit_;
};

}  // namespace eikomesh
