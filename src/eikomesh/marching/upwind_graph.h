#pragma once

// Which nodes each node took its value from (mathematics.md, equation 36). Whatever travels along the rays, such as an
// error or a derivative, is one pass over this graph.

#include <algorithm>
#include <array>
#include <vector>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// The foot of one node's step. A node that took its value straight from a source, or that has none, has no parents.
struct Upwind {
  std::array<Index, 4> parents{no_index, no_index, no_index, no_index};
  /// They sum to 1. In second-order one may be a hair below zero.
  std::array<double, 4> weights{};

  // How a straight step was taken, so that it can be taken again.
  Index cell = no_index;  ///< Of the stencil. None if the value is the initial front's.
  bool takes_jets = false;
  bool is_sight_line = false;

  /// Leaves out a parent without weight.
  void add(Index parent, double weight) {
    if (weight == 0) return;
    const auto place = std::ranges::find(parents, no_index) - parents.begin();
    parents.at(place) = parent;
    weights.at(place) = weight;
  }
};

/// For each node. A solve keeps it only if asked to.
using UpwindGraph = std::vector<Upwind>;

/// The nodes in the given order, but each after its parents, as far as cycles allow. With the right feet, one
/// Gauss-Seidel sweep in this order solves the scheme, however anisotropic it is. `parents(node)` gives a std::array of
/// nodes, padded with no_index.
template <typename Parents>
std::vector<Index> upwind_order(const std::vector<Index>& nodes, Index node_count, const Parents& parents) {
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
