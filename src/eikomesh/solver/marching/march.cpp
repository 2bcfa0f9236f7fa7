#include "eikomesh/solver/marching/march.h"

#include <atomic>
#include <utility>

#include "eikomesh/mesh/parallel.h"
#include "eikomesh/solver/dependence_order.h"
#include "eikomesh/solver/marching/offers.h"
#include "eikomesh/solver/marching/slab_visitor.h"

namespace eikomesh {

namespace {

/// Second-order is not monotone, so two nodes could correct each other for ever. After this many visits a node takes
/// linear steps only, which only ever lower it.
constexpr int most_curved_visits = 24;

/// Fronts with fewer waiting nodes are visited one by one.
constexpr std::size_t shortest_batched_front = 64;

/// On equilateral triangles, no node in the lower half of the front takes its value from another there. Tetrahedra
/// and the long stencils of anisotropy leave less room.
double share_in_slab(const Setting& setting) {
  return setting.mesh.dimension() == 2 && setting.medium.is_isotropic() ? 0.45 : 0.25;
}

}  // namespace

template <int Dim>
March<Dim>::March(const Setting& setting, const Stencil<Dim>& stencil, const Start& start,
                  std::span<const Index> wanted)
    : setting_(setting),
      stencil_(stencil),
      start_(start),
      limit_(setting.options.max_value),
      nodes_(setting, stencil.has_sight_lines()),
      states_(nodes_.states.items()),
      update_(setting, stencil, start, nodes_),
      sectors_(states_),
      queue_(setting.mesh.node_count()),
      wanted_(wanted) {
  const bool curved = setting.options.scheme == Scheme::second_order;
  for_each_block(setting.mesh.node_count(), [&](Index first, Index last) {
    for (Index node = first; node < last; ++node) states_[node] = {.is_curved = curved && !stencil.is_unresolved(node)};
  });
  for (const Index node : wanted) {
    wanted_left_ += states_[node].is_wanted ? 0 : 1;
    states_[node].is_wanted = true;
  }
  for (const Start::Seed& seed : start.seeds()) {
    NodeState& state = states_[seed.node];
    state.is_seed = true;
    state.is_anchor = start.is_anchor(seed.node);
    queue_.offer(seed.node, state.key = seed.arrival.u);
  }
}

template <int Dim>
GradientLabels March<Dim>::run(Solution& solution) {
  reentry_budget_ = 100;
  advance();
  while (!postponed_.empty()) {
    if (100 * postponed_.size() > static_cast<std::size_t>(reached_)) {
      sweep();
    } else {
      reentry_budget_ = 0.05 * reached_;
      for (const Index node : std::exchange(postponed_, {})) {
        states_[node].is_postponed = false;
        queue_.offer(node, states_[node].value);
      }
    }
    advance();
  }
  solution.u = large_array<double>(states_.size());
  std::atomic<Index> linear = 0;
  for_each_block(setting_.mesh.node_count(), [&](Index first, Index last) {
    Index count = 0;
    for (Index node = first; node < last; ++node) {
      solution.u[node] = states_[node].value;
      count += !states_[node].is_curved && states_[node].value < infinity ? 1 : 0;
    }
    linear += count;
  });
  solution.first_order_share = reached_ > 0 ? static_cast<double>(linear) / reached_ : 0;
  solution.gradient = std::move(nodes_.gradients);
  solution.source = start_.renumbers_sources() ? nodes_.sources : std::exchange(nodes_.sources, {});
  solution.visits_per_node = reached_ > 0 ? static_cast<double>(visits_) / reached_ : 0;
  return {std::move(nodes_.sides), std::move(nodes_.sources), std::move(nodes_.bearings)};
}

template <int Dim>
void March<Dim>::advance() {
  while (true) {
    while (!queue_.empty() && queue_.least_key() <= slab_.horizon) {
      if (const Index node = queue_.pop(); !update_.lies_beyond(node, limit_)) visit(node);
    }
    const Sectors::Survey front = sectors_.survey(share_in_slab(setting_));
    if (front.waiting == 0 && queue_.empty()) return;
    slab_ = {slab_.horizon, std::max(slab_.horizon, front.waiting == 0 ? queue_.least_key() : front.horizon)};
    if (front.waiting >= shortest_batched_front) {
      visit_slab(front);
      continue;
    }
    for (Sector* sector : front.sectors) {
      sector->draw(states_, slab_.horizon);
      for (const Index node : sector->drawn) queue_.offer(node, states_[node].key);
    }
  }
}

template <int Dim>
void March<Dim>::visit_slab(const Sectors::Survey& front) {
  SlabVisitor<Dim>(update_, nodes_, limit_).visit(front, slab_);
  for (Sector* sector : front.sectors) {
    const auto visits = static_cast<Index>(sector->batch.size());
    count_visits(visits, visits);
    for (std::size_t i = 0; wanted_left_ > 0 && i < sector->batch.size(); ++i) {
      if (states_[sector->batch[i]].is_wanted) note_wanted();
    }
    for (const Index node : sector->single) queue_.offer(node, states_[node].key);
    deliver_offers(*sector);
  }
}

template <int Dim>
void March<Dim>::sweep() {
  std::vector<Index> nodes;
  for (Index node = 0; node < std::ssize(states_); ++node) {
    if (states_[node].value < infinity) nodes.push_back(node);
  }
  std::ranges::sort(nodes, {}, [&](Index node) { return std::pair(states_[node].key, node); });
  reentry_budget_ = -infinity;
  for (const Index node : dependence_order(nodes, setting_.mesh.node_count(), [&](Index n) { return parents(n); })) {
    if (!states_[node].is_postponed) continue;
    states_[node].is_postponed = false;
    visit(node);
  }
  postponed_.clear();
  std::ranges::copy_if(nodes, std::back_inserter(postponed_),
                       [&](Index node) -> bool { return states_[node].is_postponed; });
}

template <int Dim>
std::array<Index, Dim + 1> March<Dim>::parents(Index node) const {
  std::array<Index, Dim + 1> result;
  result.fill(no_index);
  for (int k = 0; states_[node].via != no_index && k <= Dim; ++k) {
    const Index other = stencil_.cell(states_[node].via).nodes[k];
    if (other != node && states_[other].value < infinity) result[k] = other;
  }
  return result;
}

template <int Dim>
Step March<Dim>::best_step(Index node) const {
  const NodeState& state = states_[node];
  const bool curved = state.is_curved;
  const Bracket seed = state.is_seed ? start_.seed_at(node) : Bracket{};
  if (state.is_seed && seed.is_tight()) return {seed.ray};
  Step step = state.via == no_index ? Step{} : update_.step_across(state.via, node, curved);
  if (curved && state.visits == 0 && step.via != no_index) update_.look_beyond_rim(node, step);
  // A first step that ends inside a smooth facet is the ray itself.
  const bool certain = state.visits == 0 && !step.on_rim && !step.at_kink && !state.is_seed;
  if (curved && !certain) update_.search_other_cells(node, state.is_seed && !state.is_anchor, step);
  if (!state.is_seed) return step;
  step.arrival.u = std::max(step.arrival.u, seed.least);
  return step.arrival.u < seed.ray.u - update_.tolerance(node) * step.length ? step : Step{seed.ray};
}

template <int Dim>
void March<Dim>::visit(Index node) {
  NodeState& state = states_[node];
  count_visits(1, state.value == infinity ? 1 : 0);
  const Step step = best_step(node);

  if (!state.is_curved && step.arrival.u > state.value) return;
  if (state.visits < most_curved_visits && ++state.visits == most_curved_visits) state.is_curved = false;
  nodes_.note_choice(node, step);
  state.key = step.arrival.u;
  const bool news = is_news(node, step);
  if (news) state.value = step.arrival.u;
  nodes_.statuses[node] = status_when_visited(state, {.horizon = slab_.horizon});
  if (!news) return;
  nodes_.note_arrival(node, step.arrival);
  if (state.is_wanted && state.visits == 1) note_wanted();
  Sector& sector = sectors_.of(node);
  for (const Index number : stencil_.cells_at(node)) make_offers_across(update_, number, node, true, sector.offers);
  deliver_offers(sector);
}

template <int Dim>
void March<Dim>::count_visits(Index visits, Index first_visits) {
  reached_ += first_visits;
  reentry_budget_ += 0.5 * first_visits;
  visits_ += visits;
  if (visits_ % 65536 < visits) setting_.report_progress(0.99 * reached_ / states_.size());
}

template <int Dim>
void March<Dim>::note_wanted() {
  if (--wanted_left_ > 0) return;
  double last = -infinity;
  for (const Index node : wanted_) last = std::max(last, states_[node].value);
  limit_ = std::min(limit_, last);
}

template <int Dim>
void March<Dim>::deliver_offers(Sector& sector) {
  for (const Offer& offer : sector.offers) {
    NodeState& state = states_[offer.node];
    if (state.value < infinity) {
      reconsider(offer);
    } else if (offer.value < state.key) {
      if (state.is_seed || offer.value <= slab_.horizon) {
        queue_.offer(offer.node, offer.value);
      } else if (state.key == infinity) {
        sectors_.of(offer.node).waiting.push_back(offer.node);
      }
      state.via = offer.via;
      state.key = offer.value;
    }
  }
  sector.offers.clear();
}

/// A node that has a value already learns that a corner of one of its cells has changed.
template <int Dim>
void March<Dim>::reconsider(const Offer& offer) {
  const auto [linear, node, number, target, changed] = offer;
  NodeState& state = states_[node];
  const StencilCell<Dim>& cell = stencil_.cell(number);
  if (!state.is_curved) {
    if (!(linear < std::min(state.key, state.value - update_.tolerance(node) * cell.length(target, changed)))) return;
    std::tie(state.key, state.via) = std::pair(linear, number);
    return wake(node, linear);
  }
  if (state.via == number && (state.support >> changed & 1) != 0) return wake(node, state.value);
  if (state.is_postponed || queue_.holds(node)) {
    if (linear < state.key) std::tie(state.key, state.via) = std::pair(linear, number);
    return;
  }
  if (linear >= state.value && !(state.on_rim && update_.may_hold_ray(cell, target))) {
    return;
  }
  const Step step = update_.step_across(number, node, true);
  if (!(step.arrival.u < state.key) || !is_news(node, step)) return;
  std::tie(state.key, state.via) = std::pair(step.arrival.u, number);
  wake(node, state.key);
}

template <int Dim>
bool March<Dim>::is_news(Index node, const Step& step) const {
  double change = std::abs(states_[node].value - step.arrival.u);
  // A turn of the gradient moves the cubic on an edge by about a tenth of the angle times its length.
  if (states_[node].is_curved && change < infinity && change > 1e-14 * std::abs(step.arrival.u)) {
    const Vec<3> gradient = to_vec(step.arrival.gradient);
    if (!gradient.isZero(0))
      change += 0.1 * step.length * (gradient - to_vec(nodes_.gradients[node])).norm() / gradient.norm();
  }
  return change > update_.tolerance(node) * step.length + 1e-14 * std::abs(step.arrival.u);
}

template <int Dim>
void March<Dim>::wake(Index node, double key) {
  NodeState& state = states_[node];
  if (state.is_postponed) return;
  if (queue_.holds(node) || --reentry_budget_ >= 0) return queue_.offer(node, key);
  ++reentry_budget_;
  state.is_postponed = true;
  postponed_.push_back(node);
}

template class March<2>;
template class March<3>;

}  // namespace eikomesh
