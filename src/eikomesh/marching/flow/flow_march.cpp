#include "eikomesh/marching/flow/flow_march.h"

#include <numbers>
#include <utility>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

template <std::size_t N>
FlowMarch<N>::FlowMarch(const Discretisation& discretisation, FlowSolution<N>& solution, std::span<const Index> wanted,
                        UpwindGraph* upwind)
    : discretisation_(discretisation),
      mesh_(discretisation.mesh),
      solution_(solution),
      field_(solution.field),
      states_(large_array<NodeState>(mesh_.node_count())),
      queue_(mesh_.node_count()),
      upwind_(upwind),
      limit_(discretisation.options.max_value) {
  if (upwind != nullptr) upwind->assign(mesh_.node_count(), {});
  for (const Index node : wanted) wanted_left_ += std::exchange(states_[node].is_wanted, true) ? 0 : 1;
  const InitialFront& initial = field_.initial();
  for (const auto& [node, arrival, least] : initial.seeds()) {
    // Where sigma lacks a direction, a straight ray is priced by the floor under its speeds.
    if (discretisation.lacks_rank && arrival.gradient != Point{}) continue;
    // A straight ray is a path, but under turning fibres its gradient is worth nothing.
    NodeState& state = states_[node];
    state.best = {.u = arrival.u, .source = arrival.source, .centre = initial.origin_time(arrival.source)};
    state.is_settled = arrival.gradient == Point{};
    state.is_due = state.is_straight = !state.is_settled;
    queue_.push_or_lower(node, arrival.u);
  }
  for (const SourcePiece& piece : initial.pieces()) {
    if (piece.count == 1)
      seed_direct_rays(piece.corners[0], piece.hosts, {.u = piece.g[0], .source = piece.source}, no_index);
  }
}

template <std::size_t N>
void FlowMarch<N>::seed_direct_rays(const Point& point, std::span<const Index> hosts, const Jet& origin, Index corner) {
  const DirectRays<N> rays = shoot_from(field_, point, hosts, origin);
  std::vector<Index> nodes;
  for (const auto& entry : rays) nodes.push_back(entry.first);
  std::ranges::sort(nodes);
  for (const Index node : nodes) {
    const DirectRay<N>& ray = rays.at(node);
    NodeState& state = states_[node];
    // The straight ray from the same source can be cheaper only by the error of its quadrature.
    const double slack = state.is_straight ? threshold::least_correction * (ray.jet.u - origin.u) : 0;
    if (!(ray.jet.u < state.best.u + slack)) continue;
    state.best = ray.jet;
    state.is_settled = state.is_direct = true;
    state.is_due = state.is_straight = false;
    solution_.direct_rays[node] = ray;
    note_upwind(node, std::array{corner}, std::array{corner == no_index ? 0.0 : 1.0});
    queue_.push_or_lower(node, ray.jet.u);
  }
}

/// If the facet opposite a corner lies on a source, the gradient of the front that leaves it; otherwise zero.
template <std::size_t N>
Vec<3> FlowMarch<N>::gradient_off_source(Index cell, int target, const Mat<3>& velocity) const {
  Weights values{};
  for (int k = 0; k < static_cast<int>(N); ++k) {
    const NodeState& state = states_[mesh_.cell(cell)[k]];
    if (k != target && !(state.is_settled && state.best.cell == no_index)) return Vec<3>::Zero();
    values[k] = state.best.u;
  }
  values[target] = values[target == 0 ? 1 : 0];
  const Vec<3> normal = to_vec(linear_gradient(mesh_, cell, corner_location(cell, target).weights));
  return refracted(velocity, to_vec(linear_gradient(mesh_, cell, values)), normal).value_or(Vec<3>::Zero());
}

template <std::size_t N>
typename FlowMarch<N>::Forecast FlowMarch<N>::forecast(Index cell, int from, int to) const {
  const Index neighbour = mesh_.cell(cell)[from];
  const Jet& jet = field_[neighbour];
  const ControlFrame frame(discretisation_.medium.velocities().matrix(discretisation_.medium.sample(cell, from)));
  const Vec<3> edge = to_vec(mesh_.point(mesh_.cell(cell)[to])) - to_vec(mesh_.point(neighbour));
  const Vec<3> step = frame.divided(edge);
  const Vec<3> gradient =
      field_.holds_in(jet, cell, from) ? jet.gradient : gradient_off_source(cell, to, frame.velocity());
  if (gradient.isZero(0)) return {jet.u + step.norm(), jet.u, step.normalized(), step, cell, to, neighbour};
  const double u = jet.u + gradient.dot(edge);
  return {u, u, frame.control(gradient), step, cell, to, neighbour};
}

/// Whether a forecast may undercut a node's jet, and is not just the same front seen from nearby.
template <std::size_t N>
bool FlowMarch<N>::is_another_front(const Forecast& forecast, const NodeState& state) const {
  const Jet& jet = state.best;
  // The direct rays from one point have been compared already. Where sigma lacks a direction, u is too steep across it
  // for any step from the same source to do better.
  if (state.is_direct && forecast.neighbour != no_index && field_[forecast.neighbour].source == jet.source &&
      (discretisation_.lacks_rank ||
       (states_[forecast.neighbour].is_direct && field_[forecast.neighbour].centre == jet.centre))) {
    return false;
  }
  const bool has_gradient = field_.holds_in(jet, forecast.cell, forecast.corner);
  // A direct ray knows better than a guess from its own source.
  const bool may_guess = has_gradient && forecast.neighbour != no_index && field_[forecast.neighbour].u != jet.centre;
  if (!((may_guess ? forecast.least : forecast.u) < jet.u - threshold::least_correction * forecast.edge.norm()))
    return false;
  if (!has_gradient || forecast.least < forecast.u) return true;
  const Mat<3> velocity =
      discretisation_.medium.velocities().matrix(discretisation_.medium.sample(forecast.cell, forecast.corner));
  return fronts_meet(forecast.control, (ControlFrame::eased(velocity) * jet.gradient).normalized(), forecast.edge);
}

/// The soonest first.
template <std::size_t N>
std::vector<typename FlowMarch<N>::Forecast> FlowMarch<N>::forecasts_for(Index node) const {
  std::vector<Forecast> forecasts;
  const bool has_one_side = discretisation_.medium.has_one_sample_at(node);
  for (const Index cell : mesh_.topology().cells_at(node)) {
    for (int k = 0; k < static_cast<int>(N) && !discretisation_.medium.is_blocked(cell); ++k) {
      const Index other = mesh_.cell(cell)[k];
      if (other == node || field_[other].u == infinity) continue;
      const bool is_repeated = has_one_side && field_.holds_in(field_[other], cell, k) &&
                               discretisation_.medium.has_one_sample_at(other) &&
                               std::ranges::count(forecasts, other, &Forecast::neighbour) > 0;
      if (!is_repeated) forecasts.push_back(forecast(cell, k, corner_of(mesh_, cell, node)));
    }
  }
  std::ranges::stable_sort(forecasts, {}, &Forecast::u);
  return forecasts;
}

template <std::size_t N>
void FlowMarch<N>::note_upwind(Index node, std::span<const Index> parents, std::span<const double> weights) {
  if (upwind_ == nullptr) return;
  Upwind& upwind = (*upwind_)[node] = {};
  for (std::size_t k = 0; k < parents.size(); ++k) upwind.add(parents[k], weights[k]);
}

template <std::size_t N>
void FlowMarch<N>::improve(Index node) {
  NodeState& state = states_[node];
  state.is_due = false;
  ++visits_;
  std::vector<Forecast> forecasts = forecasts_for(node);
  if (const Arrival seed = state.is_straight ? field_.initial().seed_at(node).ray : Arrival{};
      seed.gradient != Point{}) {
    for (const Index cell : mesh_.topology().cells_at(node)) {
      const int corner = corner_of(mesh_, cell, node);
      const Index sample = discretisation_.medium.sample(cell, corner);
      if (discretisation_.medium.is_blocked(cell) ||
          (seed.side != no_index && !discretisation_.medium.agree(sample, seed.side)))
        continue;
      const Vec<3> control =
          ControlFrame(discretisation_.medium.velocities().matrix(sample)).control(to_vec(seed.gradient));
      forecasts.push_back({-infinity, -infinity, control, Vec<3>::Zero(), cell, corner, no_index});
      break;
    }
  }
  const bool is_accepted = field_[node].u < infinity;
  std::vector<const Forecast*> tried;
  for (const Forecast& next : forecasts) {
    const auto resembles = [&](const Forecast* other) {
      return (other->control - next.control).norm() < threshold::distinct_controls &&
             field_.holds_in({0, other->control, other->cell}, next.cell, next.corner);
    };
    if (std::ranges::any_of(tried, resembles) || (state.is_settled && !is_another_front(next, state))) continue;
    tried.push_back(&next);
    const FlowStepper<N> stepper(field_, corner_location(next.cell, next.corner), solution_.tolerance, infinity, node);
    const FlowStep<N> step = stepper.best_near(next.control);
    // A settled ray is preferred to a search that found a dip of the interpolant.
    const double margin = threshold::least_correction * step.foot.time;
    const double handicap = is_accepted || state.is_settled ? margin : step.is_settled ? -margin : 0;
    if (!(step.jet.u + handicap < state.best.u)) continue;
    state.best = step.jet;
    state.is_settled = step.is_settled;
    state.is_straight = state.is_direct = false;
    note_upwind(node, mesh_.cell(step.foot.cell), step.face);
  }
  // The search for a sooner front's ray can stray onto the later one.
  const auto is_sooner = [&](const Forecast& next) {
    return next.neighbour != no_index && is_another_front(next, state);
  };
  if (!state.is_settled || state.best.cell == no_index || std::ranges::any_of(forecasts, is_sooner))
    step_straight(node, forecasts);
}

/// Edges are paths too, and the only ones where no ray finds a foot.
template <std::size_t N>
void FlowMarch<N>::step_straight(Index node, std::span<const Forecast> forecasts) {
  if (discretisation_.lacks_rank) return;
  NodeState& state = states_[node];
  for (const Forecast& next : forecasts) {
    if (next.neighbour == no_index) continue;
    const Jet& from = field_[next.neighbour];
    const Vec<3> edge = to_vec(mesh_.point(node)) - to_vec(mesh_.point(next.neighbour));
    const double cost = discretisation_.medium.chord_cost(
        next.cell, corner_location(next.cell, corner_of(mesh_, next.cell, next.neighbour)).weights,
        corner_location(next.cell, next.corner).weights, edge);
    if (!(from.u + (1 + threshold::least_correction) * cost < state.best.u)) continue;
    const ControlFrame frame(
        discretisation_.medium.velocities().matrix(discretisation_.medium.sample(next.cell, next.corner)));
    state.best = {from.u + cost, frame.gradient(frame.divided(edge)), next.cell, from.source, from.centre};
    note_upwind(node, std::array{next.neighbour}, std::array{1.0});
    state.is_straight = true;
    state.is_settled = false;
  }
}

template <std::size_t N>
void FlowMarch<N>::tell_neighbours(Index node) {
  widest_rise_ = 0;
  for (const Index cell : mesh_.topology().cells_at(node)) {
    const int from = corner_of(mesh_, cell, node);
    for (int k = 0; k < static_cast<int>(N) && !discretisation_.medium.is_blocked(cell); ++k) {
      const Index other = mesh_.cell(cell)[k];
      NodeState& state = states_[other];
      if (k == from || state.visits >= threshold::most_corrections) continue;
      const Forecast next = forecast(cell, from, k);
      widest_rise_ = std::max(widest_rise_, std::abs(next.u - field_[node].u));
      const bool is_open = !state.is_settled && field_[other].u == infinity;
      if (!is_open && !is_another_front(next, state)) continue;
      state.is_due = true;
      queue_.push_or_lower(other, std::min(next.u, state.best.u));
    }
  }
}

/// Whether a node of a flat mesh is a sharp corner that the front passes, so that a fan opens behind it.
template <std::size_t N>
bool FlowMarch<N>::casts_shadow(Index node) const {
  if (!mesh_.flat_axis() || field_[node].gradient.isZero(0)) return false;
  double angle = 0;
  bool is_on_wall = false;
  for (const Index cell : mesh_.topology().cells_at(node)) {
    if (discretisation_.medium.is_blocked(cell)) continue;
    const RayCell<N>& own = field_.rays().cell(cell);
    const int corner = corner_of(mesh_, cell, node);
    const int left = (corner + 1) % 3;
    const int right = (corner + 2) % 3;
    angle += std::acos(std::clamp(-own.normals[left].normalized().dot(own.normals[right].normalized()), -1.0, 1.0));
    is_on_wall = is_on_wall || (own.neighbours[left] == no_index && !own.is_on_cut[left]) ||
                 (own.neighbours[right] == no_index && !own.is_on_cut[right]);
  }
  return is_on_wall && angle > std::numbers::pi + threshold::sharp_corner;
}

template <std::size_t N>
void FlowMarch<N>::accept(Index node) {
  NodeState& state = states_[node];
  if (field_[node].u == infinity) {
    if (++reached_ % 1024 == 0) discretisation_.report_progress(static_cast<double>(reached_) / mesh_.node_count());
    if (state.is_wanted) last_wanted_ = std::max(last_wanted_, state.best.u);
    if (state.is_wanted && --wanted_left_ == 0) limit_ = std::min(limit_, last_wanted_);
    if (state.is_settled && (state.best.cell == no_index || state.is_direct)) ++visits_;
  }
  assert(state.best.u < field_[node].u);
  const bool is_new = field_[node].u == infinity;
  field_[node] = state.best;
  if (is_new && casts_shadow(node)) {
    std::vector<Index> cells(mesh_.topology().cells_at(node).begin(), mesh_.topology().cells_at(node).end());
    std::erase_if(cells, [&](Index cell) { return discretisation_.medium.is_blocked(cell); });
    seed_direct_rays(mesh_.point(node), cells, state.best, node);
  }
  tell_neighbours(node);
}

template <std::size_t N>
void FlowMarch<N>::run() {
  while (!queue_.empty() && queue_.least_key() <= limit_ + threshold::edges_beyond_limit * widest_rise_) {
    const Index node = queue_.pop();
    NodeState& state = states_[node];
    const bool is_accepted = field_[node].u < infinity;
    if (state.is_due) {
      if (is_accepted) ++state.visits;
      improve(node);
    }
    if (!(state.best.u < field_[node].u)) continue;
    if (!is_accepted && !queue_.empty() && state.best.u > queue_.least_key()) {
      queue_.push_or_lower(node, state.best.u);
    } else {
      accept(node);
    }
  }
}

template <std::size_t N>
double FlowMarch<N>::straight_share() const {
  Index count = 0;
  for (Index node = 0; node < mesh_.node_count(); ++node) {
    count += states_[node].is_straight && field_[node].u < infinity ? 1 : 0;
  }
  return reached_ > 0 ? static_cast<double>(count) / reached_ : 0;
}

template class FlowMarch<3>;
template class FlowMarch<4>;

}  // namespace eikomesh
