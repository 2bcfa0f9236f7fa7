#include "eikomesh/mesh/topology.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/large_array.h"

namespace eikomesh {

namespace {

bool cell_has(std::span<const Index> cell, Index node) { return std::ranges::find(cell, node) != cell.end(); }

std::uint64_t scrambled(std::uint64_t bits) {
  for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 29) * 0x9e3779b97f4a7c15;
  return bits ^ bits >> 32;
}

/// Marks at least the nodes of all facets that have one cell, without a search. Each facet adds a 64-bit hash to its
/// nodes, modulo 2, so the hashes of inner facets cancel.
template <int Corners>
std::vector<std::uint64_t> boundary_marks(const Mesh& mesh) {
  std::vector<std::uint64_t> marks = large_array<std::uint64_t>(mesh.node_count());
  for (auto nodes = mesh.cells().begin(); nodes != mesh.cells().end(); nodes += Corners) {
    std::array<std::uint64_t, Corners> hashes;
    for (int k = 0; k < Corners; ++k) hashes[k] = scrambled(nodes[k] + 1);
    const std::uint64_t sum = std::reduce(hashes.begin(), hashes.end());
    std::uint64_t all_facets = 0;
    for (std::uint64_t& hash : hashes) all_facets ^= hash = scrambled(sum - hash);
    for (int k = 0; k < Corners; ++k) marks[nodes[k]] ^= all_facets ^ hashes[k];
  }
  return marks;
}

template <int Corners>
void list_cells_at_nodes(std::span<const Index> cells, Index* ends, Index* lists) {
  // Filling from the back leaves each offset at the start of its list, and each list ascending.
  for (auto cell = static_cast<Index>(cells.size() / Corners); cell-- > 0;) {
    for (int k = 0; k < Corners; ++k) lists[--ends[cells[cell * Corners + k]]] = cell;
  }
}

}  // namespace

Topology::Topology(std::span<const Index> cells, int nodes_per_cell, Index node_count)
    : cells_(cells),
      nodes_per_cell_(nodes_per_cell),
      node_offsets_(large_array<Index>(node_count + 1)),
      node_cells_(large_array<Index>(cells.size())) {
  for (const Index node : cells) ++node_offsets_[node];
  std::partial_sum(node_offsets_.begin(), node_offsets_.end(), node_offsets_.begin());
  const auto list = nodes_per_cell == 3 ? list_cells_at_nodes<3> : list_cells_at_nodes<4>;
  list(cells, node_offsets_.data(), node_cells_.data());
}

bool Topology::is_on_open_facet(Index node) const {
  // Around an inner node the facets' hashes cancel, which is much quicker to see than their neighbours.
  std::uint64_t mark = 0;
  for (const Index cell : cells_at(node)) {
    const std::span<const Index> nodes =
        cells_.subspan(static_cast<std::size_t>(cell) * nodes_per_cell_, nodes_per_cell_);
    std::array<std::uint64_t, 4> hashes{};
    for (int k = 0; k < nodes_per_cell_; ++k) hashes[k] = scrambled(nodes[k] + 1);
    const std::uint64_t sum = std::reduce(hashes.begin(), hashes.end());
    for (int k = 0; k < nodes_per_cell_; ++k) mark ^= nodes[k] == node ? 0 : scrambled(sum - hashes[k]);
  }
  return mark != 0 && std::ranges::any_of(cells_at(node), [&](Index cell) {
           for (int k = 0; k < nodes_per_cell_; ++k) {
             if (cells_[cell * nodes_per_cell_ + k] != node && neighbour(cell, k) == no_index) return true;
           }
           return false;
         });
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
  const std::vector<std::uint64_t> marks = corners == 3 ? boundary_marks<3>(mesh) : boundary_marks<4>(mesh);
  std::vector<Index> facets;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    // Every facet has one of the first two nodes.
    if (marks[mesh.cell(cell)[0]] == 0 && marks[mesh.cell(cell)[1]] == 0) continue;
    for (int k = 0; k < corners; ++k) {
      if (topology.neighbour(cell, k) != no_index || on_cut[cell * corners + k]) continue;
      for (int i = 1; i < corners; ++i) facets.push_back(mesh.cell(cell)[(k + i) % corners]);
    }
  }
  return facets;
}

}  // namespace eikomesh
