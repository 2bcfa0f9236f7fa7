#include "eikomesh/mesher/edge_splits.h"

#include <algorithm>
#include <tuple>

#include "eikomesh/error.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

Index EdgeSplits::add(Index a, Index b, const Point& point) {
  const auto node = static_cast<Index>(draft_.points.size());
  draft_.points.push_back(point);
  splits_.push_back({std::max(a, b), node, first_[std::min(a, b)]});
  first_[std::min(a, b)] = static_cast<Index>(splits_.size() - 1);
  return node;
}

bool EdgeSplits::halve(Index a, Index b) {
  if (find(a, b) != no_index) return false;
  add(a, b, between(draft_.points[a], draft_.points[b], 0.5));
  return true;
}

std::optional<EdgeSplits::Corners> EdgeSplits::longest_edge_of(const Index* cell, bool split_only) const {
  std::optional<Corners> found;
  std::tuple<double, Index, Index> longest{-1, 0, 0};
  for (int i = 1; i <= draft_.dimension; ++i) {
    for (int j = 0; j < i; ++j) {
      const auto [low, high] = std::minmax(cell[i], cell[j]);
      if (split_only && find(low, high) == no_index) continue;
      const std::tuple rank((to_vec(draft_.points[low]) - to_vec(draft_.points[high])).squaredNorm(), low, high);
      if (rank > longest) found = {i, j};
      longest = std::max(longest, rank);
    }
  }
  return found;
}

void EdgeSplits::halve_longest_edges() {
  const int corners = draft_.dimension + 1;
  std::vector<char> settled(draft_.cells.size() / corners, 0);
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t number = 0; number < settled.size(); ++number) {
      const Index* cell = &draft_.cells[number * corners];
      if (settled[number] == 1 || !longest_edge_of(cell, true)) continue;
      settled[number] = 1;
      const auto [i, j] = *longest_edge_of(cell, false);
      changed = halve(cell[i], cell[j]) || changed;
    }
  }
}

std::vector<Index> EdgeSplits::apply() {
  const int corners = draft_.dimension + 1;
  std::vector<Index>& cells = draft_.cells;
  std::vector<Index> parents;
  for (std::size_t first = 0; first < cells.size(); first += corners) {
    while (const auto edge = longest_edge_of(&cells[first], true)) {
      if (cells.size() + corners > std::numeric_limits<Index>::max()) {
        throw InputError("the mesh is too large for 32-bit cell numbers; raise mesh.size");
      }
      const Index node = find(cells[first + edge->first], cells[first + edge->second]);
      for (int k = 0; k < corners; ++k) cells.push_back(k == edge->first ? node : cells[first + k]);
      cells[first + edge->second] = node;
      parents.push_back(static_cast<Index>(first / corners));
    }
  }
  return parents;
}

}  // namespace eikomesh::mesher
