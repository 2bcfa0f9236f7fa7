#include "eikomesh/mesher/volume/closed_surface.h"

#include <algorithm>
#include <map>

#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

/// An opening is named before a branching, as it is the likelier fault.
void check_two_at_each_edge(std::vector<std::pair<std::size_t, std::size_t>> edges, const std::vector<Point>& points,
                            const Frame& frame) {
  std::ranges::sort(edges);
  for (const bool find_open : {true, false}) {
    for (auto first = edges.begin(), last = first; first != edges.end(); first = last) {
      while (last != edges.end() && *last == *first) ++last;
      if (find_open ? last - first > 1 : last - first == 2) continue;
      throw InputError(message("the domain's surface ", find_open ? "is open: the boundary edge" : "branches: the edge",
                               " from ", frame.world(points[first->first]), " to ", frame.world(points[first->second]),
                               " has ", last - first, find_open ? " triangle" : " triangles",
                               ", not 2; mend it, or solve on the surface itself with mesh.file"));
    }
  }
}

}  // namespace

ClosedSurface closed_surface(const Mesh& surface, const Frame& frame) {
  ClosedSurface closed;
  std::map<Point, std::size_t> numbers;
  std::vector<std::pair<std::size_t, std::size_t>> edges;
  for (Index cell = 0; cell < surface.cell_count(); ++cell) {
    std::array<std::size_t, 3> nodes{};
    for (int k = 0; k < 3; ++k) {
      const auto [entry, is_new] = numbers.try_emplace(surface.point(surface.cell(cell)[k]), closed.points.size());
      if (is_new) closed.points.push_back(frame.local(entry->first));
      nodes[k] = entry->second;
    }
    if (nodes[0] == nodes[1] || nodes[1] == nodes[2] || nodes[2] == nodes[0]) continue;
    closed.triangles.push_back(nodes);
    for (int k = 0; k < 3; ++k) edges.emplace_back(std::minmax(nodes[k], nodes[(k + 1) % 3]));
  }
  if (edges.empty()) throw InputError("the domain's surface has no triangle with three distinct corners");
  check_two_at_each_edge(std::move(edges), closed.points, frame);
  return closed;
}

}  // namespace eikomesh::mesher
