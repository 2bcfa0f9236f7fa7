#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// New nodes on some edges of a mesh in the making, at most one on each.
class EdgeSplits {
 public:
  /// Keeps a reference to the points.
  explicit EdgeSplits(std::vector<Point>& points) : points_(points), first_(points.size(), no_index) {}

  bool empty() const { return splits_.empty(); }

  /// The node on an edge, or no_index.
  Index find(Index a, Index b) const {
    if (std::max(a, b) >= std::ssize(first_)) return no_index;
    for (Index at = first_[std::min(a, b)]; at != no_index; at = splits_[at].next) {
      if (splits_[at].end == std::max(a, b)) return splits_[at].node;
    }
    return no_index;
  }

  /// Appends a point as the node on an edge that has none.
  Index add(Index a, Index b, const Point& point);

  /// Adds the middle of an edge, unless the edge has a node. Says if it did.
  bool halve(Index a, Index b);

  void halve_longest_edge(std::span<const Index> cell);

  /// The ends of the edge of each new node, in their order.
  std::vector<std::array<Index, 2>> edges() const;

  /// Halves the longest edge of every cell that will be split, until none is left. This keeps cells in shape.
  void halve_longest_edges(std::span<const Index> cells, int corners);

  /// Splits each cell at its edges' nodes, the longest edge first, so that neighbours agree. One part replaces the
  /// cell and the others are appended; all keep its orientation. Returns the cell that each appended one came from.
  /// The cells may also be facets or edges of those that were split.
  std::vector<Index> apply(std::vector<Index>& cells, int corners) const;

 private:
  struct Split {
    Index end;
    Index node;
    Index next;
  };
  using Corners = std::pair<int, int>;

  std::optional<Corners> longest_edge_of(const Index* cell, int corners, bool split_only) const;

  std::vector<Point>& points_;
  std::vector<Index> first_;  ///< For each node, a list of the splits of its edges to higher nodes.
  std::vector<Split> splits_;
};

/// Gives appended cells the values of the cells that they came from.
template <typename Value>
void inherit(std::vector<Value>& values, std::span<const Index> parents) {
  for (const Index parent : parents) values.push_back(values[parent]);
}

}  // namespace eikomesh
