#pragma once

#include "eikomesh/mesher/plane/lattice.h"

namespace eikomesh::mesher {

/// Replaces a labelled graph's edges by ones of the mesh's size, evenly spaced and in step with the lattice.
/// Chords of level sets get their ends on the true curve, and are shorter where it bends or nears another curve.
void divide(Graph& graph, const GradedSize& graded, const std::optional<Lattice>& lattice, const Job& job);

/// Throws InputError, naming the place, if edges run so close together that filling the gap would swamp the mesh.
void check_gaps(const Graph& graph, const Job& job);

}  // namespace eikomesh::mesher
