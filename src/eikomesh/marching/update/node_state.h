#pragma once

// What a march with straight steps knows of each node.

#include <cstdint>
#include <vector>

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/sources/arrival.h"
#include "eikomesh/support/large_array.h"

namespace eikomesh {

struct NodeState {
  double value = infinity;       ///< The one that other nodes step from. It is infinite until the first visit.
  double key = infinity;         ///< The least trial value, which gives the node its place in the order.
  Index upwind_cell = no_index;  ///< The stencil cell of that trial value, or of the last step.
  std::uint8_t support = 0;      ///< A bit for each corner of that cell that the value was taken from.
  std::uint8_t visits = 0;
  /// Its second-order foot was held by the facet's border, so a facet that is completed later may be better. It is no
  /// bit field, because it is set while other threads read those.
  bool is_constrained = false;
  bool is_seed : 1 = false;       ///< The initial front has a value for it.
  bool is_at_source : 1 = false;  ///< See InitialFront::is_at_source.
  bool takes_jets : 1 = false;    ///< Its steps are second-order.
  bool is_postponed : 1 = false;
  bool is_wanted : 1 = false;
};

/// A step across a stencil cell, with what it brings to the target.
struct Step {
  Arrival arrival{};
  Index cell = no_index;  ///< None if the value is the initial front's.
  std::uint8_t support = 0;
  bool is_constrained = false;  ///< As in Foot.
  bool has_rival = false;       ///< Two fronts or paths cross the facet, so another cell may hold a sooner one.
  bool is_sight_line = false;   ///< It goes on through the facet, straight to `arrival.pivot` or to the source.
  double length = 0;            ///< About its cost.
  Scalars<3> foot{};            ///< The weights of the facet's corners. At a shock only the winner counts.
};

/// The arrays of one march, each with an entry for every node.
struct MarchNodes {
  /// The states are left to the caller to fill.
  MarchNodes(const Discretisation& discretisation, bool keeps_pivots)
      : states(discretisation.mesh.node_count()),
        gradients(large_array<Point>(discretisation.mesh.node_count())),
        sides(large_array(gradients.size(), no_index)),
        sources(large_array(gradients.size(), no_index)),
        pivots(large_array(keeps_pivots ? gradients.size() : 0, no_index)),
        bearings(large_array<double>(discretisation.polar_angles ? gradients.size() : 0)) {}

  UnfilledArray<NodeState> states;
  // These hold the parts of each node's Arrival.
  std::vector<Point> gradients;
  std::vector<Index> sides;
  std::vector<Index> sources;
  std::vector<Index> pivots;     ///< Empty unless there may be sight lines.
  std::vector<double> bearings;  ///< On a surface, the polar angle of -grad u.
  UpwindGraph upwind{};          ///< Empty unless it was asked for.
};

}  // namespace eikomesh
