#include "eikomesh/marching/order/march.h"

#include <atomic>
#include <utility>

#include "eikomesh/marching/node_queue.h"
#include "eikomesh/marching/order/bucket_visitor.h"
#include "eikomesh/marching/order/trials.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

constexpr Index visits_between_reports = 65536;

template <int Dim>
class March {
 public:
  March(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
        std::span<const Index> wanted)
      : discretisation_(discretisation),
        stencil_(stencil),
        initial_(initial),
        limit_(discretisation.options.max_value),
        nodes_(discretisation, stencil.has_sight_lines()),
        states_(nodes_.states.items()),
        statuses_(large_array(states_.size(), status::unvisited)),
        update_(discretisation, stencil, initial, nodes_),
        subdomains_(states_),
        queue_(discretisation.mesh.node_count()),
        wanted_(wanted) {
    const bool second_order = discretisation.options.scheme == Scheme::second_order;
    for_each_block(discretisation.mesh.node_count(), [&](Index first, Index last) {
      for (Index node = first; node < last; ++node)
        states_[node] = {.takes_jets = second_order && !stencil.is_unresolved(node)};
    });
    for (const Index node : wanted) {
      wanted_left_ += states_[node].is_wanted ? 0 : 1;
      states_[node].is_wanted = true;
    }
    for (const InitialFront::Seed& seed : initial.seeds()) {
      NodeState& state = states_[seed.node];
      state.is_seed = true;
      state.is_at_source = initial.is_at_source(seed.node);
      queue_.push_or_lower(seed.node, state.key = seed.arrival.u);
    }
  }

  MarchResult run(UpwindGraph* upwind) {
    if (upwind != nullptr) nodes_.upwind.resize(states_.size());
    advance();
    while (!postponed_.empty()) {
      std::ssize(postponed_) > threshold::least_swept_share* reached_ ? sweep() : release_postponed();
      advance();
    }
    if (upwind != nullptr) *upwind = std::move(nodes_.upwind);
    return take_result();
  }

 private:
  /// Visits nodes until none is left but those that were postponed.
  void advance() {
    const bool has_short_stencils = Dim == 2 && discretisation_.medium.is_isotropic();
    while (true) {
      while (!queue_.empty() && queue_.least_key() <= bucket_.ceiling) {
        if (const Index node = queue_.pop(); !lies_beyond(stencil_, states_[node], limit_)) visit(node);
      }
      const Subdomains::Survey front =
          subdomains_.survey(has_short_stencils ? threshold::bucket_share : threshold::long_stencil_bucket_share);
      if (front.waiting == 0 && queue_.empty()) return;
      bucket_ = {bucket_.ceiling, std::max(bucket_.ceiling, front.waiting == 0 ? queue_.least_key() : front.ceiling)};
      if (front.waiting >= threshold::shortest_batched_front) {
        visit_bucket(front);
        continue;
      }
      for (Subdomain* subdomain : front.subdomains) {
        subdomain->draw(states_, bucket_.ceiling);
        for (const Index node : subdomain->drawn) queue_.push_or_lower(node, states_[node].key);
      }
    }
  }

  void visit_bucket(const Subdomains::Survey& front) {
    BucketVisitor<Dim>(update_, states_, statuses_, limit_).visit(front, bucket_);
    for (Subdomain* subdomain : front.subdomains) {
      const auto visits = static_cast<Index>(subdomain->stepped.size());
      count_visits(visits, visits);
      for (std::size_t i = 0; wanted_left_ > 0 && i < subdomain->stepped.size(); ++i) {
        if (states_[subdomain->stepped[i]].is_wanted) note_wanted();
      }
      for (const Index node : subdomain->in_turn) queue_.push_or_lower(node, states_[node].key);
      deliver(subdomain->trials);
    }
  }

  /// Recomputes one node, and tells its neighbours if it has changed.
  void visit(Index node) {
    NodeState& state = states_[node];
    count_visits(1, state.value == infinity ? 1 : 0);
    const Step step = best_step(node);
    assert(!std::isnan(step.arrival.u) && step.arrival.u >= initial_.lowest_value() - step.length);

    if (!state.takes_jets && step.arrival.u > state.value) return;
    if (state.visits < threshold::most_second_order_visits && ++state.visits == threshold::most_second_order_visits)
      state.takes_jets = false;
    update_.note_choice(node, step);
    state.key = step.arrival.u;
    const bool matters = change_matters(node, step);
    if (matters) state.value = step.arrival.u;
    statuses_[node] = status_when_visited(state, {.ceiling = bucket_.ceiling});
    if (!matters) return;
    update_.note_arrival(node, step);
    if (state.is_wanted && state.visits == 1) note_wanted();
    std::vector<Trial>& trials = subdomains_.of(node).trials;
    for (const Index number : stencil_.cells_at(node)) append_trials(update_, number, node, Targets::all, trials);
    deliver(trials);
  }

  Step best_step(Index node) const {
    const NodeState& state = states_[node];
    const Bracket seed = state.is_seed ? initial_.seed_at(node) : Bracket{};
    if (state.is_seed && seed.is_tight()) return {seed.ray};
    Step step = state.upwind_cell == no_index ? Step{} : update_.step_across(stencil_.facet(state.upwind_cell, node));
    if (state.takes_jets) {
      if (state.visits == 0 && step.cell != no_index) update_.look_beyond_border(node, step);
      // A first step that ends inside a smooth facet is the ray itself.
      const bool is_certain = state.visits == 0 && !step.is_constrained && !step.has_rival && !state.is_seed;
      if (!is_certain) update_.search_other_cells(node, state.is_seed && !state.is_at_source, step);
    }
    if (!state.is_seed) return step;
    step.arrival.u = std::max(step.arrival.u, seed.least);
    return step.arrival.u < seed.ray.u - update_.tolerance(node) * step.length ? step : Step{seed.ray};
  }

  /// Whether a step changes a node by enough for its neighbours to hear of it.
  bool change_matters(Index node, const Step& step) const {
    const double rounding = threshold::rounding_change * std::abs(step.arrival.u);
    double change = std::abs(states_[node].value - step.arrival.u);
    const Vec<3> gradient = to_vec(step.arrival.gradient);
    if (states_[node].takes_jets && change < infinity && change > rounding && !gradient.isZero(0)) {
      const double turn = (gradient - to_vec(nodes_.gradients[node])).norm() / gradient.norm();
      change += threshold::change_per_turn * step.length * turn;
    }
    return change > update_.tolerance(node) * step.length + rounding;
  }

  void deliver(std::vector<Trial>& trials) {
    for (const Trial& trial : trials) {
      NodeState& state = states_[trial.node];
      if (state.value < infinity) {
        reconsider(trial);
      } else if (trial.value < state.key) {
        if (state.is_seed || trial.value <= bucket_.ceiling) {
          queue_.push_or_lower(trial.node, trial.value);
        } else if (state.key == infinity) {
          subdomains_.of(trial.node).waiting.push_back(trial.node);
        }
        std::tie(state.key, state.upwind_cell) = std::pair(trial.value, trial.cell);
      }
    }
    trials.clear();
  }

  /// A node that has a value already learns that a corner of one of its cells has changed.
  void reconsider(const Trial& trial) {
    const auto [value, node, number, changed] = trial;
    NodeState& state = states_[node];
    const Facet<Dim> facet = stencil_.facet(number, node);
    if (!state.takes_jets) {
      const double least_gain = update_.tolerance(node) * facet.cell->length(facet.target, changed);
      if (!(value < std::min(state.key, state.value - least_gain))) return;
      std::tie(state.key, state.upwind_cell) = std::pair(value, number);
      return reenter(node, value);
    }
    if (state.upwind_cell == number && (state.support >> changed & 1) != 0) return reenter(node, state.value);
    if (state.is_postponed || queue_.holds(node)) {
      if (value < state.key) std::tie(state.key, state.upwind_cell) = std::pair(value, number);
      return;
    }
    if (value >= state.value && !(state.is_constrained && update_.may_hold_ray(facet))) return;
    const Step step = update_.step_across(facet);
    if (!(step.arrival.u < state.key) || !change_matters(node, step)) return;
    std::tie(state.key, state.upwind_cell) = std::pair(step.arrival.u, number);
    reenter(node, state.key);
  }

  void reenter(Index node, double key) {
    NodeState& state = states_[node];
    if (state.is_postponed) return;
    if (queue_.holds(node) || --reentry_budget_ >= 0) return queue_.push_or_lower(node, key);
    ++reentry_budget_;
    state.is_postponed = true;
    postponed_.push_back(node);
  }

  /// For a few postponed nodes, which are not worth a sweep.
  void release_postponed() {
    reentry_budget_ = threshold::reentries_per_release * reached_;
    for (const Index node : std::exchange(postponed_, {})) {
      states_[node].is_postponed = false;
      queue_.push_or_lower(node, states_[node].value);
    }
  }

  /// Visits the postponed nodes once, each after the corners of its upwind cell.
  void sweep() {
    std::vector<Index> nodes;
    for (Index node = 0; node < std::ssize(states_); ++node) {
      if (states_[node].value < infinity) nodes.push_back(node);
    }
    std::ranges::sort(nodes, {}, [&](Index node) { return std::pair(states_[node].key, node); });
    reentry_budget_ = -infinity;
    const auto parents = [&](Index node) {
      std::array<Index, Dim + 1> result;
      result.fill(no_index);
      for (int k = 0; states_[node].upwind_cell != no_index && k <= Dim; ++k) {
        const Index other = stencil_.cell(states_[node].upwind_cell).nodes[k];
        if (other != node && states_[other].value < infinity) result[k] = other;
      }
      return result;
    };
    for (const Index node : upwind_order(nodes, discretisation_.mesh.node_count(), parents)) {
      if (!states_[node].is_postponed) continue;
      states_[node].is_postponed = false;
      visit(node);
    }
    postponed_.clear();
    std::ranges::copy_if(nodes, std::back_inserter(postponed_),
                         [&](Index node) -> bool { return states_[node].is_postponed; });
  }

  void count_visits(Index visits, Index first_visits) {
    reached_ += first_visits;
    reentry_budget_ += threshold::reentries_per_node * first_visits;
    visits_ += visits;
    if (visits_ % visits_between_reports < visits)
      discretisation_.report_progress(static_cast<double>(reached_) / states_.size());
  }

  void note_wanted() {
    if (--wanted_left_ > 0) return;
    double last = -infinity;
    for (const Index node : wanted_) last = std::max(last, states_[node].value);
    limit_ = std::min(limit_, last);
  }

  MarchResult take_result() {
    std::vector<double> u = large_array<double>(states_.size());
    std::atomic<Index> first_order = 0;
    for_each_block(discretisation_.mesh.node_count(), [&](Index first, Index last) {
      Index count = 0;
      for (Index node = first; node < last; ++node) {
        assert(!states_[node].is_postponed && !queue_.holds(node));
        u[node] = states_[node].value;
        count += !states_[node].takes_jets && u[node] < infinity ? 1 : 0;
      }
      first_order += count;
    });
    const double reached = std::max(reached_, 1);
    return {.u = std::move(u),
            .gradients = std::move(nodes_.gradients),
            .sources = std::move(nodes_.sources),
            .sides = std::move(nodes_.sides),
            .pivots = std::move(nodes_.pivots),
            .bearings = std::move(nodes_.bearings),
            .visits_per_node = visits_ / reached,
            .first_order_share = first_order / reached};
  }

  const Discretisation& discretisation_;
  const Stencil<Dim>& stencil_;
  const InitialFront& initial_;
  double limit_;   ///< Keys above this are not visited.
  Bucket bucket_;  ///< Unvisited nodes with keys above this wait in the subdomains, not in the queue.
  MarchNodes nodes_;
  std::span<NodeState> states_;
  std::vector<Status> statuses_;
  NodeUpdate<Dim> update_;
  Subdomains subdomains_;
  NodeQueue queue_;
  std::vector<Index> postponed_;
  std::span<const Index> wanted_;
  std::size_t wanted_left_ = 0;
  double reentry_budget_ = threshold::first_reentries;
  std::int64_t visits_ = 0;
  Index reached_ = 0;
};

}  // namespace

template <int Dim>
MarchResult march(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
                  std::span<const Index> wanted, UpwindGraph* upwind) {
  return March<Dim>(discretisation, stencil, initial, wanted).run(upwind);
}

template MarchResult march(const Discretisation&, const Stencil<2>&, const InitialFront&, std::span<const Index>,
                           UpwindGraph*);
template MarchResult march(const Discretisation&, const Stencil<3>&, const InitialFront&, std::span<const Index>,
                           UpwindGraph*);

}  // namespace eikomesh
