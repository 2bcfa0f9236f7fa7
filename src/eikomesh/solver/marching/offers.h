#pragma once

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"

namespace eikomesh {

/// A node has just taken a value. Appends the linear steps from it, across one of its cells, that may matter to the
/// other corners. Without `to_unvisited`, only corners that have a value are considered.
template <int Dim>
void make_offers_across(const NodeUpdate<Dim>& update, Index number, Index node, bool to_unvisited,
                        std::vector<Offer>& offers);

}  // namespace eikomesh
