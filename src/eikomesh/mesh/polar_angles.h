#pragma once

// Directions at a node of a surface. The node's cells are unfolded one after the other, and a direction is known by the
// angle swept so far. That needs no normal at the node, and holds on a crease as it does in a plane.

#include <array>
#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

class PolarAngles {
 public:
  /// For a mesh of triangles, which may have either orientation.
  explicit PolarAngles(Mesh mesh);

  /// Of the edge from one corner of a cell to another.
  double of_edge(Index cell, int from, int to) const { return edges_[3 * cell + from][to == (from + 1) % 3 ? 0 : 1]; }

  /// Of any direction in the plane of a cell, at one of the cell's nodes.
  double of_direction(Index cell, Index node, const Vec<3>& direction) const;

  /// The angle between two directions, the shorter way round. NaN if they lie in sheets that only touch or branch
  /// there.
  double between(Index node, double one, double other) const;

  /// Whether the node's cells form one ring.
  bool is_inner(Index node) const { return full_turns_[node] < infinity; }

 private:
  void sweep_around(Index node);

  Mesh mesh_;
  std::vector<std::array<double, 2>> edges_;  ///< For each corner of each cell: to the next corner, and to the last.
  std::vector<double> full_turns_;            ///< Infinite for a node that is not inner.
};

}  // namespace eikomesh
