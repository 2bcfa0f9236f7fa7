#include "eikomesh/mesh/repair_cells.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesh/vectors.h"

namespace eikomesh::repairing {

namespace {

/// For an edge, by its lower and higher node, a node that lies on it.
using NodesOnEdges = std::map<std::pair<Index, Index>, Index>;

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

bool repeats_a_node(std::span<const Index> cell) {
  return std::ranges::any_of(cell, [&](Index node) { return std::ranges::count(cell, node) > 1; });
}

/// Records the middle node of a flat triangle. False if two of its corners coincide, or its long edge has one already.
bool note_middle_node(std::span<const Point> points, std::span<const Index> triangle, NodesOnEdges& middles) {
  std::array<double, 3> opposite{};
  for (int k = 0; k < 3; ++k) opposite[k] = distance(points[triangle[(k + 1) % 3]], points[triangle[(k + 2) % 3]]);
  if (std::ranges::min(opposite) <= 4 * rounding_at(points, triangle)) return false;
  const auto middle = std::ranges::max_element(opposite) - opposite.begin();
  const auto edge = std::minmax(triangle[(middle + 1) % 3], triangle[(middle + 2) % 3]);
  return middles.emplace(edge, triangle[middle]).first->second == triangle[middle];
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

std::vector<Index> remove_flat_cells(std::span<const Point> points, Pieces& cells, Pieces& facets, Warnings* warnings) {
  Pieces sound{cells.corners};
  Pieces unmended{cells.corners};
  NodesOnEdges middles;
  std::optional<Point> example;
  sound.nodes.reserve(cells.nodes.size());
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const auto nodes = cells[cell];
    if (!is_flat(points, nodes)) {
      sound.add(nodes, cells.elements[cell]);
      continue;
    }
    if (!example) example = points[nodes[0]];
    if (repeats_a_node(nodes) || (cells.corners == 3 && note_middle_node(points, nodes, middles))) continue;
    unmended.add(nodes, cells.elements[cell]);
  }
  if (!example) return {};

  const char* const measure = cells.corners == 3 ? "area" : "volume";
  if (sound.size() == 0) throw InputError(message("every cell has zero ", measure, "; check the coordinates"));
  warn(warnings, message("cells of zero ", measure, " were removed (", cells.size() - sound.size(),
                         " in all, the first at ", *example, ")"));
  if (!middles.empty()) {
    sound = split_at_middles(sound, middles);
    facets = split_at_middles(facets, middles);
  }
  cells = std::move(sound);
  return unmended.size() == 0 ? std::vector<Index>{} : slit_facets(cells, unmended, static_cast<Index>(points.size()));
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
