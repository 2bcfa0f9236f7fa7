#pragma once

#include "eikomesh/mesher/plane/lattice.h"

namespace eikomesh::mesher {

/// Points in rows on either side of the curves that have a size of their own, spaced twice as wide after every second
/// row until the lattice takes over. Refinement would fill that band with more points, less evenly and more slowly.
/// The graph's edges must be divided.
std::vector<Point> graded_rows(const Graph& graph, const Lattice& lattice, const Job& job);

}  // namespace eikomesh::mesher
