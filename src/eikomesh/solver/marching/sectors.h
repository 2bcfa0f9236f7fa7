#pragma once

#include <span>
#include <vector>

#include "eikomesh/solver/marching/node_state.h"

namespace eikomesh {

/// The value of a linear step to a node, after a corner of one of its cells has changed.
struct Offer {
  double value;
  Index node;
  Index via;
  std::uint8_t target = 0;   ///< The node's corner of `via`. It and the next matter only to a node with a value.
  std::uint8_t changed = 0;  ///< The corner that has changed.
};

/// The front within a run of node numbers, which is a patch of the mesh if the nodes follow a space-filling curve.
/// One thread works on it at a time, and changes only the states of its nodes.
struct alignas(64) Sector {
  static constexpr int bits = 14;

  Index number = 0;
  std::vector<Index> waiting{};  ///< Nodes with an offer above the horizon. Some may have got a value since.
  std::vector<Index> drawn{};    ///< Those that have just come below it.
  std::vector<Index> batch{};    ///< Those of them that are visited together.
  std::vector<double> values{};  ///< The batch's, before they are shown to other nodes.
  std::vector<Index> single{};   ///< Those that must be visited in their turn.
  std::vector<Offer> offers{};   ///< Those that a thread may not act on.

  /// Moves the nodes with keys up to the horizon from `waiting` to `drawn`.
  void draw(std::span<const NodeState> states, double horizon);
};

/// The nodes that wait for their first visit, in no order.
class Sectors {
 public:
  explicit Sectors(std::span<const NodeState> states);

  Sector& of(Index node) { return sectors_[node >> Sector::bits]; }

  struct Survey {
    std::span<Sector* const> sectors;  ///< Those with waiting nodes.
    std::size_t waiting = 0;
    double horizon = -infinity;  ///< For the next slab.
  };

  /// The horizon lies above about this share of the waiting nodes.
  Survey survey(double share);

 private:
  std::span<const NodeState> states_;
  std::vector<Sector> sectors_;
  std::vector<Sector*> active_;
  std::vector<double> keys_;
};

}  // namespace eikomesh
