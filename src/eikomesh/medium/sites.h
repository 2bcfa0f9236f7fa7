#pragma once

// Evaluating a medium at many places of a mesh.

#include <tuple>
#include <vector>

#include "eikomesh/medium/coefficients.h"

namespace eikomesh {

/// So many places are evaluated at a time, so that their values stay in the cache.
inline constexpr Index sites_per_batch = 4096;

/// `site(i)` gives a cell and a point in it.
template <typename Site>
Velocities evaluate_sites(Coefficients& coefficients, Index count, const Site& site, bool tolerant) {
  Velocities velocities(coefficients.is_isotropic());
  velocities.reserve(count);
  std::vector<Index> cells;
  std::vector<Point> points;
  for (Index first = 0; first < count; first += sites_per_batch) {
    cells.resize(std::min(sites_per_batch, count - first));
    points.resize(cells.size());
    for (Index i = 0; i < std::ssize(cells); ++i) std::tie(cells[i], points[i]) = site(first + i);
    coefficients.evaluate(cells, points, tolerant, velocities);
  }
  return velocities;
}

/// S at the middle of each edge, for the cells that `is_wanted`. Cells that share an edge share its sample.
struct EdgeSamples {
  EdgeSamples(const Mesh& mesh, Coefficients& coefficients, const std::vector<bool>& is_wanted);

  Velocities values;
  std::vector<Index> numbers;  ///< Into `values`, for each cell and each of its simplex_edges.
};

}  // namespace eikomesh
