#pragma once

#include "eikomesh/marching/order/subdomains.h"
#include "eikomesh/marching/update/node_update.h"

namespace eikomesh {

/// As append_trials, for all the nodes of a subdomain that were stepped together. A trial value above the bucket for an
/// unvisited node of the subdomain takes effect at once. Any other that may matter is appended to `subdomain.trials`.
/// Threads may do this for different subdomains at once.
template <int Dim>
void spread_batch_trials(const NodeUpdate<Dim>& update, std::span<NodeState> states, std::span<const Status> statuses,
                         Subdomain& subdomain, const Bucket& bucket);

}  // namespace eikomesh
