#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <vector>

#include "eikomesh/support/large_array.h"
#include "eikomesh/support/point.h"

namespace eikomesh {

/// Nodes by ascending key: a four-way heap whose keys can be lowered.
class NodeQueue {
 public:
  explicit NodeQueue(Index node_count) : places_(large_array(node_count, no_index)) {}

  bool empty() const { return heap_.empty(); }
  double least_key() const { return heap_[0].key; }
  bool holds(Index node) const { return places_[node] != no_index; }

  /// Adds a node, or lowers its key.
  void push_or_lower(Index node, double key) {
    assert(!std::isnan(key));
    Index place = places_[node];
    if (place == no_index) {
      place = static_cast<Index>(heap_.size());
      heap_.emplace_back();
    } else if (key >= heap_[place].key) {
      return;
    }
    rise(place, {key, node});
  }

  Index pop() {
    assert(!empty());
    const Index top = heap_[0].node;
    const Entry last = heap_.back();
    heap_.pop_back();
    places_[top] = no_index;
    const auto size = static_cast<Index>(heap_.size());
    if (size == 0) return top;
    // The last entry belongs near the bottom, so the hole sinks all the way without comparing with it.
    Index hole = 0;
    for (Index first = 1; first < size; first = 4 * hole + 1) {
      Index least = first;
      if (first + 4 <= size) {
        const Index left = first + static_cast<Index>(heap_[first + 1].key < heap_[first].key);
        const Index right = first + 2 + static_cast<Index>(heap_[first + 3].key < heap_[first + 2].key);
        least = left + (right - left) * static_cast<Index>(heap_[right].key < heap_[left].key);
      } else {
        for (Index child = first + 1; child < size; ++child)
          least = heap_[child].key < heap_[least].key ? child : least;
      }
      put(hole, heap_[least]);
      hole = least;
    }
    rise(hole, last);
    return top;
  }

 private:
  struct Entry {
    double key;
    Index node;
  };

  void put(Index place, const Entry& entry) {
    heap_[place] = entry;
    places_[entry.node] = place;
  }

  void rise(Index place, const Entry& entry) {
    while (place > 0 && entry.key < heap_[(place - 1) / 4].key) {
      put(place, heap_[(place - 1) / 4]);
      place = (place - 1) / 4;
    }
    put(place, entry);
  }

  std::vector<Entry> heap_;
  std::vector<Index> places_;
};

}  // namespace eikomesh
