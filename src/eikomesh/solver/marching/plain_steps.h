#pragma once

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"

namespace eikomesh {

/// NodeUpdate::step_across in vector instructions, for the case that most nodes of an isotropic medium are in: the
/// front is smooth on the facet of their `via`, and the foot lies inside it. Such nodes get their choice and arrival
/// noted, and move from `sector.drawn` to its batch.
template <int Dim>
void find_plain_values(const NodeUpdate<Dim>& update, MarchNodes& nodes, Sector& sector);

}  // namespace eikomesh
