#include "eikomesh/mesh/interface_masks.h"

#include <algorithm>
#include <bit>

#include "eikomesh/mesh/topology.h"

namespace eikomesh {

std::vector<unsigned char> interface_masks(const Mesh& mesh) {
  std::vector<unsigned char> masks(mesh.cell_count(), 0);
  const std::span<const Index> facets = mesh.labels().interface_facets;
  for (std::size_t first = 0; first < facets.size(); first += mesh.dimension()) {
    const auto facet = facets.subspan(first, mesh.dimension());
    for (const Index cell : mesh.topology().cells_at(facet[0])) {
      unsigned off_facet = 0;
      for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
        if (std::ranges::find(facet, mesh.cell(cell)[k]) == facet.end()) off_facet |= 1U << k;
      }
      if (std::has_single_bit(off_facet)) masks[cell] |= off_facet;
    }
  }
  return masks;
}

}  // namespace eikomesh
