#include "eikomesh/marching/order/trials.h"

namespace eikomesh {

template <int Dim>
void append_trials(const NodeUpdate<Dim>& update, Index number, Index node, Targets targets,
                   std::vector<Trial>& trials) {
  const StencilCell<Dim>& cell = update.stencil().cell(number);
  const int changed = cell.corner_of(node);
  const NodeState& from = update.state(node);
  for (int k = 0; k < Dim; ++k) {
    const int target = StencilCell<Dim>::facet_corner(changed, k);
    if (!cell.updates(target)) continue;
    const NodeState& state = update.state(cell.nodes[target]);
    const bool visited = state.value < infinity;
    if (!visited && targets == Targets::visited) continue;
    // A node must hear of a change to a corner that it took its value from, even for the worse. And one whose foot
    // is constrained may gain from the curve of a facet that has just been completed.
    const bool must_hear =
        visited && (from.visits > 1 || (state.is_constrained && update.may_hold_ray({cell, number, target})));
    const double to_beat = visited ? greater(state.value, state.key) : state.key;
    // Causality (mathematics.md, equation 35).
    if (!must_hear && !cell.is_obtuse_at(target) && to_beat <= from.value + cell.least_rise()) continue;
    const Facet<Dim> facet(cell, number, target);
    double value = infinity;
    if (cell.is_steep) {
      // Here the closed form is a lower bound, and the search for the foot depends on all the corners.
      if (hopf_lax(update.costs(facet)).value < to_beat) value = update.first_order_foot(facet).value;
    } else {
      value = hopf_lax<Faces::at_first_corner>(update.costs(facet.starting_at(changed))).value;
    }
    if (value < to_beat || (must_hear && (state.takes_jets || !cell.is_steep)))
      trials.push_back({value, cell.nodes[target], number, static_cast<std::uint8_t>(changed)});
  }
}

template void append_trials(const NodeUpdate<2>&, Index, Index, Targets, std::vector<Trial>&);
template void append_trials(const NodeUpdate<3>&, Index, Index, Targets, std::vector<Trial>&);

}  // namespace eikomesh
