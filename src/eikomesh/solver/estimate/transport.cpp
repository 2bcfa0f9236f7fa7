#include "eikomesh/solver/estimate/transport.h"

#include <algorithm>

#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {
namespace {

std::span<const Transport::Parent> row_of(const std::vector<Transport::Rows>& blocks, Index node) {
  const Transport::Rows& rows = blocks[node / items_per_block];
  const Index row = node % items_per_block;
  return {rows.parents.data() + (row == 0 ? 0 : rows.ends[row - 1]), rows.parents.data() + rows.ends[row]};
}

std::vector<Index> by_ascending_value(std::span<const double> u) {
  std::vector<std::pair<double, Index>> ranked;
  ranked.reserve(u.size());
  for (Index node = 0; node < std::ssize(u); ++node) {
    if (u[node] < infinity) ranked.emplace_back(u[node], node);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<Index> nodes(ranked.size());
  std::ranges::transform(ranked, nodes.begin(), &std::pair<double, Index>::second);
  return nodes;
}

}  // namespace

Transport::Transport(const std::vector<Rows>& blocks, std::span<const double> u)
    : node_count_(static_cast<Index>(u.size())), offsets_{0} {
  // A cycle is broken wherever the search happens to close it, so light parents must not lead the search.
  order_ = upwind_order(by_ascending_value(u), node_count_, [&](Index node) {
    std::array<Index, 4> heavy{no_index, no_index, no_index, no_index};
    std::size_t count = 0;
    for (const Parent& parent : row_of(blocks, node)) {
      if (parent.weight > threshold::heavy_parent && count < heavy.size()) heavy[count++] = parent.node;
    }
    return heavy;
  });
  std::vector<Index> places(node_count_, no_index);
  for (Index place = 0; place < std::ssize(order_); ++place) places[order_[place]] = place;
  for (const Index node : order_) {
    for (const auto [parent, weight] : row_of(blocks, node)) {
      parents_.push_back({places[parent], weight});
      has_cycles_ = has_cycles_ || places[parent] > places[node];
    }
    offsets_.push_back(parents_.size());
  }
}

bool Transport::has_settled(int sweep, double change, double size) const {
  return !has_cycles_ || !(change > threshold::settled_transport * size) ||
         sweep + 1 >= threshold::most_transport_sweeps;
}

std::vector<double> Transport::backward(std::span<const double> importance) const {
  std::vector<double> values(order_.size(), 0);
  std::vector<double> waiting(order_.size());
  std::ranges::transform(order_, waiting.begin(), [&](Index node) { return importance[node]; });
  double size = 0;
  for (int sweep = 0;; ++sweep) {
    double change = 0;
    for (std::size_t place = order_.size(); place-- > 0;) {
      const double arrived = std::exchange(waiting[place], 0);
      values[place] += arrived;
      change += arrived;
      for (const auto [parent, weight] : parents_at(place)) waiting[parent] += weight * arrived;
    }
    size += change;
    if (has_settled(sweep, change, size)) return by_node(values, 0.0);
  }
}

}  // namespace eikomesh
