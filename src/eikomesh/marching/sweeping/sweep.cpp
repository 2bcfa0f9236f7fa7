#include "eikomesh/marching/sweeping/sweep.h"

#include <algorithm>
#include "eikomesh/marching/thresholds.h"

namespace eikomesh {

Sweep::Sweep(const Discretisation& discretisation, const ReachableSets& reach, const InitialFront& initial,
             const Kruzkov& kruzkov, double scaled_step, std::vector<Index> order, const std::vector<bool>& leaked)
    : discretisation_(discretisation),
      reach_(reach),
      scaled_step_(scaled_step),
      order_(std::move(order)),
      leaked_(leaked),
      held_(leaked.size(), false),
      values_(leaked.size(), 0),
      announced_(leaked.size(), 0),
      feet_(leaked.size()),
      sources_(leaked.size(), no_index),
      visited_at_(leaked.size(), -1),
      announced_at_(leaked.size(), -1) {
  for (const InitialFront::Seed& seed : initial.seeds()) {
    held_[seed.node] = true;
    values_[seed.node] = kruzkov.v_of(seed.arrival.u);
    sources_[seed.node] = seed.arrival.source;
    announced_at_[seed.node] = 0;
  }
}

bool Sweep::is_stale(Index node) const {
  for (const Index cell : reach_.cells(node)) {
    for (const Index other : discretisation_.mesh.cell(cell)) {
      if (announced_at_[other] > visited_at_[node]) return true;
    }
  }
  return false;
}

void Sweep::visit(Index node) {
  visited_at_[node] = ++clock_;
  ReachableSets::Foot foot =
      reach_.highest_foot(node, values_, foot_value_for(values_[node], scaled_step_), feet_[node].cell);
  // Solving the node's own weight out moves the best foot, so this is Newton's method on a convex function.
  for (int round = 0; round < threshold::most_own_weight_rounds && foot.location.cell != no_index; ++round) {
    assert(are_barycentric(foot.location.weights));
    feet_[node] = foot.location;
    double others = 0;
    double their_weight = 0;
    const auto nodes = discretisation_.mesh.cell(foot.location.cell);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (nodes[k] == node) continue;
      others += foot.location.weights[k] * values_[nodes[k]];
      their_weight += foot.location.weights[k];
    }
    const double before = values_[node];
    values_[node] = std::max(before, solved_for_own_weight(others, their_weight, scaled_step_));
    if (values_[node] - before <= threshold::own_weight_tolerance * scaled_step_ * before) break;
    foot = reach_.highest_own_foot(node, values_, foot_value_for(values_[node], scaled_step_), no_index);
  }
  inherit_source(node);
}

std::array<Index, 4> Sweep::parents(Index node) const {
  std::array<Index, 4> result{no_index, no_index, no_index, no_index};
  const Location& foot = feet_[node];
  for (int k = 0; foot.cell != no_index && k < discretisation_.mesh.nodes_per_cell(); ++k) {
    const Index parent = discretisation_.mesh.cell(foot.cell)[k];
    if (parent != node && foot.weights[k] > 0) result[k] = parent;
  }
  return result;
}

UpwindGraph Sweep::upwind_graph() const {
  UpwindGraph graph(values_.size());
  for (const Index node : order_) {
    if (leaked_[node]) continue;
    const auto from = parents(node);
    double sum = 0;
    for (std::size_t k = 0; k < from.size(); ++k) sum += from[k] == no_index ? 0 : feet_[node].weights[k];
    for (std::size_t k = 0; k < from.size(); ++k) {
      if (from[k] != no_index) graph[node].add(from[k], feet_[node].weights[k] / sum);
    }
  }
  return graph;
}

void Sweep::inherit_source(Index node) {
  double heaviest = 0;
  const auto from = parents(node);
  for (std::size_t k = 0; k < from.size(); ++k) {
    if (from[k] == no_index || sources_[from[k]] == no_index || feet_[node].weights[k] <= heaviest) continue;
    heaviest = feet_[node].weights[k];
    sources_[node] = sources_[from[k]];
  }
}

void Sweep::reorder() {
  std::ranges::stable_sort(order_, std::greater{}, [&](Index node) { return values_[node]; });
  order_ = upwind_order(order_, discretisation_.mesh.node_count(), [&](Index node) { return parents(node); });
}

void Sweep::run(double tolerance) {
  // Below this a change is rounding, and passing it on would never end.
  const double least_change = std::max(tolerance / 2, 2 * std::numeric_limits<double>::epsilon());
  double least_activity = 1;
  for (bool moved = true; moved; reorder()) {
    std::size_t announcements = 0;
    for (const Index node : order_) {
      if (held_[node] || !is_stale(node)) continue;
      visit(node);
      if (values_[node] - announced_[node] <= least_change * (leaked_[node] ? 1 : values_[node])) continue;
      announced_[node] = values_[node];
      announced_at_[node] = clock_;
      ++announcements;
    }
    moved = announcements > 0;
    least_activity = std::min(least_activity, static_cast<double>(announcements) / std::max(order_.size(), 1UL));
    discretisation_.report_progress(1 - least_activity);
  }
  for (const Index node : order_) inherit_source(node);
}

double Sweep::residual() const {
  double largest = 0;
  for (const Index node : order_) {
    if (held_[node] || reach_.cells(node).empty()) continue;
    const double mapped =
        mapped_value(reach_.highest_foot(node, values_, -infinity, feet_[node].cell).value, scaled_step_);
    largest = std::max(largest, std::abs(mapped - values_[node]));
  }
  return largest;
}

double Sweep::lost_share() const {
  double lost = 0;
  double total = 0;
  for (const Index node : order_) {
    if (leaked_[node]) continue;
    const auto from = parents(node);
    double their_weight = 0;
    double rise = 0;  // Of u / scale, from the foot point to the node.
    bool leaks = false;
    for (std::size_t k = 0; k < from.size(); ++k) {
      if (from[k] == no_index) continue;
      their_weight += feet_[node].weights[k];
      rise += feet_[node].weights[k] * std::log(values_[from[k]] / values_[node]);
      leaks = leaks || leaked_[from[k]];
    }
    if (leaks || their_weight == 0 || !std::isfinite(rise)) continue;
    // With the node's own weight solved out, a short step acts as one that reaches the far side of its cell.
    const double importance = std::log1p(scaled_step_ / their_weight);
    lost += importance * (1 - rise / scaled_step_);
    total += importance;
  }
  return total > 0 ? std::min(lost / total, 1.0) : 0;
}

}  // namespace eikomesh
