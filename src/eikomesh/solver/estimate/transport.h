#pragma once

// Carrying a quantity along the rays, from node to node, and back (mathematics.md, equation 41).

#include <span>
#include <vector>

#include "eikomesh/support/large_array.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// The equations x_i = source_i + sum of weight_ij x_j, in which the weights of a node sum to 1 or it has none.
class Transport {
 public:
  struct Parent {
    Index node;
    float weight;
  };

  /// The parents of a run of nodes.
  struct Rows {
    std::vector<Parent> parents{};
    std::vector<std::uint32_t> ends{};
  };

  /// `blocks` has the rows of `items_per_block` nodes each. Nodes with an infinite u are left out.
  Transport(const std::vector<Rows>& blocks, std::span<const double> u);

  /// Solves for K numbers at each node, with `rule(node, inherited)` in place of source + inherited.
  template <int K, typename Rule>
  std::vector<Vec<K>> forward(const Rule& rule) const;

  /// The adjoint: by how much the sum of `importance` times x changes with each node's source.
  std::vector<double> backward(std::span<const double> importance) const;

 private:
  std::span<const Parent> parents_at(std::size_t place) const {
    return {parents_.data() + offsets_[place], parents_.data() + offsets_[place + 1]};
  }
  bool has_settled(int sweep, double change, double size) const;
  template <typename Value>
  std::vector<Value> by_node(const std::vector<Value>& values, const Value& elsewhere) const {
    std::vector<Value> result = large_array(node_count_, elsewhere);
    for (std::size_t place = 0; place < order_.size(); ++place) result[order_[place]] = values[place];
    return result;
  }

  Index node_count_;
  std::vector<Index> order_;
  // These are in that order, and name each parent by its place in it.
  std::vector<std::size_t> offsets_;
  std::vector<Parent> parents_;
  bool has_cycles_ = false;
};

template <int K, typename Rule>
std::vector<Vec<K>> Transport::forward(const Rule& rule) const {
  const Vec<K> zero = Vec<K>::Zero();
  std::vector<Vec<K>> values = large_array(order_.size(), zero);
  for (int sweep = 0;; ++sweep) {
    double change = 0;
    double size = 0;
    for (Index place = 0; place < std::ssize(order_); ++place) {
      Vec<K> sum = zero;
      double total = 0;
      for (const auto [parent, weight] : parents_at(place)) {
        // At first, a parent that comes later is taken to be like the others. It lies beside the ray.
        const double counted = sweep > 0 || parent < place ? weight : 0;
        sum += counted * values[parent];
        total += counted;
      }
      const Vec<K> value = rule(order_[place], total > 0 ? Vec<K>(sum / total) : zero);
      change += (value - values[place]).cwiseAbs().sum();
      size += value.cwiseAbs().sum();
      values[place] = value;
    }
    if (has_settled(sweep, change, size)) return by_node(values, zero);
  }
}

}  // namespace eikomesh
