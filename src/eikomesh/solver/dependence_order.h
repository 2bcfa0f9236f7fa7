#pragma once

#include <algorithm>
#include <vector>

#include "eikomesh/mesh/point.h"

namespace eikomesh {

/// The nodes in the given order, but each after those that its value was taken from, as far as cycles allow.
/// With the right choices of step, one Gauss-Seidel sweep in this order solves the scheme, however anisotropic it is.
/// `parents(node)` gives a std::array of nodes, padded with no_index.
template <typename Parents>
std::vector<Index> dependence_order(const std::vector<Index>& nodes, Index node_count, const Parents& parents) {
  std::vector<Index> order;
  order.reserve(nodes.size());
  std::vector<bool> seen(node_count, false);
  std::vector<Index> open;
  for (const Index root : nodes) {
    if (seen[root]) continue;
    seen[root] = true;
    open.push_back(root);
    while (!open.empty()) {
      const auto needed = parents(open.back());
      const auto next = std::ranges::find_if(needed, [&](Index node) { return node != no_index && !seen[node]; });
      if (next != needed.end()) {
        seen[*next] = true;
        open.push_back(*next);
      } else {
        order.push_back(open.back());
        open.pop_back();
      }
    }
  }
  return order;
}

}  // namespace eikomesh
