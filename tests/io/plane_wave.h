#pragma once

#include <cmath>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/solver.h"

namespace eikomesh::testing {

/// The largest |u - x| on the nodes of cells, with g = 0 on x = 0. A crack or a lost cell shows in it.
inline double plane_wave_error(const Mesh& mesh) {
  const Field on_left = [](const Point& point) { return point[0] == 0 ? 1.0 : 0.0; };
  const Solution solution = solve(mesh, Medium{}, std::vector{boundary_source(mesh, 0.0, on_left)});
  double error = 0;
  for (const Index node : mesh.cells()) {
    const double gap = std::abs(solution.u[node] - mesh.point(node)[0]);
    error = std::isnan(gap) ? infinity : std::max(error, gap);
  }
  return error;
}

inline std::size_t boundary_size(const Mesh& mesh) { return boundary_facets(mesh).size() / mesh.dimension(); }

}  // namespace eikomesh::testing
