#include "support/grids.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh::testing {

Mesh grid(const Box& box, const std::array<int, 3>& divisions) { return grid_mesh(grid_lines(box, divisions)); }

Mesh jittered(const Mesh& mesh, double fraction, unsigned seed) {
  std::vector<double> reach(mesh.node_count(), infinity);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index a : mesh.cell(cell)) {
      for (const Index b : mesh.cell(cell)) {
        if (a != b) reach[a] = std::min(reach[a], fraction * distance(mesh.point(a), mesh.point(b)));
      }
    }
  }
  for (const auto& facets : {boundary_facets(mesh), mesh.labels().interface_facets, mesh.labels().cut_facets}) {
    for (const Index node : facets) reach[node] = 0;
  }
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Point> points(mesh.points().begin(), mesh.points().end());
  for (Index node = 0; node < mesh.node_count(); ++node) {
    Point shift{};
    do {
      for (int axis = 0; axis < mesh.dimension(); ++axis) shift[axis] = uniform(random);
    } while (distance(shift, {}) > 1);
    for (int axis = 0; axis < mesh.dimension(); ++axis) points[node][axis] += reach[node] * shift[axis];
  }
  return {std::move(points), {mesh.cells().begin(), mesh.cells().end()}, mesh.dimension(), mesh.labels()};
}

}  // namespace eikomesh::testing
