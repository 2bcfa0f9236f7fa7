#include "eikomesh/mesh/cut.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

/// Up to three nodes in ascending order, after no_index for each that is missing.
using SortedFacet = std::array<Index, 3>;

SortedFacet sorted_facet(std::span<const Index> nodes, Index without = no_index) {
  SortedFacet facet{no_index, no_index, no_index};
  std::ranges::remove_copy(nodes, facet.begin(), without);
  std::ranges::sort(facet);
  return facet;
}

/// Looks only at the cells around the cut, so that a large mesh need not build its topology.
class Cutter {
 public:
  Cutter(const Mesh& mesh, std::span<const Index> facets)
      : mesh_(mesh), cells_(mesh.cells().begin(), mesh.cells().end()), star_of_(mesh.node_count(), no_index) {
    for (std::size_t first = 0; first < facets.size(); first += mesh.dimension()) {
      facets_.push_back(sorted_facet(facets.subspan(first, mesh.dimension())));
    }
    sort_unique(facets_);
    for (const Index node : facets) {
      if (star_of_[node] != no_index) continue;
      star_of_[node] = static_cast<Index>(stars_.size());
      stars_.emplace_back();
    }
    for (std::size_t slot = 0; slot < cells_.size(); ++slot) {
      const Index star = star_of_[cells_[slot]];
      if (star != no_index) stars_[star].push_back(static_cast<Index>(slot / mesh.nodes_per_cell()));
    }
    for (Index node = 0; node < mesh.node_count(); ++node) {
      if (star_of_[node] != no_index) separate_sides(node);
    }
  }

  Mesh finish() && {
    Labels labels = mesh_.labels();
    labels.interface_facets = renumbered(labels.interface_facets, mesh_.dimension());
    labels.cut_facets = renumbered(labels.cut_facets, mesh_.dimension());
    for (const SortedFacet& facet : facets_) {
      const auto nodes = std::span(facet).last(mesh_.dimension());
      const std::vector<Index> sides = versions(nodes);
      if (sides.empty()) throw InputError(message("the mesh has no facet to cut at ", mesh_.point(nodes[0])));
      if (sides.size() > nodes.size()) labels.cut_facets.insert(labels.cut_facets.end(), sides.begin(), sides.end());
    }
    for (Group& group : labels.groups) {
      if (group.dimension < mesh_.dimension()) group.members = renumbered(group.members, group.dimension + 1);
    }
    std::vector<Point> points;
    points.reserve(mesh_.node_count() + originals_.size());
    points.assign(mesh_.points().begin(), mesh_.points().end());
    for (const Index node : originals_) {
      points.push_back(mesh_.point(node));
      for (DataArray& array : labels.point_arrays) {
        for (int k = 0; k < array.components; ++k) array.values.push_back(array.values[node * array.components + k]);
      }
    }
    return {std::move(points), std::move(cells_), mesh_.dimension(), std::move(labels)};
  }

 private:
  /// Where `cells_` holds a node of a cell, or no_index.
  Index slot(Index cell, Index node) const {
    const auto nodes = mesh_.cell(cell);
    const auto found = std::ranges::find(nodes, node);
    return found == nodes.end() ? no_index : static_cast<Index>(cell * nodes.size() + (found - nodes.begin()));
  }

  /// Cells at a node are on one side if uncut facets join them. The first cell's side keeps the node.
  void separate_sides(Index node) {
    const std::vector<Index>& star = stars_[star_of_[node]];
    std::vector<std::pair<SortedFacet, int>> doors;
    for (int i = 0; i < std::ssize(star); ++i) {
      for (const Index opposite : mesh_.cell(star[i])) {
        if (opposite == node) continue;
        const SortedFacet facet = sorted_facet(mesh_.cell(star[i]), opposite);
        if (!std::ranges::binary_search(facets_, facet)) doors.emplace_back(facet, i);
      }
    }
    std::ranges::sort(doors);
    std::vector<int> side(star.size());
    std::iota(side.begin(), side.end(), 0);
    for (std::size_t k = 1; k < doors.size(); ++k) {
      if (doors[k].first != doors[k - 1].first) continue;
      const int a = side[doors[k - 1].second];
      const int b = side[doors[k].second];
      std::ranges::replace(side, std::max(a, b), std::min(a, b));
    }
    for (int i = 1; i < std::ssize(star); ++i) {
      if (side[i] == i) {
        cells_[slot(star[i], node)] = mesh_.node_count() + static_cast<Index>(originals_.size());
        originals_.push_back(node);
      } else {
        cells_[slot(star[i], node)] = cells_[slot(star[side[i]], node)];
      }
    }
  }

  /// The distinct forms that a simplex takes in the cut cells. None if it is away from the cut, or in no cell.
  std::vector<Index> versions(std::span<const Index> simplex) const {
    const auto on_cut = std::ranges::find_if(simplex, [&](Index node) { return star_of_[node] != no_index; });
    if (on_cut == simplex.end()) return {};
    std::vector<SortedFacet> seen;
    std::vector<Index> found;
    for (const Index cell : stars_[star_of_[*on_cut]]) {
      if (std::ranges::any_of(simplex, [&](Index node) { return slot(cell, node) == no_index; })) continue;
      SortedFacet version{};
      std::ranges::transform(simplex, version.begin(), [&](Index node) { return cells_[slot(cell, node)]; });
      if (std::ranges::find(seen, version) != seen.end()) continue;
      seen.push_back(version);
      found.insert(found.end(), version.begin(), version.begin() + simplex.size());
    }
    return found;
  }

  std::vector<Index> renumbered(std::span<const Index> simplices, int corners) const {
    std::vector<Index> result;
    for (std::size_t first = 0; first < simplices.size(); first += corners) {
      const auto simplex = simplices.subspan(first, corners);
      const std::vector<Index> found = versions(simplex);
      const std::span<const Index> kept = found.empty() ? simplex : found;
      result.insert(result.end(), kept.begin(), kept.end());
    }
    return result;
  }

  const Mesh& mesh_;
  std::vector<Index> cells_;
  std::vector<SortedFacet> facets_;
  std::vector<Index> star_of_;
  std::vector<std::vector<Index>> stars_;  ///< The cells at each node of the cut.
  std::vector<Index> originals_;           ///< The node that each appended node copies.
};

}  // namespace

Mesh cut(const Mesh& mesh, std::span<const Index> facets) {
  if (facets.empty()) return mesh;
  if (facets.size() % mesh.dimension() != 0 ||
      std::ranges::any_of(facets, [&](Index node) { return node < 0 || node >= mesh.node_count(); })) {
    throw InputError(message("facets to cut need ", mesh.dimension(), " node numbers each, below ", mesh.node_count()));
  }
  return Cutter(mesh, facets).finish();
}

}  // namespace eikomesh
