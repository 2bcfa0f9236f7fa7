#include "support/grids.h"

#include "eikomesh/mesh/grid.h"

namespace eikomesh::testing {

Mesh grid(const Box& box, const std::array<int, 3>& divisions) { return grid_mesh(grid_lines(box, divisions)); }

}  // namespace eikomesh::testing
