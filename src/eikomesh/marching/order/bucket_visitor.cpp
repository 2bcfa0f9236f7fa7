#include "eikomesh/marching/order/bucket_visitor.h"

#include "eikomesh/marching/order/batch_trials.h"
#include "eikomesh/marching/update/batch_update.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

template <int Dim>
void BucketVisitor<Dim>::visit(const Subdomains::Survey& front, const Bucket& bucket) const {
  const auto count = static_cast<Index>(front.subdomains.size());
  const auto in_each_subdomain = [&](const auto& work) {
    const auto run = [&](Index first, Index last) {
      for (Index i = first; i < last; ++i) work(*front.subdomains[i]);
    };
    for_each_block(count, run, front.waiting < threshold::shortest_shared_front ? count : 1);
  };
  in_each_subdomain([&](Subdomain& part) { take_steps(part, bucket); });
  in_each_subdomain([&](Subdomain& part) { show_values(part, bucket); });
  in_each_subdomain([&](Subdomain& part) { spread_batch_trials(update_, states_, statuses_, part, bucket); });
}

template <int Dim>
void BucketVisitor<Dim>::take_steps(Subdomain& subdomain, const Bucket& bucket) const {
  const Discretisation& discretisation = update_.discretisation();
  const Stencil<Dim>& stencil = update_.stencil();
  for (const Index node : subdomain.stepped) statuses_[node] &= ~status::fresh;
  subdomain.stepped.clear();
  subdomain.values.clear();
  subdomain.in_turn.clear();
  subdomain.draw(states_, bucket.ceiling);
  if (bucket.ceiling > limit_)
    std::erase_if(subdomain.drawn, [&](Index node) { return lies_beyond(stencil, states_[node], limit_); });
  for (const Index node : subdomain.drawn) {
    assert(!states_[node].is_seed && states_[node].upwind_cell != no_index);
    stencil.cell(states_[node].upwind_cell).prefetch();
    __builtin_prefetch(&discretisation.mesh.point(node));
    discretisation.medium.prefetch(node, states_[node].upwind_cell);
  }
  if (discretisation.medium.is_isotropic())
    step_in_batches(update_, subdomain.drawn, subdomain.stepped, subdomain.values);
  for (const Index node : subdomain.drawn) step_singly(subdomain, node);
}

/// A constrained foot means that the ray comes through another facet. If a corner of that may be in the bucket too, the
/// node waits for its turn.
template <int Dim>
void BucketVisitor<Dim>::step_singly(Subdomain& subdomain, Index node) const {
  const NodeState& state = states_[node];
  const Facet<Dim> facet = update_.stencil().facet(state.upwind_cell, node);
  const SimplexOptimum<Dim> first_order = update_.first_order_foot(facet);
  // A second-order foot may yet lie inside a complete facet.
  const bool is_constrained =
      least_of(first_order.weights) <= 0 && (!state.takes_jets || greatest_of(update_.costs(facet).u) == infinity);
  if (is_constrained && has_earlier_neighbour(node)) return subdomain.in_turn.push_back(node);
  Step step = update_.step_from(facet, first_order);
  if (state.takes_jets) update_.look_beyond_border(node, step);
  if (!is_constrained && step.is_constrained && has_earlier_neighbour(node)) return subdomain.in_turn.push_back(node);
  if (state.takes_jets && (step.is_constrained || step.has_rival)) update_.search_other_cells(node, false, step);
  update_.note_choice(node, step);
  update_.note_arrival(node, step);
  subdomain.stepped.push_back(node);
  subdomain.values.push_back(step.arrival.u);
}

/// Whether a neighbour without a value would be visited first, if all were visited in turn.
template <int Dim>
bool BucketVisitor<Dim>::has_earlier_neighbour(Index node) const {
  const double key = states_[node].key;
  for (const Index number : update_.stencil().cells_at(node)) {
    bool found = false;
    for (const Index other : update_.stencil().cell(number).nodes) {
      found |= all_hold(states_[other].value == infinity, states_[other].key < key);
    }
    if (found) return true;
  }
  return false;
}

template <int Dim>
void BucketVisitor<Dim>::show_values(const Subdomain& subdomain, const Bucket& bucket) const {
  for (std::size_t i = 0; i < subdomain.stepped.size(); ++i) {
    NodeState& state = states_[subdomain.stepped[i]];
    assert(state.value == infinity && std::isfinite(subdomain.values[i]));
    state.value = state.key = subdomain.values[i];
    state.visits = 1;
    statuses_[subdomain.stepped[i]] = status::fresh | status_when_visited(state, bucket);
  }
}

template class BucketVisitor<2>;
template class BucketVisitor<3>;

}  // namespace eikomesh
