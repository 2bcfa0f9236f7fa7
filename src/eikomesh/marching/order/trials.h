#pragma once

#include "eikomesh/marching/order/subdomains.h"
#include "eikomesh/marching/update/node_update.h"

namespace eikomesh {

enum class Targets { all, visited };

/// A node has just taken a value. Appends the trial values from it, across one of its cells, that may matter to the
/// other corners.
template <int Dim>
void append_trials(const NodeUpdate<Dim>& update, Index number, Index node, Targets targets,
                   std::vector<Trial>& trials);

}  // namespace eikomesh
