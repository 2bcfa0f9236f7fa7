#include "eikomesh/medium/sites.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

EdgeSamples::EdgeSamples(const Mesh& mesh, Coefficients& coefficients, const std::vector<bool>& is_wanted)
    : values(coefficients.is_isotropic()) {
  const int corners = mesh.nodes_per_cell();
  const std::size_t edges = corners * (corners - 1) / 2;
  numbers = large_array(mesh.cell_count() * edges, no_index);
  // Each edge is found from its lower node. The latest sample towards a node belongs to it if it is recent enough.
  std::vector<Index> latest = large_array(mesh.node_count(), no_index);
  std::vector<Index> cells;
  std::vector<Point> points;
  Index count = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const Index first = count;
    for (const Index cell : mesh.topology().cells_at(node)) {
      if (!is_marked(is_wanted, cell)) continue;
      const auto nodes = mesh.cell(cell);
      const auto own = static_cast<int>(std::ranges::find(nodes, node) - nodes.begin());
      for (int k = 0; k < corners; ++k) {
        if (nodes[k] <= node) continue;
        if (latest[nodes[k]] < first) {
          latest[nodes[k]] = count++;
          cells.push_back(cell);
          points.push_back(between(mesh.point(node), mesh.point(nodes[k]), 0.5));
        }
        numbers[cell * edges + simplex_edge(own, k)] = latest[nodes[k]];
      }
    }
    if (std::ssize(cells) < sites_per_batch && node + 1 < mesh.node_count()) continue;
    coefficients.evaluate(cells, points, true, values);
    cells.clear();
    points.clear();
  }
}

}  // namespace eikomesh
