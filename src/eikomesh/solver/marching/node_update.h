#pragma once

#include <bit>

#include "eikomesh/solver/marching/jets.h"
#include "eikomesh/solver/marching/linear_step.h"
#include "eikomesh/solver/marching/step_geometry.h"

namespace eikomesh {

/// What the march knows of a node.
struct NodeState {
  double value = infinity;   ///< The one that other nodes step from.
  double key = infinity;     ///< The least value on offer.
  Index via = no_index;      ///< The stencil cell of the best step.
  std::uint8_t support = 0;  ///< A bit for each corner of `via` that the value was taken from.
  std::uint8_t visits = 0;
  bool is_seed : 1 = false;
  bool is_anchor : 1 = false;
  bool is_curved : 1 = false;  ///< It takes second-order steps.
  bool on_rim : 1 = false;     ///< The foot lay on its facet's rim, so a facet that is completed later may be better.
  bool is_postponed : 1 = false;
  bool is_next : 1 = false;  ///< It has left the queue and is about to be visited.
};

/// A step across a stencil cell, with what it brings to the target.
struct Step {
  Arrival arrival{};
  Index via = no_index;
  std::uint8_t support = 0;
  bool on_rim = false;
  bool at_kink = false;
  double length = 0;  ///< Its cost.
};

/// Computes one node's value from its neighbours', by either scheme.
template <int Dim>
class NodeUpdate {
 public:
  using Values = Scalars<Dim + 1>;

  NodeUpdate(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, std::span<const NodeState> states,
             Gradients gradients)
      : setting_(setting),
        stencil_(stencil),
        start_(start),
        states_(states),
        sources_(gradients.sources),
        jets_(setting, stencil, start, gradients) {}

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
  Step step_across(Index number, Index node, bool curved) const {
    const StencilCell<Dim>& cell = stencil_.cell(number);
    const int target = cell.corner_of(node);
    const Values values = values_in(cell);
    return complete(number, target, values, LinearStep<Dim>(cell, target, values, parted_edges(cell)).best(), curved);
  }

  /// Improves on a second-order step with the node's other cells. With `all`, none is ruled out in advance.
  void search_other_cells(Index node, bool all, Step& best) const {
    const Index tried = best.via;
    for (const Index number : stencil_.cells_at(node)) {
      const StencilCell<Dim>& cell = stencil_.cell(number);
      const int target = cell.corner_of(node);
      if (number == tried || !cell.updates(target)) continue;
      const Values values = values_in(cell);
      if (std::ranges::min(without(values, target)) == infinity) continue;
      const auto linear = LinearStep<Dim>(cell, target, values, parted_edges(cell)).best();
      if (!all && linear.value >= best.arrival.u + (best.on_rim ? deepest_sag(cell) : 0)) continue;
      const Step step = complete(number, target, values, linear, true);
      if (step.arrival.u < best.arrival.u) best = step;
    }
  }

  /// Whether a cell may hold the ray to a node whose best foot so far lies on a rim.
  bool may_hold_ray(const StencilCell<Dim>& cell, int target) const {
    const Values values = values_in(cell);
    return LinearStep<Dim>(cell, target, values, parted_edges(cell)).best().value < values[target] + deepest_sag(cell);
  }

 private:
  /// How far below its chord a front can lie, two cells or more from a point source.
  static double deepest_sag(const StencilCell<Dim>& cell) { return std::ranges::max(cell.lengths) / 16; }

  static bool lies_far_from(const Scalars<Dim>& foot, const Scalars<Dim>& guess) {
    return (Eigen::Map<const Vec<Dim>>(foot.data()) - Eigen::Map<const Vec<Dim>>(guess.data())).cwiseAbs().maxCoeff() >
           0.01;
  }

  Step complete(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear, bool curved) const {
    if (linear.value == infinity) return {};
    return setting_.medium.is_isotropic() ? complete_in<double>(number, target, values, linear, curved)
                                          : complete_in<Mat<3>>(number, target, values, linear, curved);
  }

  template <typename Velocity>
  Step complete_in(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear,
                   bool curved) const {
    std::array<int, Dim> corners;
    for (int k = 0; k < Dim; ++k) corners[k] = StencilCell<Dim>::facet_corner(target, k);
    const StencilCell<Dim>& cell = stencil_.cell(number);
    StepGeometry<Dim, Velocity> geometry(setting_, stencil_, number, target, linear.weights, curved);
    CurvedFoot<Dim> foot{linear.value, linear.weights};

    if (curved) {
      const CornerData<Dim> data = jets_.read(number, corners, without(values, target), geometry.contrast());
      foot = curved_step(data, geometry.cost(), linear.weights);
      // Near a source the linear foot is too far off to expand an anisotropic medium about.
      if (!std::is_same_v<Velocity, double> && geometry.contrast() > 0 && lies_far_from(foot.weights, linear.weights)) {
        geometry = StepGeometry<Dim, Velocity>(setting_, stencil_, number, target, foot.weights);
        foot = curved_step(data, geometry.cost(), foot.weights);
      }
    }
    const auto landing = geometry.land(foot.weights);

    Step step{{foot.value + (curved ? landing.correction : 0), to_point(landing.gradient), no_index,
               stencil_.sample(number, target)},
              number};
    // The floor keeps nodes from lowering each other without end where their gradients are poor.
    step.arrival.u = std::max(step.arrival.u, std::ranges::min(without(values, target)));
    // A step of no length has no direction, and one along a curve where all speeds vanish has no midpoint cost.
    if (!std::isfinite(step.arrival.u + landing.gradient.sum())) {
      foot = {linear.value, linear.weights};
      step.arrival = {linear.value};
    }
    int heaviest = 0;
    for (int k = 0; k < Dim; ++k) {
      step.support |= foot.weights[k] > 0 ? 1 << corners[k] : 0;
      if (foot.weights[k] > foot.weights[heaviest]) heaviest = k;
    }
    if (!curved) step.arrival.side = no_index;
    step.arrival.source = sources_[cell.nodes[corners[foot.at_kink ? foot.plane : heaviest]]];
    step.on_rim = std::popcount(step.support) < Dim;
    step.at_kink = foot.at_kink;
    step.length = cell.length(target, corners[heaviest]);
    return step;
  }

  const Setting& setting_;
  const Stencil<Dim>& stencil_;
  const Start& start_;
  std::span<const NodeState> states_;
  std::span<const Index> sources_;
  JetReader<Dim> jets_;
};

}  // namespace eikomesh
