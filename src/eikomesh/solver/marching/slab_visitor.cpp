#include "eikomesh/solver/marching/slab_visitor.h"

#include "eikomesh/mesh/parallel.h"
#include "eikomesh/solver/marching/batch_offers.h"
#include "eikomesh/solver/marching/plain_steps.h"

namespace eikomesh {

namespace {

/// With fewer waiting nodes, a phase is over before a second thread has joined in.
constexpr std::size_t shortest_shared_front = 1000;

}  // namespace

template <int Dim>
void SlabVisitor<Dim>::visit(const Sectors::Survey& front, const Slab& slab) const {
  const auto count = static_cast<Index>(front.sectors.size());
  const auto in_each_sector = [&](const auto& work) {
    const auto run = [&](Index first, Index last) {
      for (Index i = first; i < last; ++i) work(*front.sectors[i]);
    };
    for_each_block(count, run, front.waiting < shortest_shared_front ? count : 1);
  };
  in_each_sector([&](Sector& sector) { find_values(sector, slab); });
  in_each_sector([&](Sector& sector) { take_values(sector, slab); });
  in_each_sector([&](Sector& sector) { make_batch_offers(update_, nodes_, sector, slab); });
}

template <int Dim>
void SlabVisitor<Dim>::find_values(Sector& sector, const Slab& slab) const {
  for (const Index node : sector.batch) nodes_.statuses[node] &= ~status::fresh;
  sector.batch.clear();
  sector.values.clear();
  sector.single.clear();
  sector.draw(nodes_.states.items(), slab.horizon);
  if (slab.horizon > limit_) std::erase_if(sector.drawn, [&](Index node) { return update_.lies_beyond(node, limit_); });
  for (const Index node : sector.drawn) {
    update_.stencil().cell(nodes_.states[node].via).prefetch();
    __builtin_prefetch(&update_.setting().mesh.point(node));
    update_.setting().medium.prefetch(node, nodes_.states[node].via);
  }
  if (update_.setting().medium.is_isotropic()) find_plain_values(update_, nodes_, sector);
  for (const Index node : sector.drawn) find_value(sector, node);
}

template <int Dim>
void SlabVisitor<Dim>::find_value(Sector& sector, Index node) const {
  NodeState& state = nodes_.states[node];
  const SimplexOptimum<Dim> linear = update_.linear_foot(state.via, node);
  // A curved step may yet end inside a complete facet.
  const auto values = update_.values_in(update_.stencil().cell(state.via));
  const bool on_rim =
      std::ranges::min(linear.weights) <= 0 && (!state.is_curved || std::ranges::count(values, infinity) > 1);
  if (on_rim && has_earlier_neighbour(node)) return sector.single.push_back(node);
  Step step = update_.step_from(state.via, node, linear, state.is_curved);
  if (state.is_curved) update_.look_beyond_rim(node, step);
  if (!on_rim && step.on_rim && has_earlier_neighbour(node)) return sector.single.push_back(node);
  if (state.is_curved && (step.on_rim || step.at_kink)) update_.search_other_cells(node, false, step);
  nodes_.note_choice(node, step);
  nodes_.note_arrival(node, step.arrival);
  sector.batch.push_back(node);
  sector.values.push_back(step.arrival.u);
}

/// Whether a neighbour without a value would be visited first, if all were visited in turn.
template <int Dim>
bool SlabVisitor<Dim>::has_earlier_neighbour(Index node) const {
  const double key = nodes_.states[node].key;
  for (const Index number : update_.stencil().cells_at(node)) {
    bool found = false;
    for (const Index other : update_.stencil().cell(number).nodes) {
      found |= all_hold(nodes_.states[other].value == infinity, nodes_.states[other].key < key);
    }
    if (found) return true;
  }
  return false;
}

template <int Dim>
void SlabVisitor<Dim>::take_values(const Sector& sector, const Slab& slab) const {
  for (std::size_t i = 0; i < sector.batch.size(); ++i) {
    NodeState& state = nodes_.states[sector.batch[i]];
    state.value = state.key = sector.values[i];
    state.visits = 1;
    nodes_.statuses[sector.batch[i]] = status::fresh | status_when_visited(state, slab);
  }
}

template class SlabVisitor<2>;
template class SlabVisitor<3>;

}  // namespace eikomesh
