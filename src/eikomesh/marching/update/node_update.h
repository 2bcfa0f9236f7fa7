#pragma once

// Where the mesh meets the scheme: a NodeUpdate gathers a stencil cell's data into the simplices of scheme/, takes the
// step there, and notes the result. It knows nothing of the order in which nodes are visited.

#include <utility>

#include "eikomesh/marching/update/corrections.h"
#include "eikomesh/marching/update/jet_reader.h"
#include "eikomesh/scheme/apparent_slowness.h"
#include "eikomesh/scheme/hopf_lax.h"

namespace eikomesh {

template <int Dim>
class NodeUpdate {
 public:
  NodeUpdate(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
             MarchNodes& nodes);

  const Discretisation& discretisation() const { return discretisation_; }
  const Stencil<Dim>& stencil() const { return stencil_; }
  const JetReader<Dim>& jets() const { return jets_; }
  const MarchNodes& nodes() const { return nodes_; }
  const NodeState& state(Index node) const { return states_[node]; }

  /// The change, relative to the cost of a step, that is too small to pass on.
  double tolerance(Index node) const { return tolerances_[states_[node].takes_jets ? 1 : 0]; }

  // One facet

  [[gnu::always_inline]] CostSimplex<Dim> costs(const Facet<Dim>& facet) const {
    CostSimplex<Dim> simplex;
    for (int i = 0; i < Dim; ++i) {
      const NodeState& state = states_[facet.node(i)];
      simplex.u[i] = state.value;
      simplex.to_target[i] = facet.to_target(i);
      for (int j = 0; j < i; ++j) {
        const bool is_barred =
            facet.cell->is_barred || (state.is_at_source && !initial_.may_interpolate(facet.node(i), facet.node(j)));
        simplex.sides[simplex_edge(i, j)] = is_barred ? barred_length : facet.side(i, j);
      }
    }
    return simplex;
  }

  /// Its value is the trial value by which nodes are ordered, in both schemes.
  SimplexOptimum<Dim> first_order_foot(const Facet<Dim>& facet) const;

  /// The whole step, at the target's own order, given that foot.
  Step step_from(const Facet<Dim>& facet, const SimplexOptimum<Dim>& first_order) const;
  Step step_across(const Facet<Dim>& facet) const { return step_from(facet, first_order_foot(facet)); }

  /// A ray that passes outside its facet by less than this angle counts as inside. Turning a step so little changes its
  /// cost by less than the tolerance.
  double overhang_angle() const { return overhang_angle_; }

  /// Turns the scheme's step into the march's, and corrects it for what a simplex cannot know. Steps that were taken in
  /// a batch come in here.
  [[gnu::always_inline]] Step finish(const Facet<Dim>& facet, const SimplexStep<Dim>& found, bool takes_jets) const {
    const Foot<Dim>& foot = found.foot;
    assert(are_barycentric(foot.weights, overhang_angle_));
    Step step{.arrival = {foot.value, to_point(found.gradient)},
              .cell = facet.number,
              .is_constrained = foot.is_constrained,
              .has_rival = foot.at_shock};
    int heaviest = 0;
    double lowest = infinity;
    for (int k = 0; k < Dim; ++k) {
      step.foot[k] = foot.at_shock ? static_cast<double>(std::cmp_equal(k, foot.winner)) : foot.weights[k];
      step.support |= foot.weights[k] > 0 || !foot.is_constrained ? 1 << facet.corners[k] : 0;
      heaviest = foot.weights[k] > foot.weights[heaviest] ? k : heaviest;
      lowest = lesser(lowest, states_[facet.node(k)].value);
    }
    step.length = facet.to_target(heaviest);
    Arrival& arrival = step.arrival;
    arrival.source = nodes_.sources[facet.node(foot.at_shock ? foot.winner : heaviest)];
    if (!nodes_.pivots.empty()) arrival.pivot = nodes_.pivots[facet.node(heaviest)];
    if (!takes_jets) return step;

    arrival.side = stencil_.sample(facet.number, facet.target);
    if (angles_ != nullptr) arrival.cell = stencil_.host(facet.number);
    if (has_bulges_ && !facet.cell->is_steep) add_bulges(discretisation_, stencil_, facet, foot.weights, arrival);
    // The floor keeps nodes from lowering each other without end where their gradients are poor.
    arrival.u = greater(arrival.u, lowest);
    if (may_dip(foot, lowest - initial_.origin_time(arrival.source)))
      bound_apparent_slowness(discretisation_, stencil_, initial_, nodes_, facet, foot, arrival);
    return step;
  }

  // The other facets of a node that takes jets

  /// A constrained foot mostly belongs in the facet beyond the border that held it. Takes that if the ray is there.
  void look_beyond_border(Index node, Step& step) const;

  /// Improves on a step with the node's other cells. With `all`, none is ruled out in advance.
  void search_other_cells(Index node, bool all, Step& best) const;

  /// Whether a facet may hold the ray to a node whose best foot so far is constrained.
  bool may_hold_ray(const Facet<Dim>& facet) const {
    const CostSimplex<Dim> simplex = costs(facet);
    const double to_beat = states_[facet.target_node()].value + deepest_dip(*facet.cell);
    return may_undercut(simplex, to_beat) && hopf_lax(simplex).value < to_beat;
  }

  // Noting a step. Its value is left to the caller, since other threads may be reading the old one.

  void note_choice(Index node, const Step& step) const {
    NodeState& state = states_[node];
    state.upwind_cell = step.cell;
    state.support = step.support;
    state.is_constrained = state.takes_jets && step.is_constrained;
  }

  /// No other thread reads these while the node has no value.
  [[gnu::always_inline]] void note_arrival(Index node, const Step& step) const {
    const Arrival& arrival = step.arrival;
    nodes_.gradients[node] = arrival.gradient;
    nodes_.sides[node] = arrival.side;
    nodes_.sources[node] = arrival.source;
    if (!nodes_.pivots.empty()) nodes_.pivots[node] = arrival.pivot;
    if (angles_ != nullptr && arrival.side != no_index)
      nodes_.bearings[node] = angles_->of_direction(arrival.cell, node, -to_vec(arrival.gradient));
    if (!nodes_.upwind.empty()) nodes_.upwind[node] = upwind_of(node, step);
  }

 private:
  static double deepest_dip(const StencilCell<Dim>& cell) { return threshold::deepest_dip * greatest_of(cell.lengths); }

  template <typename Velocity>
  Step take_step(const Facet<Dim>& facet, const SimplexOptimum<Dim>& first_order, bool takes_jets) const;
  Step take_steep_step(const Facet<Dim>& facet) const;
  /// From the target to the facet's corners.
  Corners<Dim> offsets(const Facet<Dim>& facet) const {
    Corners<Dim> all;
    for (int k = 0; k < Dim; ++k) all[k] = -stencil_.edge_to_target(facet, k);
    return all;
  }
  void note_pivot(const Facet<Dim>& facet, Step& step) const;
  Upwind upwind_of(Index node, const Step& step) const;

  const Discretisation& discretisation_;
  const Stencil<Dim>& stencil_;
  const InitialFront& initial_;
  MarchNodes& nodes_;
  NodeState* states_;
  JetReader<Dim> jets_;
  const PolarAngles* angles_;
  bool has_bulges_;
  std::array<double, 2> tolerances_;  ///< For first-order and for second-order steps.
  double overhang_angle_;
};

}  // namespace eikomesh
