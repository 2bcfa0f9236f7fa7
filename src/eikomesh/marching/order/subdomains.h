#pragma once

// The nodes that wait for their first visit. They are kept unsorted, and the lowest of them are drawn a bucket at a
// time, as in the delta-stepping of Meyer and Sanders.

#include <span>
#include <vector>

#include "eikomesh/marching/update/node_state.h"

namespace eikomesh {

/// The lowest part of the front: the unvisited nodes with keys above the floor, up to the ceiling.
struct Bucket {
  double floor = -infinity;
  double ceiling = -infinity;
};

/// A digest of a node's state, small enough for the whole front's to stay in the cache. The flags are four bits apart,
/// so that those of a cell's corners can be shifted into one word.
using Status = std::uint16_t;

namespace status {
inline constexpr Status unvisited = 1 << 0;
inline constexpr Status fresh = 1 << 4;     ///< It was visited with the present bucket, or perhaps with an earlier one.
inline constexpr Status doubtful = 1 << 8;  ///< Its foot is constrained, or its value lies outside its bucket.
}  // namespace status

inline Status status_when_visited(const NodeState& state, const Bucket& bucket) {
  return any_holds(state.is_constrained, bucket.floor > state.value, state.value > bucket.ceiling) ? status::doubtful
                                                                                                   : 0;
}

/// A trial value: that of the first-order step to a node, after a corner of one of its cells has changed.
struct Trial {
  double value;
  Index node;
  Index cell;
  std::uint8_t changed = 0;  ///< The corner that has changed. It matters only to a node that has a value.
};

/// The front within a run of node numbers, which is a patch of the mesh if the nodes follow a space-filling curve.
/// One thread works on it at a time, and changes only the states of its nodes.
struct alignas(64) Subdomain {
  static constexpr int bits = 14;  ///< Of the run's length: enough nodes to fill batches, and enough runs to share.

  Index number = 0;
  std::vector<Index> waiting{};  ///< Nodes with a key above the ceiling. Some may have got a value since.
  std::vector<Index> drawn{};    ///< Those that have just come below it.
  std::vector<Index> stepped{};  ///< Those of them that are visited together.
  std::vector<double> values{};  ///< Theirs, before they are shown to other nodes.
  std::vector<Index> in_turn{};  ///< Those that must wait for their turn in the queue.
  std::vector<Trial> trials{};   ///< Those that a thread may not act on.

  /// Moves the nodes with keys up to the ceiling from `waiting` to `drawn`.
  void draw(std::span<const NodeState> states, double ceiling);
};

class Subdomains {
 public:
  explicit Subdomains(std::span<const NodeState> states);

  Subdomain& of(Index node) { return subdomains_[node >> Subdomain::bits]; }

  struct Survey {
    std::span<Subdomain* const> subdomains;  ///< Those with waiting nodes.
    std::size_t waiting = 0;
    double ceiling = -infinity;  ///< For the next bucket.
  };

  /// The ceiling lies above about this share of the waiting nodes.
  Survey survey(double share);

 private:
  std::span<const NodeState> states_;
  std::vector<Subdomain> subdomains_;
  std::vector<Subdomain*> active_;
  std::vector<double> keys_;
};

}  // namespace eikomesh
