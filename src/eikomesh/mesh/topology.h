#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <span>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Which cells meet at a node or a facet. Facet k of a cell is the one opposite its k-th node.
class Topology {
 public:
  /// `cells` must outlive it.
  Topology(std::span<const Index> cells, int nodes_per_cell, Index node_count);

  /// In ascending order.
  std::span<const Index> cells_at(Index node) const {
    return {node_cells_.data() + node_offsets_[node], node_cells_.data() + node_offsets_[node + 1]};
  }

  /// The cell across a facet, or no_index. Where more than two cells share a facet, each leads to the next in a ring.
  Index neighbour(Index cell, int facet) const {
    if (!is_tabulated_.load(std::memory_order_acquire)) return find_neighbour(cell, facet);
    return neighbours_[static_cast<std::size_t>(cell) * nodes_per_cell_ + facet];
  }

  /// Whether a facet at a node has only one cell.
  bool is_on_open_facet(Index node) const;

  /// Turns `neighbour` from a short search into a look-up. It pays before work that crosses most facets.
  void tabulate_neighbours() const;

 private:
  Index find_neighbour(Index cell, int facet) const;

  std::span<const Index> cells_;
  int nodes_per_cell_;
  std::vector<Index> node_offsets_;
  std::vector<Index> node_cells_;
  mutable std::once_flag tabulating_;
  mutable std::atomic<bool> is_tabulated_ = false;
  mutable std::vector<Index> neighbours_;
};

/// The place of a node among those of one of its cells.
inline int corner_of(const Mesh& mesh, Index cell, Index node) {
  return static_cast<int>(std::ranges::find(mesh.cell(cell), node) - mesh.cell(cell).begin());
}

/// The first cell that has all these nodes, or no_index.
Index cell_with(const Mesh& mesh, std::span<const Index> nodes);

}  // namespace eikomesh
