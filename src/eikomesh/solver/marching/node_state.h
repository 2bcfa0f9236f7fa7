#pragma once

#include <cstdint>
#include <vector>

#include "eikomesh/mesh/large_array.h"
#include "eikomesh/solver/marching/lanes.h"
#include "eikomesh/solver/straight_ray.h"

namespace eikomesh {

/// What the march knows of a node.
struct NodeState {
  double value = infinity;   ///< The one that other nodes step from.
  double key = infinity;     ///< The least value on offer.
  Index via = no_index;      ///< The stencil cell of the best step.
  std::uint8_t support = 0;  ///< A bit for each corner of `via` that the value was taken from.
  std::uint8_t visits = 0;
  /// The foot lay on its facet's rim, so a facet that is completed later may be better. It is no bit field, because it
  /// is set while other threads read those.
  bool on_rim = false;
  bool is_seed : 1 = false;
  bool is_anchor : 1 = false;
  bool is_curved : 1 = false;  ///< It takes second-order steps.
  bool is_postponed : 1 = false;
  bool is_wanted : 1 = false;
};

/// The lowest part of the front: the unvisited nodes with keys above the floor, up to the horizon.
struct Slab {
  double floor = -infinity;
  double horizon = -infinity;
};

/// A digest of a node's state, small enough for the whole front's to stay in the cache. The flags are four bits apart,
/// so that those of a cell's corners can be shifted into one word.
using Status = std::uint16_t;

namespace status {
inline constexpr Status unvisited = 1 << 0;
inline constexpr Status fresh = 1 << 4;     ///< It was visited with the present slab, or perhaps with an earlier one.
inline constexpr Status watchful = 1 << 8;  ///< It is on a rim, or its value lies outside its slab.
}  // namespace status

inline Status status_when_visited(const NodeState& state, const Slab& slab) {
  return any_holds(state.on_rim, slab.floor > state.value, state.value > slab.horizon) ? status::watchful : 0;
}

/// A step across a stencil cell, with what it brings to the target.
struct Step {
  Arrival arrival{};
  Index via = no_index;
  std::uint8_t support = 0;
  bool on_rim = false;
  bool at_kink = false;
  double length = 0;  ///< Its cost.
};

/// The arrays of one march, each with an entry for every node.
struct MarchNodes {
  /// The states are left to the caller to fill.
  MarchNodes(const Setting& setting, bool keeps_corners)
      : states(setting.mesh.node_count()),
        statuses(large_array(setting.mesh.node_count(), status::unvisited)),
        gradients(large_array<Point>(statuses.size())),
        sides(large_array(statuses.size(), no_index)),
        sources(large_array(statuses.size(), no_index)),
        corners(large_array(keeps_corners ? statuses.size() : 0, no_index)),
        bearings(large_array<double>(setting.polar_angles ? statuses.size() : 0)),
        angles(setting.polar_angles ? &*setting.polar_angles : nullptr) {}

  void note_choice(Index node, const Step& step) {
    states[node].via = step.via;
    states[node].support = step.support;
    states[node].on_rim = states[node].is_curved && step.on_rim;
  }

  /// All but the value. No other thread reads these while the node has none.
  void note_arrival(Index node, const Arrival& arrival) {
    gradients[node] = arrival.gradient;
    sides[node] = arrival.side;
    sources[node] = arrival.source;
    if (!corners.empty()) corners[node] = arrival.corner;
    if (angles != nullptr && arrival.side != no_index)
      bearings[node] = angles->of_direction(arrival.cell, node, -to_vec(arrival.gradient));
  }

  UnfilledArray<NodeState> states;
  std::vector<Status> statuses;
  std::vector<Point> gradients;
  std::vector<Index> sides;
  std::vector<Index> sources;
  std::vector<Index> corners;    ///< Empty unless there may be sight lines.
  std::vector<double> bearings;  ///< On a surface, the polar angle of -grad u.
  const PolarAngles* angles;
};

}  // namespace eikomesh
