#include "eikomesh/mesh/edge_splits.h"

#include <algorithm>
#include <tuple>

#include "eikomesh/error.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

Index EdgeSplits::add(Index a, Index b, const Point& point) {
  const auto node = static_cast<Index>(points_.size());
  points_.push_back(point);
  splits_.push_back({std::max(a, b), node, first_[std::min(a, b)]});
  first_[std::min(a, b)] = static_cast<Index>(splits_.size() - 1);
  return node;
}

bool EdgeSplits::halve(Index a, Index b) {
  if (find(a, b) != no_index) return false;
  add(a, b, between(points_[a], points_[b], 0.5));
  return true;
}

std::optional<EdgeSplits::Corners> EdgeSplits::longest_edge_of(const Index* cell, int corners, bool split_only) const {
  std::optional<Corners> found;
  std::tuple<double, Index, Index> longest{-1, 0, 0};
  for (int i = 1; i < corners; ++i) {
    for (int j = 0; j < i; ++j) {
      const auto [low, high] = std::minmax(cell[i], cell[j]);
      if (split_only && find(low, high) == no_index) continue;
      const std::tuple rank((to_vec(points_[low]) - to_vec(points_[high])).squaredNorm(), low, high);
      if (rank > longest) found = {i, j};
      longest = std::max(longest, rank);
    }
  }
  return found;
}

void EdgeSplits::halve_longest_edge(std::span<const Index> cell) {
  const auto [i, j] = *longest_edge_of(cell.data(), static_cast<int>(cell.size()), false);
  halve(cell[i], cell[j]);
}

std::vector<std::array<Index, 2>> EdgeSplits::edges() const {
  std::vector<std::array<Index, 2>> ends(splits_.size());
  for (Index node = 0; node < std::ssize(first_); ++node) {
    for (Index at = first_[node]; at != no_index; at = splits_[at].next) ends[at] = {node, splits_[at].end};
  }
  return ends;
}

void EdgeSplits::halve_longest_edges(std::span<const Index> cells, int corners) {
  std::vector<char> settled(cells.size() / corners, 0);
  for (bool changed = true; changed;) {
    changed = false;
    for (std::size_t number = 0; number < settled.size(); ++number) {
      const Index* cell = &cells[number * corners];
      if (settled[number] == 1 || !longest_edge_of(cell, corners, true)) continue;
      settled[number] = 1;
      const auto [i, j] = *longest_edge_of(cell, corners, false);
      changed = halve(cell[i], cell[j]) || changed;
    }
  }
}

std::vector<Index> EdgeSplits::apply(std::vector<Index>& cells, int corners) const {
  std::vector<Index> parents;
  for (std::size_t first = 0; first < cells.size(); first += corners) {
    while (const auto edge = longest_edge_of(&cells[first], corners, true)) {
      if (cells.size() + corners > std::numeric_limits<Index>::max()) {
        throw InputError("the mesh is too large for 32-bit cell numbers; ask for a coarser one");
      }
      const Index node = find(cells[first + edge->first], cells[first + edge->second]);
      for (int k = 0; k < corners; ++k) cells.push_back(k == edge->first ? node : cells[first + k]);
      cells[first + edge->second] = node;
      parents.push_back(static_cast<Index>(first / corners));
    }
  }
  return parents;
}

}  // namespace eikomesh
