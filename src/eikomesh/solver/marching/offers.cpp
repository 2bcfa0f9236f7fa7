#include "eikomesh/solver/marching/offers.h"

namespace eikomesh {

template <int Dim>
void make_offers_across(const NodeUpdate<Dim>& update, Index number, Index node, bool to_unvisited,
                        std::vector<Offer>& offers) {
  const StencilCell<Dim>& cell = update.stencil().cell(number);
  const int changed = cell.corner_of(node);
  const NodeState& from = update.state(node);
  for (int k = 0; k < Dim; ++k) {
    const int target = StencilCell<Dim>::facet_corner(changed, k);
    if (!cell.updates(target)) continue;
    const NodeState& state = update.state(cell.nodes[target]);
    const bool visited = state.value < infinity;
    if (!visited && !to_unvisited) continue;
    // A node must hear of a change to a corner that it took its value from, even for the worse. And one whose foot
    // lies on a rim may gain from the curve of a facet that has just been completed.
    const bool must_hear = visited && (from.visits > 1 || (state.on_rim && update.may_hold_ray(cell, target)));
    const double to_beat = visited ? greater(state.value, state.key) : state.key;
    if (!must_hear && !cell.is_obtuse_at(target) && to_beat <= from.value + cell.least_rise()) continue;
    const unsigned parted = from.is_anchor || Dim == 3 ? update.parted_edges(cell) : cell.parted;
    const auto values = update.values_in(cell);
    const LinearStep<Dim> step(cell, target, values, parted);
    // Across a steep cell the closed form is a lower bound, and the search for the foot depends on all the corners.
    double value = cell.is_steep ? step.best().value : step.value_through(changed);
    if (cell.is_steep && value < to_beat) value = update.linear_foot(number, cell.nodes[target]).value;
    if (cell.is_steep && value >= to_beat) continue;
    if (!must_hear && value >= to_beat) continue;
    offers.push_back(
        {value, cell.nodes[target], number, static_cast<std::uint8_t>(target), static_cast<std::uint8_t>(changed)});
  }
}

template void make_offers_across(const NodeUpdate<2>&, Index, Index, bool, std::vector<Offer>&);
template void make_offers_across(const NodeUpdate<3>&, Index, Index, bool, std::vector<Offer>&);

}  // namespace eikomesh
