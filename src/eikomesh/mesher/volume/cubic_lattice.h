#pragma once

#include "eikomesh/mesher/draft.h"

namespace eikomesh::mesher {

using Place = std::array<int, 3>;

/// Calls `visit` for each place below `counts`, x running fastest.
template <typename Visit>
void for_each_place(const Place& counts, Visit visit) {
  for (int z = 0; z < counts[2]; ++z) {
    for (int y = 0; y < counts[1]; ++y) {
      for (int x = 0; x < counts[0]; ++x) visit(Place{x, y, z});
    }
  }
}

/// The body-centred cubic lattice has this many nodes in a cube whose side is its longest edge.
inline constexpr double nodes_per_cube = 2;

/// Fills a box with the tetrahedra of a body-centred cubic lattice, none with an edge longer than `size`.
/// Throws InputError if that takes more than `max_nodes`.
Draft cubic_lattice(const Box& box, double size, Index max_nodes);

}  // namespace eikomesh::mesher
