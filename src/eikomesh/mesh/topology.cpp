#include "eikomesh/mesh/topology.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/mesh/large_array.h"

namespace eikomesh {

namespace {

/// A facet, seen from its lowest node.
struct FacetAtNode {
  std::uint64_t other_nodes;
  Index slot;  ///< cell * corners + facet

  bool operator<(const FacetAtNode& other) const {
    return other_nodes != other.other_nodes ? other_nodes < other.other_nodes : slot < other.slot;
  }
};

/// Appends the facets of a cell whose lowest node is `node`.
template <int Corners>
void collect_facets(const Index* cell, Index first_slot, Index node, std::vector<FacetAtNode>& facets) {
  for (int opposite = 0; opposite < Corners; ++opposite) {
    if (cell[opposite] == node) continue;
    Index low = std::numeric_limits<Index>::max();
    Index high = 0;
    for (int k = 0; k < Corners; ++k) {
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

bool cell_has(std::span<const Index> cell, Index node) { return std::ranges::find(cell, node) != cell.end(); }

}  // namespace

Topology::Topology(std::span<const Index> cells, int nodes_per_cell, Index node_count)
    : nodes_per_cell_(nodes_per_cell),
      node_offsets_(large_array<Index>(node_count + 1)),
      node_cells_(large_array<Index>(cells.size())),
      neighbours_(large_array(cells.size(), no_index)) {
  for (const Index node : cells) ++node_offsets_[node];
  std::partial_sum(node_offsets_.begin(), node_offsets_.end(), node_offsets_.begin());
  // Filling from the back leaves each offset at the start of its list, and each list ascending.
  for (auto cell = static_cast<Index>(cells.size() / nodes_per_cell); cell-- > 0;) {
    for (int k = 0; k < nodes_per_cell; ++k) node_cells_[--node_offsets_[cells[cell * nodes_per_cell + k]]] = cell;
  }
  nodes_per_cell == 3 ? link_triangles(*this, cells, node_count, neighbours_) : link_neighbours<4>(cells);
}

template <int Corners>
void Topology::link_neighbours(std::span<const Index> cells) {
  std::vector<FacetAtNode> facets;
  for (Index node = 0; node + 1 < std::ssize(node_offsets_); ++node) {
    facets.clear();
    for (const Index cell : cells_at(node)) {
      collect_facets<Corners>(&cells[cell * Corners], cell * Corners, node, facets);
    }
    std::sort(facets.begin(), facets.end());
    for (std::size_t first = 0, last = 0; first < facets.size(); first = ++last) {
      while (last + 1 < facets.size() && facets[last + 1].other_nodes == facets[first].other_nodes) {
        neighbours_[facets[last].slot] = facets[last + 1].slot / Corners;
        ++last;
      }
      if (last > first) neighbours_[facets[last].slot] = facets[first].slot / Corners;
    }
  }
}

Index cell_with(const Mesh& mesh, std::span<const Index> nodes) {
  for (const Index cell : mesh.topology().cells_at(nodes[0])) {
    if (std::ranges::all_of(nodes, [&](Index node) { return cell_has(mesh.cell(cell), node); })) return cell;
  }
  return no_index;
}

std::vector<Index> boundary_facets(const Mesh& mesh) {
  const int corners = mesh.nodes_per_cell();
  std::vector<bool> on_cut(mesh.cells().size(), false);
  const std::span<const Index> cut = mesh.labels().cut_facets;
  for (std::size_t first = 0; first < cut.size(); first += mesh.dimension()) {
    const auto facet = cut.subspan(first, mesh.dimension());
    const Index cell = cell_with(mesh, facet);
    for (int k = 0; cell != no_index && k < corners; ++k) {
      if (!cell_has(facet, mesh.cell(cell)[k])) on_cut[cell * corners + k] = true;
    }
  }
  const Topology& topology = mesh.topology();
  std::vector<Index> facets;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int k = 0; k < corners; ++k) {
      if (topology.neighbour(cell, k) != no_index || on_cut[cell * corners + k]) continue;
      for (int i = 1; i < corners; ++i) facets.push_back(mesh.cell(cell)[(k + i) % corners]);
    }
  }
  return facets;
}

}  // namespace eikomesh
