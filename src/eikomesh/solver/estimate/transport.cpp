#include "eikomesh/solver/estimate/transport.h"

#include <algorithm>
#include <numeric>
#include <utility>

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

/// By a counting sort into as many ranges of u as there are nodes. The order within a range matters little.
std::vector<Index> by_ascending_value(std::span<const double> u) {
  double lowest = infinity;
  double highest = -infinity;
  for (const double value : u) {
    lowest = std::min(lowest, value);
    highest = value < infinity ? std::max(highest, value) : highest;
  }
  const auto ranges = static_cast<double>(u.size());
  const auto range_of = [&](double value) {
    return static_cast<std::size_t>(value > lowest ? (value - lowest) / (highest - lowest) * ranges : 0);
  };
  std::vector<Index> starts = large_array<Index>(u.size() + 2);
  for (const double value : u) {
    if (value < infinity) ++starts[range_of(value) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Index> nodes = large_array<Index>(starts.back());
  for (Index node = 0; node < std::ssize(u); ++node) {
    if (u[node] < infinity) nodes[starts[range_of(u[node])]++] = node;
  }
  return nodes;
}

}  // namespace

Transport::Transport(const std::vector<Rows>& blocks, std::span<const double> u)
    : node_count_(static_cast<Index>(u.size())) {
  // A cycle is broken wherever the search happens to close it, so light parents must not lead the search.
  order_ = upwind_order(by_ascending_value(u), node_count_, [&](Index node) {
    std::array<Index, 4> heavy{no_index, no_index, no_index, no_index};
    std::size_t count = 0;
    for (const Parent& parent : row_of(blocks, node)) {
      if (parent.weight > threshold::heavy_parent && count < heavy.size()) heavy[count++] = parent.node;
    }
    return heavy;
  });
  std::vector<Index> places = large_array(node_count_, no_index);
  for (Index place = 0; place < std::ssize(order_); ++place) places[order_[place]] = place;
  // The rows are read in the order of the nodes, whose parents are near them in memory.
  offsets_ = large_array<std::size_t>(order_.size() + 1);
  for (Index node = 0; node < node_count_; ++node) {
    if (places[node] != no_index) offsets_[places[node] + 1] = row_of(blocks, node).size();
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  parents_ = large_array<Parent>(offsets_.back());
  for (Index node = 0; node < node_count_; ++node) {
    if (places[node] == no_index) continue;
    Parent* next = parents_.data() + offsets_[places[node]];
    for (const auto [parent, weight] : row_of(blocks, node)) {
      *next++ = {places[parent], weight};
      has_cycles_ = has_cycles_ || places[parent] > places[node];
    }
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
