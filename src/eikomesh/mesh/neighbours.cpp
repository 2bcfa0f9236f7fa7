// The cells across facets: one at a time by a search, or all at once.

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/large_array.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

/// The next cell after this one, in cyclic order, that has all the nodes of its facet.
template <int Corners>
Index next_cell_on_facet(const Topology& topology, const Index* cells, Index cell, int facet) {
  std::array<Index, Corners - 1> nodes;
  for (int k = 0; k + 1 < Corners; ++k) nodes[k] = cells[cell * Corners + k + static_cast<int>(k >= facet)];
  // The hub of a fan may have thousands of cells.
  for (int k = 1; k + 1 < Corners; ++k) {
    if (topology.cells_at(nodes[0]).size() > 2 * topology.cells_at(nodes[k]).size()) std::swap(nodes[0], nodes[k]);
  }
  const std::span<const Index> around = topology.cells_at(nodes[0]);
  std::size_t place = 0;
  for (std::size_t left = around.size(); left > 1; left -= left / 2) {
    place += around[place + left / 2] <= cell ? left / 2 : 0;
  }
  for (std::size_t tried = 1; tried < around.size(); ++tried) {
    place = place + 1 == around.size() ? 0 : place + 1;
    unsigned shared = 0;
    for (int i = 0; i < Corners; ++i) {
      for (int k = 1; k + 1 < Corners; ++k) {
        shared |= static_cast<unsigned>(cells[around[place] * Corners + i] == nodes[k]) << k;
      }
    }
    if (shared == (1U << (Corners - 1)) - 2) return around[place];
  }
  return no_index;
}

/// A facet, seen from its lowest node.
struct FacetAtNode {
  std::uint64_t other_nodes;
  Index slot;  ///< cell * 4 + facet

  bool operator<(const FacetAtNode& other) const {
    return other_nodes != other.other_nodes ? other_nodes < other.other_nodes : slot < other.slot;
  }
};

/// Appends the facets of a tetrahedron whose lowest node is `node`.
void collect_facets(const Index* cell, Index first_slot, Index node, std::vector<FacetAtNode>& facets) {
  for (int opposite = 0; opposite < 4; ++opposite) {
    if (cell[opposite] == node) continue;
    Index low = std::numeric_limits<Index>::max();
    Index high = 0;
    for (int k = 0; k < 4; ++k) {
      if (k == opposite || cell[k] == node) continue;
      low = std::min(low, cell[k]);
      high = std::max(high, cell[k]);
    }
    if (low > node) facets.push_back({static_cast<std::uint64_t>(low) << 32 | high, first_slot + opposite});
  }
}

/// Links triangles without sorting: an edge at its lower node is known by its other node alone.
void link_triangles(const Topology& topology, std::span<const Index> cells, Index node_count,
                    std::vector<Index>& neighbours) {
  struct OpenEdge {
    Index lower = no_index;
    Index slot = no_index;  ///< Of the last triangle that was found on it.
  };
  std::vector<OpenEdge> edges = large_array<OpenEdge>(node_count);
  for (Index node = 0; node < node_count; ++node) {
    for (const Index cell : topology.cells_at(node)) {
      const Index* corners = &cells[cell * 3];
      const int own = static_cast<int>(corners[1] == node) + 2 * static_cast<int>(corners[2] == node);
      for (const int other : {own == 0 ? 1 : 0, own == 2 ? 1 : 2}) {
        if (corners[other] < node) continue;
        const Index slot = cell * 3 + 3 - own - other;
        OpenEdge& edge = edges[corners[other]];
        if (edge.lower == node) {
          neighbours[slot] = neighbours[edge.slot] == no_index ? edge.slot / 3 : neighbours[edge.slot];
          neighbours[edge.slot] = cell;
        }
        edge = {node, slot};
      }
    }
  }
}

/// Links the faces whose lowest node is in [first_node, last_node).
void link_tetrahedra(const Topology& topology, std::span<const Index> cells, Index first_node, Index last_node,
                     std::vector<Index>& neighbours) {
  std::vector<FacetAtNode> facets;
  for (Index node = first_node; node < last_node; ++node) {
    facets.clear();
    for (const Index cell : topology.cells_at(node)) collect_facets(&cells[cell * 4], cell * 4, node, facets);
    std::sort(facets.begin(), facets.end());
    for (std::size_t first = 0, last = 0; first < facets.size(); first = ++last) {
      while (last + 1 < facets.size() && facets[last + 1].other_nodes == facets[first].other_nodes) {
        neighbours[facets[last].slot] = facets[last + 1].slot / 4;
        ++last;
      }
      if (last > first) neighbours[facets[last].slot] = facets[first].slot / 4;
    }
  }
}

}  // namespace

Index Topology::find_neighbour(Index cell, int facet) const {
  return nodes_per_cell_ == 3 ? next_cell_on_facet<3>(*this, cells_.data(), cell, facet)
                              : next_cell_on_facet<4>(*this, cells_.data(), cell, facet);
}

void Topology::tabulate_neighbours() const {
  std::call_once(tabulating_, [&] {
    neighbours_ = large_array(cells_.size(), no_index);
    const auto node_count = static_cast<Index>(node_offsets_.size() - 1);
    if (nodes_per_cell_ == 3) {
      link_triangles(*this, cells_, node_count, neighbours_);
    } else {
      for_each_block(node_count,
                     [&](Index first, Index last) { link_tetrahedra(*this, cells_, first, last, neighbours_); });
    }
    is_tabulated_.store(true, std::memory_order_release);
  });
}

}  // namespace eikomesh
