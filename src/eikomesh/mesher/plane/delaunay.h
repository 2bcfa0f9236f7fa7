#pragma once

#include "eikomesh/mesher/plane/sizing.h"

namespace eikomesh::mesher {

/// The parts into which a graph's edges divide the plane. Face 0 is the unbounded one.
struct Faces {
  int count = 1;
  std::vector<int> of_probes{};
};

/// Puts the faces on each edge's sides into its `left` and `right`, and finds the face of each probe.
Faces label_faces(Graph& graph, std::span<const Point> probes, const Frame& frame);

/// The triangles of a graph's regions, counter-clockwise.
struct Patch {
  Graph graph{};  ///< With the points that refinement appended, and its edges split at them.
  std::vector<Index> triangles{};
  std::vector<int> regions{};
  std::vector<double> sizes{};  ///< The bound on each triangle's edges.
};

/// Constrained Delaunay refinement, which adds at most `budget` points and throws InputError if they do not suffice.
///
/// A point within a lattice would make edges up to 2 / sqrt(3) times its size, whose refinement would do the same
/// and so crack the lattice from side to side. Well-shaped triangles may therefore keep inner edges of up to that
/// multiple of `lattice_size`, for the caller to halve.
Patch refine(const Graph& graph, const GradedSize& graded, double lattice_size, Index budget, const Job& job);

}  // namespace eikomesh::mesher
