#include "eikomesh/solver/marching/march.h"

#include <utility>

#include "eikomesh/mesh/large_array.h"
#include "eikomesh/solver/dependence_order.h"

namespace eikomesh {

namespace {

/// Second-order is not monotone, so two nodes could correct each other for ever. After this many visits a node takes
/// linear steps only, which only ever lower it.
constexpr int most_curved_visits = 24;

double default_tolerance(const Mesh& mesh, bool curved) {
  if (mesh.dimension() == 2) return curved ? 1e-10 : 1e-7;
  // Tetrahedra are rarely acute and need iterating, so they stop well below the scheme's own error instead.
  const double spacing = 1 / std::cbrt(mesh.node_count());
  return curved ? 0.1 * spacing * spacing : 0.03 * spacing;
}

}  // namespace

template <int Dim>
March<Dim>::March(const Setting& setting, const Stencil<Dim>& stencil, const Start& start,
                  std::span<const Index> wanted)
    : setting_(setting),
      stencil_(stencil),
      start_(start),
      tolerances_{setting.options.tolerance.value_or(default_tolerance(setting.mesh, false)),
                  setting.options.tolerance.value_or(default_tolerance(setting.mesh, true))},
      limit_(setting.options.max_value),
      states_(large_array<NodeState>(setting.mesh.node_count())),
      gradients_(large_array<Point>(states_.size())),
      sides_(large_array(states_.size(), no_index)),
      sources_(large_array(states_.size(), no_index)),
      update_(setting, stencil, start, states_, {gradients_, sides_, sources_}),
      queue_(setting.mesh.node_count()),
      wanted_(wanted.begin(), wanted.end()) {
  std::ranges::sort(wanted_);
  wanted_.erase(std::unique(wanted_.begin(), wanted_.end()), wanted_.end());
  wanted_left_ = wanted_.size();
  for (Index node = 0; setting.options.scheme == Scheme::second_order && node < std::ssize(states_); ++node) {
    states_[node].is_curved = !stencil.is_unresolved(node);
  }
  for (const Start::Seed& seed : start.seeds()) {
    NodeState& state = states_[seed.node];
    state.is_seed = true;
    state.is_anchor = start.is_anchor(seed.node);
    queue_.offer(seed.node, state.key = seed.arrival.u);
  }
}

template <int Dim>
std::vector<Index> March<Dim>::run(Solution& solution) {
  reentry_budget_ = 100;
  drain_queue();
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
    drain_queue();
  }
  solution.u = large_array<double>(states_.size());
  std::ranges::transform(states_, solution.u.begin(), &NodeState::value);
  solution.gradient = std::move(gradients_);
  solution.source = std::move(sources_);
  solution.visits_per_node = reached_ > 0 ? static_cast<double>(visits_) / reached_ : 0;
  return std::move(sides_);
}

template <int Dim>
void March<Dim>::drain_queue() {
  // A long front does not fit in the cache, so its nodes leave the queue a few turns early and their data is fetched
  // meanwhile. Their values are too close to depend on each other.
  constexpr std::size_t lead = 4;
  constexpr std::size_t long_front = 800;
  std::array<Index, lead> next{};
  std::size_t taken = 0;
  for (std::size_t visited = 0; visited < taken || !queue_.empty(); ++visited) {
    while (!queue_.empty() && taken - visited < (queue_.size() > long_front ? lead : 1)) {
      const Index node = next[taken++ % lead] = queue_.pop();
      states_[node].is_next = true;
    }
    for (std::size_t ahead = 1; ahead < taken - visited; ++ahead)
      prefetch(next[(visited + ahead) % lead], static_cast<int>(ahead));
    states_[next[visited % lead]].is_next = false;
    visit_within_limit(next[visited % lead]);
  }
}

/// Each stage fetches what the addresses of the next lower one are read from.
template <int Dim>
void March<Dim>::prefetch(Index node, int stage) const {
  const std::span<const Index> cells = stencil_.cells_at(node);
  if (stage == 3) {
    __builtin_prefetch(cells.data());
    __builtin_prefetch(&setting_.mesh.point(node));
    __builtin_prefetch(&gradients_[node]);
    __builtin_prefetch(&sides_[node]);
    __builtin_prefetch(&sources_[node]);
  } else if (stage == 2) {
    for (const Index number : cells) {
      __builtin_prefetch(&stencil_.cell(number).nodes);
      __builtin_prefetch(&stencil_.cell(number).lengths.back());
    }
  } else if (Dim == 2) {
    for (const Index number : cells) {
      for (const Index other : stencil_.cell(number).nodes) __builtin_prefetch(&states_[other]);
    }
  }
}

template <int Dim>
void March<Dim>::visit_within_limit(Index node) {
  const NodeState& state = states_[node];
  if (state.key > limit_ && state.value == infinity) {
    // A node a few steps beyond the limit may still lower one below it.
    if (state.via == no_index || state.key - 2 * std::ranges::max(stencil_.cell(state.via).lengths) > limit_) return;
  }
  visit(node);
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
  Step step = state.via == no_index ? Step{} : update_.step_across(state.via, node, curved);
  // A first step that ends inside a smooth facet is the ray itself.
  const bool certain = state.visits == 0 && !step.on_rim && !step.at_kink && !state.is_seed;
  if (curved && !certain) update_.search_other_cells(node, state.is_seed && !state.is_anchor, step);
  if (!state.is_seed) return step;
  const Arrival seed = start_.seed_at(node);
  return step.arrival.u < seed.u - tolerance(node) * step.length ? step : Step{seed};
}

template <int Dim>
void March<Dim>::visit(Index node) {
  if (++visits_ % 65536 == 0) setting_.report_progress(0.99 * reached_ / states_.size());
  NodeState& state = states_[node];
  const Step step = best_step(node);

  if (!state.is_curved && step.arrival.u > state.value) return;
  if (state.visits < most_curved_visits && ++state.visits == most_curved_visits) state.is_curved = false;
  if (state.value == infinity) note_first_value(node, step);
  state.via = step.via;
  state.support = step.support;
  state.on_rim = state.is_curved && step.on_rim;
  state.key = step.arrival.u;
  if (!is_news(node, step)) return;
  state.value = step.arrival.u;
  gradients_[node] = step.arrival.gradient;
  sides_[node] = step.arrival.side;
  sources_[node] = step.arrival.source;
  pass_on(node);
}

template <int Dim>
void March<Dim>::note_first_value(Index node, const Step& step) {
  ++reached_;
  reentry_budget_ += 0.5;
  if (wanted_left_ == 0 || !std::ranges::binary_search(wanted_, node) || --wanted_left_ > 0) return;
  double last = step.arrival.u;
  for (const Index other : wanted_) last = other == node ? last : std::max(last, states_[other].value);
  limit_ = std::min(limit_, last);
}

template <int Dim>
void March<Dim>::pass_on(Index node) {
  const bool is_anchor = states_[node].is_anchor;
  const bool again = states_[node].visits > 1;
  for (const Index number : stencil_.cells_at(node)) {
    const StencilCell<Dim>& cell = stencil_.cell(number);
    const int changed = cell.corner_of(node);
    const auto values = update_.values_in(cell);
    const unsigned parted = is_anchor || Dim == 3 ? update_.parted_edges(cell) : cell.parted;
    for (int k = 0; k < Dim; ++k) {
      const int target = StencilCell<Dim>::facet_corner(changed, k);
      if (!cell.updates(target)) continue;
      NodeState& state = states_[cell.nodes[target]];
      // Across an acute angle, a later node can help only by curving the facet that a foot on its rim belongs to.
      if (values[target] <= values[changed] && !cell.is_obtuse_at(target) && !again && !state.on_rim) continue;
      const double linear = LinearStep<Dim>(cell, target, values, parted).value_through(changed);
      if (values[target] < infinity) {
        reconsider(cell.nodes[target], number, target, changed, linear);
      } else if (linear < state.key) {
        state.via = number;
        state.key = linear;
        if (!state.is_next) queue_.offer(cell.nodes[target], linear);
      }
    }
  }
}

/// A node that has a value already learns that a corner of one of its cells has changed.
template <int Dim>
void March<Dim>::reconsider(Index node, Index number, int target, int changed, double linear) {
  NodeState& state = states_[node];
  const StencilCell<Dim>& cell = stencil_.cell(number);
  if (!state.is_curved) {
    if (!(linear < std::min(state.key, state.value - tolerance(node) * cell.length(target, changed)))) return;
    std::tie(state.key, state.via) = std::pair(linear, number);
    return wake(node, linear);
  }
  if (state.via == number && (state.support >> changed & 1) != 0) return wake(node, state.value);
  if (state.is_postponed || state.is_next || queue_.holds(node)) {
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
      change += 0.1 * step.length * (gradient - to_vec(gradients_[node])).norm() / gradient.norm();
  }
  return change > tolerance(node) * step.length + 1e-14 * std::abs(step.arrival.u);
}

template <int Dim>
void March<Dim>::wake(Index node, double key) {
  NodeState& state = states_[node];
  if (state.is_postponed || state.is_next) return;
  if (queue_.holds(node) || --reentry_budget_ >= 0) return queue_.offer(node, key);
  ++reentry_budget_;
  state.is_postponed = true;
  postponed_.push_back(node);
}

template class March<2>;
template class March<3>;

}  // namespace eikomesh
