#include "eikomesh/analysis/norms.h"

#include <cmath>
#include <limits>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

ErrorNorms error_norms(const Mesh& mesh, std::span<const double> computed, std::span<const double> exact) {
  if (computed.size() != mesh.points().size() || exact.size() != mesh.points().size()) {
    throw InputError(message("cannot compare ", computed.size(), " values with ", exact.size(), " on a mesh of ",
                             mesh.node_count(), " nodes"));
  }
  std::vector<double> lumped(mesh.node_count());
  std::vector<bool> used(mesh.node_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const double share = cell_measure(mesh, cell) / mesh.nodes_per_cell();
    for (const Index node : mesh.cell(cell)) {
      lumped[node] += share;
      used[node] = true;
    }
  }

  ErrorNorms norms;
  Index compared = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (!used[node] || (computed[node] == infinity && exact[node] == infinity)) continue;
    const double error = std::abs(computed[node] - exact[node]);
    if (!std::isfinite(error)) {
      if (norms.mismatched++ == 0) norms.first_mismatch = node;
      continue;
    }
    if (compared++ == 0 || error > norms.linf) {
      norms.linf = error;
      norms.worst_node = node;
    }
    norms.l1 += lumped[node] * error;
    norms.mean += error;
  }
  if (compared == 0) {
    norms.l1 = norms.linf = norms.mean = std::numeric_limits<double>::quiet_NaN();
  } else {
    norms.mean /= compared;
  }
  return norms;
}

}  // namespace eikomesh
