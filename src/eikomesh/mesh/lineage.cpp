#include "eikomesh/mesh/lineage.h"

#include <algorithm>

#include "eikomesh/mesh/interface_masks.h"

namespace eikomesh {

namespace {

/// Whether a cell's children have distinct corners, and share all their other nodes as midpoints.
bool is_family(std::span<const Index> children, int corners) {
  const auto outer = children.first(static_cast<std::size_t>(corners) * corners);
  for (int k = 0; k < corners; ++k) {
    if (std::ranges::count(children, outer[k * corners + k]) != 1) return false;
    for (int j = 0; j < k; ++j) {
      if (outer[k * corners + j] != outer[j * corners + k]) return false;
    }
  }
  return std::ranges::all_of(children, [&](Index node) { return std::ranges::count(outer, node) > 0; });
}

}  // namespace

std::vector<Index> parent_cells(std::span<const Index> cells, int corners) {
  std::vector<Index> parents;
  for (std::size_t first = 0; first < cells.size(); first += family_size(corners)) {
    for (int k = 0; k < corners; ++k) parents.push_back(cells[first + k * corners + k]);
  }
  return parents;
}

std::optional<Mesh> parent_mesh(const Mesh& mesh) {
  const int corners = mesh.nodes_per_cell();
  const std::size_t size = family_size(corners);
  if (mesh.cells().size() % size != 0) return std::nullopt;
  for (std::size_t first = 0; first < mesh.cells().size(); first += size) {
    if (!is_family(mesh.cells().subspan(first, size), corners)) return std::nullopt;
  }
  std::vector<Index> cells = parent_cells(mesh.cells(), corners);
  const std::vector<unsigned char> masks = interface_masks(mesh);
  Labels labels;
  for (Index cell = 0; cell < std::ssize(cells) / corners; ++cell) {
    for (int facet = 0; facet < corners; ++facet) {
      // The child at any other corner has a part of this facet, under the same number.
      if ((masks[(cell << mesh.dimension()) + (facet + 1) % corners] >> facet & 1) == 0) continue;
      for (int k = 1; k < corners; ++k)
        labels.interface_facets.push_back(cells[cell * corners + (facet + k) % corners]);
    }
  }
  return Mesh({mesh.points().begin(), mesh.points().end()}, std::move(cells), mesh.dimension(), std::move(labels));
}

}  // namespace eikomesh
