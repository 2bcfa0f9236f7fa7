#include "eikomesh/mesher/volume/solid.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/mesh/vectors.h"

namespace eikomesh::mesher {

TetrahedronShape shape_of(const std::array<Point, 4>& corners) {
  const auto edge = [&](int i, int j) -> Vec<3> { return to_vec(corners[j]) - to_vec(corners[i]); };
  double sum = 0;
  double longest = 0;
  for (const auto& [i, j] : tetrahedron_edges) {
    sum += edge(i, j).squaredNorm();
    longest = std::max(longest, edge(i, j).squaredNorm());
  }
  const double volume = edge(0, 1).cross(edge(0, 2)).dot(edge(0, 3)) / 6;
  return {volume, std::sqrt(longest), 6 * std::numbers::sqrt2 * volume / (sum / 6 * std::sqrt(sum / 6))};
}

void keep_cells(Solid& solid, const std::vector<bool>& keep) {
  Index kept = 0;
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    if (!keep[cell]) continue;
    for (int k = 0; k < 4; ++k) solid.draft.cells[4 * kept + k] = solid.cell(cell)[k];
    solid.limits[kept] = solid.limits[cell];
    solid.negative[kept++] = solid.negative[cell];
  }
  solid.draft.cells.resize(4 * static_cast<std::size_t>(kept));
  solid.limits.resize(kept);
  solid.negative.resize(kept);
}

}  // namespace eikomesh::mesher
