#pragma once

#include "eikomesh/solver/marching/jets.h"
#include "eikomesh/solver/marching/linear_step.h"
#include "eikomesh/solver/marching/node_state.h"

namespace eikomesh {

/// The solver's tolerance, or its default for linear or for curved steps.
double tolerance_of(const Setting& setting, bool curved);

/// Computes one node's value from its neighbours', by either scheme.
template <int Dim>
class NodeUpdate {
 public:
  using Values = Scalars<Dim + 1>;

  NodeUpdate(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, const MarchNodes& nodes)
      : setting_(setting),
        stencil_(stencil),
        start_(start),
        states_(nodes.states.items()),
        nodes_(nodes),
        jets_(setting, stencil, start, {nodes.gradients, nodes.sides, nodes.sources, nodes.bearings}),
        tolerances_{tolerance_of(setting, false), tolerance_of(setting, true)},
        overhang_(std::min(std::sqrt(tolerances_[1]), 0.01)) {}

  /// The change, relative to the cost of a step, that is too small to pass on.
  double tolerance(Index node) const { return tolerances_[states_[node].is_curved ? 1 : 0]; }

  /// CornerData::overhang for a cell. Turning a step so little changes its cost by less than the tolerance.
  double overhang(const StencilCell<Dim>& cell) const {
    double shortest = infinity;
    double longest = 0;
    for (const double length : cell.lengths) {
      shortest = lesser(shortest, length);
      longest = greater(longest, length);
    }
    return overhang_ * shortest / longest;
  }

  const Setting& setting() const { return setting_; }
  const Stencil<Dim>& stencil() const { return stencil_; }
  const Start& start() const { return start_; }
  const NodeState& state(Index node) const { return states_[node]; }
  const JetReader<Dim>& jets() const { return jets_; }

  Values values_in(const StencilCell<Dim>& cell) const {
    Values values;
    for (int k = 0; k <= Dim; ++k) values[k] = states_[cell.nodes[k]].value;
    return values;
  }

  /// A bit for each edge along which u may not be interpolated.
  unsigned parted_edges(const StencilCell<Dim>& cell) const {
    unsigned parted = cell.parted;
    for (int i = 1; i <= Dim; ++i) {
      for (int j = 0; states_[cell.nodes[i]].is_anchor && j < i; ++j) {
        if (!start_.joins(cell.nodes[i], cell.nodes[j])) parted |= 1U << StencilCell<Dim>::edge(i, j);
      }
    }
    return parted;
  }

  /// The best step across one cell.
  Step step_across(Index number, Index node, bool curved) const;

  /// The same in two parts, of which the first is cheap.
  SimplexOptimum<Dim> linear_foot(Index number, Index node) const;
  Step step_from(Index number, Index node, const SimplexOptimum<Dim>& linear, bool curved) const;

  /// A curved foot that is held at its facet's rim mostly belongs in the facet beyond. Takes that if the ray is there.
  void look_beyond_rim(Index node, Step& step) const;

  /// Improves on a second-order step with the node's other cells. With `all`, none is ruled out in advance.
  void search_other_cells(Index node, bool all, Step& best) const;

  /// Whether a node needs no visit if only values up to a limit are wanted. One that is a few steps beyond the limit
  /// may still lower one below it.
  bool lies_beyond(Index node, double limit) const {
    const NodeState& state = states_[node];
    if (state.key <= limit || state.value < infinity) return false;
    return state.via == no_index || state.key - 2 * std::ranges::max(stencil_.cell(state.via).lengths) > limit;
  }

  /// Whether a cell may hold the ray to a node whose best foot so far lies on a rim.
  bool may_hold_ray(const StencilCell<Dim>& cell, int target) const {
    const Values values = values_in(cell);
    const double to_beat = values[target] + deepest_sag(cell);
    return may_undercut(cell, target, values, to_beat) &&
           LinearStep<Dim>(cell, target, values, parted_edges(cell)).best().value < to_beat;
  }

 private:
  /// How far below its chord a front can lie, two cells or more from a point source.
  static double deepest_sag(const StencilCell<Dim>& cell) { return std::ranges::max(cell.lengths) / 16; }

  /// False if a bound shows that no linear step comes below a value. A step's length is at least its shadow on any one
  /// edge at the target, and that is linear on the facet, as u is.
  static bool may_undercut(const StencilCell<Dim>& cell, int target, const Values& values, double to_beat) {
    bool may = true;
    for (int i = 0; i < Dim; ++i) {
      const int a = StencilCell<Dim>::facet_corner(target, i);
      const double to_a = cell.length(target, a);
      double least = (values[a] + to_a - to_beat) * to_a;
      for (int j = 1; j < Dim; ++j) {
        const int b = StencilCell<Dim>::facet_corner(target, (i + j) % Dim);
        const double product =
            (to_a * to_a + cell.length(target, b) * cell.length(target, b) - cell.length(a, b) * cell.length(a, b)) / 2;
        least = lesser(least, (values[b] - to_beat) * to_a + lesser(product, to_a * cell.length(target, b)));
      }
      may &= !(least > 0);
    }
    return may;
  }

  Step complete(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear, bool curved) const;

  /// Whether a path may bend around a node.
  bool is_corner(Index node) const {
    return !stencil_.is_rough(node) && (stencil_.is_on_interface(node) || setting_.is_on_wall(node));
  }

  template <typename Velocity>
  Step complete_in(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear,
                   bool curved) const;

  const Setting& setting_;
  const Stencil<Dim>& stencil_;
  const Start& start_;
  std::span<const NodeState> states_;
  const MarchNodes& nodes_;
  JetReader<Dim> jets_;
  std::array<double, 2> tolerances_;  ///< For linear and for curved steps.
  double overhang_;
};

}  // namespace eikomesh
