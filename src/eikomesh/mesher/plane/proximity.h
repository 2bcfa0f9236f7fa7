#pragma once

#include <functional>
#include <memory>

#include "eikomesh/mesher/plane/graph.h"

namespace eikomesh::mesher {

using EdgePair = std::pair<Index, Index>;

/// The pairs of edges whose boxes overlap once each is widened by its margin, in ascending order.
std::vector<EdgePair> close_edges(const Graph& graph, const std::function<double(Index edge)>& margin);

/// The distance to the nearest of some segments.
class SegmentDistance {
 public:
  explicit SegmentDistance(const std::vector<std::array<Point, 2>>& segments);

  double operator()(const Point& point) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace eikomesh::mesher
