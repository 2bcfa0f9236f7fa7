#include "eikomesh/mesh/repair/cells.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/disjoint_sets.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::repairing {

namespace {

/// An edge by its lower and higher node.
using EdgeNodes = std::pair<Index, Index>;
/// For some edges, a node that lies on it.
using NodesOnEdges = std::map<EdgeNodes, Index>;

/// Lengths below this are lost in the rounding of the cell's coordinates.
double rounding_at(std::span<const Point> points, std::span<const Index> cell) {
  double largest = 0;
  for (const Index node : cell) largest = std::max(largest, to_vec(points[node]).lpNorm<Eigen::Infinity>());
  return 4 * std::numeric_limits<double>::epsilon() * largest;
}

bool is_flat(std::span<const Point> points, std::span<const Index> cell) {
  const auto edge = [&](int corner) -> Vec<3> { return to_vec(points[cell[corner]]) - to_vec(points[cell[0]]); };
  const Vec<3> normal = edge(1).cross(edge(2));
  const double rounding = rounding_at(points, cell);
  if (cell.size() == 3) return normal.norm() <= rounding * std::max(edge(1).norm(), edge(2).norm());
  const double longest_squared = std::max({edge(1).squaredNorm(), edge(2).squaredNorm(), edge(3).squaredNorm()});
  return std::abs(normal.dot(edge(3))) <= rounding * longest_squared;
}

bool coincide(std::span<const Point> points, Index a, Index b, double rounding) {
  return distance(points[a], points[b]) <= 4 * rounding;
}

Pieces flat_cells(std::span<const Point> points, const Pieces& cells) {
  Pieces flat{cells.corners};
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (is_flat(points, cells[cell]) && !repeats_a_node(cells[cell])) flat.add(cells[cell], cells.elements[cell]);
  }
  return flat;
}

/// Flat triangles that share edges lie on one line. Returns the nodes of each such seam, in their order along it.
/// An edge of no length has no direction, and links nothing.
std::vector<std::vector<Index>> seams_of(std::span<const Point> points, const Pieces& flat) {
  DisjointSets sets(flat.size());
  std::map<EdgeNodes, Index> first_at;
  for (Index cell = 0; cell < flat.size(); ++cell) {
    for (int k = 0; k < 3; ++k) {
      const EdgeNodes edge = std::minmax(flat[cell][k], flat[cell][(k + 1) % 3]);
      if (coincide(points, edge.first, edge.second, rounding_at(points, flat[cell]))) continue;
      sets.join(cell, first_at.try_emplace(edge, cell).first->second);
    }
  }
  std::vector<std::vector<Index>> seams(flat.size());
  for (Index cell = 0; cell < flat.size(); ++cell) {
    seams[sets.find(cell)].insert(seams[sets.find(cell)].end(), flat[cell].begin(), flat[cell].end());
  }
  std::erase(seams, std::vector<Index>{});
  for (std::vector<Index>& seam : seams) {
    const Index end = std::ranges::max(seam, {}, [&](Index node) { return distance(points[node], points[seam[0]]); });
    std::ranges::sort(seam, {}, [&](Index node) { return std::pair(distance(points[node], points[end]), node); });
    seam.erase(std::unique(seam.begin(), seam.end()), seam.end());
  }
  return seams;
}

/// For the edges of flat triangles, and for the parts that splitting them leaves, a node of their seam between.
NodesOnEdges nodes_on_edges(std::span<const Point> points, const Pieces& flat) {
  std::multimap<Index, Index> edges;
  for (Index cell = 0; cell < flat.size(); ++cell) {
    for (int k = 0; k < 3; ++k) edges.emplace(flat[cell][k], flat[cell][(k + 1) % 3]);
  }
  NodesOnEdges middles;
  for (const std::vector<Index>& seam : seams_of(points, flat)) {
    std::map<Index, std::size_t> places;
    for (const Index node : seam) places.emplace(node, places.size());
    for (const auto& [node, place] : places) {
      for (auto [edge, last] = edges.equal_range(node); edge != last; ++edge) {
        const auto other = places.find(edge->second);
        if (other == places.end()) continue;
        const auto [low, high] = std::minmax(place, other->second);
        for (std::size_t from = low; from + 1 < high; ++from)
          middles.emplace(std::minmax(seam[from], seam[high]), seam[from + 1]);
      }
    }
  }
  return middles;
}

/// Splits edges or triangles at the nodes that lie on their edges.
Pieces split_at_middles(const Pieces& pieces, const NodesOnEdges& middles) {
  Pieces result{pieces.corners};
  std::vector<std::array<Index, 3>> pending;
  const auto split_once = [&](std::array<Index, 3> simplex) {
    for (int k = 0; k < pieces.corners; ++k) {
      const int next = (k + 1) % pieces.corners;
      const auto found = middles.find(std::minmax(simplex[k], simplex[next]));
      if (found == middles.end() || std::ranges::find(simplex, found->second) != simplex.end()) continue;
      pending.insert(pending.end(), 2, simplex);
      pending.end()[-2][k] = pending.back()[next] = found->second;
      return true;
    }
    return false;
  };
  for (Index piece = 0; piece < pieces.size(); ++piece) {
    pending.assign(1, {no_index, no_index, no_index});
    std::ranges::copy(pieces[piece], pending[0].begin());
    // In a valid mesh each middle node splits a piece once at most.
    for (std::size_t splits = 0; !pending.empty();) {
      const std::array<Index, 3> simplex = pending.back();
      pending.pop_back();
      if (splits < middles.size() && split_once(simplex)) {
        ++splits;
      } else {
        result.add(std::span(simplex).first(pieces.corners), pieces.elements[piece]);
      }
    }
  }
  return result;
}

/// The facets of sound cells that border on a flat cell with no facet on the boundary.
std::vector<Index> slit_facets(const Pieces& sound, const Pieces& flat, Index node_count) {
  std::vector<Index> all = sound.nodes;
  all.insert(all.end(), flat.nodes.begin(), flat.nodes.end());
  const Topology topology(all, sound.corners, node_count);
  std::vector<Index> facets;
  for (Index cell = 0; cell < flat.size(); ++cell) {
    std::array<Index, 4> across{};
    for (int k = 0; k < flat.corners; ++k) across[k] = topology.neighbour(sound.size() + cell, k);
    if (std::ranges::find(across, no_index) != across.end()) continue;
    for (int k = 0; k < flat.corners; ++k) {
      if (across[k] >= sound.size()) continue;
      for (int i = 1; i < flat.corners; ++i) facets.push_back(flat[cell][(k + i) % flat.corners]);
    }
  }
  return facets;
}

}  // namespace

bool repeats_a_node(std::span<const Index> simplex) {
  return std::ranges::any_of(simplex, [&](Index node) { return std::ranges::count(simplex, node) > 1; });
}

std::vector<Index> welded_nodes(std::span<const Point> points, const Pieces& cells) {
  const Pieces flat = flat_cells(points, cells);
  if (flat.size() == 0) return {};
  DisjointSets sets(points.size());
  const auto weld = [&](std::span<const Index> nodes, std::size_t most_apart) {
    const double rounding = rounding_at(points, nodes);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (std::size_t j = i + 1; j < nodes.size() && j <= i + most_apart; ++j) {
        if (coincide(points, nodes[i], nodes[j], rounding)) sets.join(nodes[i], nodes[j]);
      }
    }
  };
  for (Index cell = 0; cell < flat.size(); ++cell) weld(flat[cell], flat.corners);
  if (flat.corners == 3) {
    for (const std::vector<Index>& seam : seams_of(points, flat)) weld(seam, 1);
  }
  std::vector<Index> targets(points.size());
  for (Index node = 0; node < std::ssize(targets); ++node) targets[node] = sets.find(node);
  return targets;
}

std::vector<Index> remove_flat_cells(std::span<const Point> points, Pieces& cells, Pieces& facets, Warnings* warnings) {
  Pieces sound{cells.corners};
  Pieces flat{cells.corners};
  std::optional<Point> example;
  sound.nodes.reserve(cells.nodes.size());
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const auto nodes = cells[cell];
    if (!is_flat(points, nodes)) {
      sound.add(nodes, cells.elements[cell]);
      continue;
    }
    if (!example) example = points[nodes[0]];
    if (!repeats_a_node(nodes)) flat.add(nodes, cells.elements[cell]);
  }
  if (!example) return {};

  const char* const measure = cells.corners == 3 ? "area" : "volume";
  if (sound.size() == 0) throw InputError(message("every cell has zero ", measure, "; check the coordinates"));
  warn(warnings, message("cells of zero ", measure, " were removed (", cells.size() - sound.size(),
                         " in all, the first at ", *example, ")"));
  cells = std::move(sound);
  if (flat.size() == 0) return {};
  if (cells.corners == 4) return slit_facets(cells, flat, static_cast<Index>(points.size()));
  const NodesOnEdges middles = nodes_on_edges(points, flat);
  cells = split_at_middles(cells, middles);
  facets = split_at_middles(facets, middles);
  return {};
}

std::vector<Index> first_copies(std::span<const Index> simplices, int corners) {
  // The sorted nodes, then the simplex's number.
  std::vector<std::array<Index, 5>> keys(simplices.size() / corners);
  for (Index simplex = 0; simplex < std::ssize(keys); ++simplex) {
    auto& key = keys[simplex];
    std::ranges::copy(simplices.subspan(static_cast<std::size_t>(simplex) * corners, corners), key.begin());
    std::sort(key.begin(), key.begin() + 4);
    key[4] = simplex;
  }
  std::ranges::sort(keys);
  std::vector<Index> first(keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const bool repeated = k > 0 && std::equal(keys[k].begin(), keys[k].begin() + 4, keys[k - 1].begin());
    first[keys[k][4]] = repeated ? first[keys[k - 1][4]] : keys[k][4];
  }
  return first;
}

}  // namespace eikomesh::repairing
