#include "eikomesh/mesh/bisect.h"

#include <map>
#include <numeric>

#include "eikomesh/error.h"
#include "eikomesh/mesh/edge_splits.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/lines.h"
#include "eikomesh/mesh/stated_curves.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {
namespace {

using EdgeEnds = std::array<Index, 2>;

/// A node may move towards its curve until a cell has lost this share of its height. Later bisections make up the rest.
constexpr double most_flattening = 0.6;

/// The edges of Sigma_0 that lie on each other, by their common middle.
std::map<Point, std::vector<EdgeEnds>> twin_edges(const Mesh& mesh) {
  const std::vector<Index>& facets = mesh.labels().cut_facets;
  std::map<Point, std::vector<EdgeEnds>> twins;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    for (std::size_t j = i - i % mesh.dimension(); j < i; ++j)
      twins[to_point(to_vec(mesh.point(facets[i])) + to_vec(mesh.point(facets[j])))].push_back({facets[i], facets[j]});
  }
  return twins;
}

/// Closes the set of halved edges, so that cells keep their shape and both sides of a cut keep the same nodes.
void close_splits(const Mesh& mesh, EdgeSplits& splits) {
  const auto twins = twin_edges(mesh);
  for (bool changed = true; changed;) {
    splits.halve_longest_edges(mesh.cells(), mesh.nodes_per_cell());
    changed = false;
    for (const auto& [middle, edges] : twins) {
      if (std::ranges::all_of(edges, [&](const EdgeEnds& edge) { return splits.find(edge[0], edge[1]) == no_index; }))
        continue;
      for (const auto [a, b] : edges) changed = splits.halve(a, b) || changed;
    }
  }
}

/// Splits the triangles whose edges are all halved into four like themselves, where two bisections would leave obtuse
/// ones. Returns what EdgeSplits::apply would for those.
std::vector<Index> quarter_triangles(const EdgeSplits& splits, std::vector<Index>& cells) {
  std::vector<Index> parents;
  for (std::size_t first = 0, count = cells.size(); first < count; first += 3) {
    const auto [a, b, c] = std::tuple(cells[first], cells[first + 1], cells[first + 2]);
    const auto [ab, bc, ca] = std::tuple(splits.find(a, b), splits.find(b, c), splits.find(c, a));
    if (std::min({ab, bc, ca}) == no_index) continue;
    const auto cell = static_cast<Index>(first / 3);
    parents.insert(parents.end(), {cell, cell, static_cast<Index>(cells.size() / 3)});
    std::tie(cells[first + 1], cells[first + 2]) = std::pair(ab, ca);
    cells.insert(cells.end(), {ab, b, bc, ca, bc, c, ab, bc, ca});
  }
  return parents;
}

void append_rows(DataArray& array, std::span<const Index> parents) {
  const std::size_t width = array.components;
  for (const Index parent : parents) {
    for (std::size_t k = 0; k < width; ++k) array.values.push_back(array.values[parent * width + k]);
  }
}

void carry_point_arrays(std::span<const EdgeEnds> halved, const std::vector<std::string>& fibres, Labels& labels) {
  DataArray lines = gathered_lines(labels, fibres);
  for (DataArray& array : labels.point_arrays) {
    const std::size_t width = array.components;
    for (const auto [a, b] : halved) {
      for (std::size_t k = 0; k < width; ++k)
        array.values.push_back((array.values[a * width + k] + array.values[b * width + k]) / 2);
    }
  }
  if (fibres.empty()) return;
  const std::size_t width = lines.components;
  const auto row = [&](std::size_t node) { return std::span(lines.values).subspan(node * width, width); };
  for (const auto [a, b] : halved) {
    lines.values.resize(lines.values.size() + width);
    bisect_lines(row(a), row(b), row(lines.values.size() / width - 1));
  }
  scatter_lines(lines, fibres, labels);
}

/// `parents` has the cell that each appended one came from.
void carry_cell_labels(const Mesh& mesh, std::span<const Index> parents, const EdgeSplits& splits, Labels& labels) {
  if (!labels.regions.empty()) inherit(labels.regions, parents);
  for (DataArray& array : labels.cell_arrays) append_rows(array, parents);
  splits.apply(labels.interface_facets, mesh.dimension());
  splits.apply(labels.cut_facets, mesh.dimension());
  for (Group& group : labels.groups) {
    if (group.dimension < mesh.dimension()) {
      splits.apply(group.members, group.dimension + 1);
      continue;
    }
    std::vector<char> is_member(mesh.cell_count(), 0);
    for (const Index cell : group.members) is_member[cell] = 1;
    inherit(is_member, parents);
    for (Index cell = mesh.cell_count(); cell < std::ssize(is_member); ++cell) {
      if (is_member[cell] == 1) group.members.push_back(cell);
    }
  }
}

/// Moves the nodes that halve chords onto their curves.
Mesh with_curved_nodes(const Mesh& finer, std::span<const Chord> chords, const EdgeSplits& splits) {
  std::vector<Point> points(finer.points().begin(), finer.points().end());
  for (const Chord& chord : chords) {
    const Index node = splits.find(chord.ends[0], chord.ends[1]);
    if (node == no_index) continue;
    double share = 1;
    for (const Index cell : finer.topology().cells_at(node)) {
      // A cell's measure is linear in the place of each corner. The others may have moved already.
      std::array<Vec<3>, 3> edges{Vec<3>::UnitZ(), Vec<3>::UnitZ(), Vec<3>::UnitZ()};
      int count = 0;
      for (const Index other : finer.cell(cell)) {
        if (other != node) edges[count++] = to_vec(points[other]) - to_vec(points[node]);
      }
      const Vec<3> normal = (edges[1] - edges[0]).cross(count == 2 ? edges[2] : Vec<3>(edges[2] - edges[0]));
      const double lost = normal.dot(to_vec(chord.sagitta)) / normal.dot(edges[0]);
      if (lost > most_flattening) share = std::min(share, most_flattening / lost);
    }
    points[node] = to_point(to_vec(points[node]) + share * to_vec(chord.sagitta));
  }
  return {std::move(points), {finer.cells().begin(), finer.cells().end()}, finer.dimension(), finer.labels()};
}

/// Halves or quarters the cells that have times left, and counts them down.
void bisect_once(Refinement& refinement, std::vector<int>& times, const std::vector<std::string>& fibres) {
  const Mesh& mesh = refinement.mesh;
  std::vector<Point> points(mesh.points().begin(), mesh.points().end());
  EdgeSplits splits(points);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto nodes = mesh.cell(cell);
    if (times[cell] > 0) splits.halve_longest_edge(nodes);
    for (int k = 0; k < 3 && times[cell] > 1 && mesh.dimension() == 2; ++k) splits.halve(nodes[k], nodes[(k + 1) % 3]);
  }
  close_splits(mesh, splits);
  std::vector<Index> cells(mesh.cells().begin(), mesh.cells().end());
  std::vector<Index> parents = mesh.dimension() == 2 ? quarter_triangles(splits, cells) : std::vector<Index>{};
  std::ranges::copy(splits.apply(cells, mesh.nodes_per_cell()), std::back_inserter(parents));
  for (const Index parent : parents) times.push_back(--times[parent]);
  inherit(refinement.parents, parents);

  Labels labels = mesh.labels();
  carry_cell_labels(mesh, parents, splits, labels);
  carry_point_arrays(splits.edges(), fibres, labels);
  const std::vector<Chord> chords = chords_of(mesh);
  const Mesh finer(points, std::move(cells), mesh.dimension(), std::move(labels));
  refinement.mesh = chords.empty() ? finer : with_curved_nodes(finer, chords, splits);
}

}  // namespace

Refinement bisect(const Mesh& mesh, std::span<const int> times, const std::vector<std::string>& fibres) {
  if (std::ssize(times) != mesh.cell_count())
    throw InputError(message("bisect got ", times.size(), " numbers, but the mesh has ", mesh.cell_count(), " cells"));
  Refinement refinement{mesh, std::vector<Index>(mesh.cell_count())};
  std::iota(refinement.parents.begin(), refinement.parents.end(), 0);
  std::vector<int> left(times.begin(), times.end());
  while (std::ranges::max(left) > 0) bisect_once(refinement, left, fibres);
  return refinement;
}

}  // namespace eikomesh
