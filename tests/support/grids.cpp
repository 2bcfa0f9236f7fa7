#include "support/grids.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "eikomesh/mesh/topology.h"

namespace eikomesh::testing {

Mesh grid(const Box& box, const std::array<int, 3>& divisions) {
  const int dimension = divisions[2] == 0 ? 2 : 3;
  const std::array<Index, 3> strides{1, divisions[0] + 1, (divisions[0] + 1) * (divisions[1] + 1)};
  std::vector<Point> points(strides[2] * (divisions[2] + 1), box.lower);
  std::vector<Index> cells;
  for (Index node = 0; node < std::ssize(points); ++node) {
    bool starts_a_box = true;
    for (int axis = 0; axis < dimension; ++axis) {
      const int step = node / strides[axis] % (divisions[axis] + 1);
      points[node][axis] += box.side(axis) * step / divisions[axis];
      starts_a_box = starts_a_box && step < divisions[axis];
    }
    if (!starts_a_box) continue;
    // One simplex for each order in which a path along the edges can take the axes.
    std::array<int, 3> axes{0, 1, 2};
    do {
      cells.push_back(node);
      for (int k = 0; k < dimension; ++k) cells.push_back(cells.back() + strides[axes[k]]);
    } while (std::next_permutation(axes.begin(), axes.begin() + dimension));
  }
  return {std::move(points), std::move(cells), dimension};
}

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
