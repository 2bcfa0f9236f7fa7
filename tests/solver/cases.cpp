#include "solver/cases.h"

#include "eikomesh/mesh/topology.h"

namespace eikomesh::testing {

NodalErrors nodal_errors(const Mesh& mesh, const Solution& solution, const Field& exact) {
  const std::vector<double> values = exact.at_nodes(mesh);
  NodalErrors errors;
  int count = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (mesh.topology().cells_at(node).empty()) continue;
    const double error = std::abs(solution.u[node] - values[node]);
    errors.mean += error;
    errors.largest = error <= errors.largest ? errors.largest : error;
    ++count;
  }
  errors.mean /= count;
  return errors;
}

}  // namespace eikomesh::testing
