#include "eikomesh/marching/sweeping/reachable_sets.h"

#include <algorithm>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/scheme/festa_falcone.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

template <std::size_t N>
Corners<N> corners_in_ball(const Mesh& mesh, Index cell, Index node, const ReachableSets::ToBall& to_ball) {
  Corners<N> corners;
  for (std::size_t k = 0; k < N; ++k) {
    corners[k] = to_ball.matrix * (to_vec(mesh.point(mesh.cell(cell)[k])) - to_vec(mesh.point(node)) - to_ball.centre);
  }
  return corners;
}

template <std::size_t N>
void raise_foot(const Mesh& mesh, Index cell, Index node, const ReachableSets::ToBall& to_ball,
                std::span<const double> values, ReachableSets::Foot& foot) {
  Scalars<N> at_corners;
  for (std::size_t k = 0; k < N; ++k) at_corners[k] = values[mesh.cell(cell)[k]];
  if (std::ranges::max(at_corners) <= foot.value) return;
  const auto highest = highest_in_ball(corners_in_ball<N>(mesh, cell, node, to_ball), at_corners, foot.value);
  if (highest.value <= foot.value) return;
  foot = {highest.value, {cell, {}}};
  std::ranges::copy(highest.weights, foot.location.weights.begin());
}

/// Whether a walk from the node gets to the cell's nearest point.
template <std::size_t N>
bool is_in_sight(const Discretisation& discretisation, Index node, Index cell, const ReachableSets::ToBall& to_ball) {
  const Mesh& mesh = discretisation.mesh;
  const auto nearest = cheapest_point(corners_in_ball<N>(mesh, cell, node, to_ball));
  const Vec<3> step =
      blend(corners_in_ball<N>(mesh, cell, node, {Mat<3>::Identity(), Vec<3>::Zero()}), nearest.weights);
  if (step.isZero(0)) return std::ranges::count(mesh.cell(cell), node) > 0;
  const auto end = discretisation.locator.walk(discretisation.locator.at_node(node), to_point(step));
  return end.fraction == 1 && touches(mesh, end.location, cell);
}

/// A node's sample, unless sigma vanishes there.
Index moving_sample(const Discretisation& discretisation, Index node) {
  const Index sample = discretisation.medium.node_sample(node);
  if (sample == no_index) return no_index;
  const Index cell = discretisation.mesh.topology().cells_at(node)[0];
  const double nearby = discretisation.medium.velocities().magnitude(sample);
  const bool vanishes = !discretisation.medium.is_constant_in_cells() &&
                        nearby < threshold::vanishing_speed * discretisation.medium.centre_velocity(cell).norm();
  return vanishes ? no_index : sample;
}

}  // namespace

ReachableSets::ReachableSets(const Discretisation& discretisation, double step)
    : discretisation_(discretisation), step_(step), samples_(discretisation.mesh.node_count()), offsets_{0} {
  const Mesh& mesh = discretisation.mesh;
  mesh.topology().tabulate_neighbours();
  std::vector<Index> last_visitor(mesh.cell_count(), no_index);
  own_counts_.resize(mesh.node_count());
  for (Index node = 0; node < mesh.node_count(); ++node) {
    samples_[node] = moving_sample(discretisation, node);
    if (samples_[node] != no_index) mesh.dimension() == 2 ? flood<3>(node, last_visitor) : flood<4>(node, last_visitor);
    offsets_.push_back(cells_.size());
    const double cells_per_node =
        static_cast<double>(cells_.size()) / std::max(node + 1, threshold::least_sampled_nodes);
    if (cells_per_node * mesh.node_count() > threshold::most_cells_in_reach) {
      throw InputError(message("a step of ", step, " spans about ", std::round(cells_per_node), " cells at each of ",
                               mesh.node_count(), " nodes, which needs too much memory; set a shorter step"));
    }
    if (node % 16384 == 0) discretisation.report_progress(0);
  }
}

ReachableSets::ToBall ReachableSets::to_ball(Index node) const {
  const Velocities& velocities = discretisation_.medium.velocities();
  if (velocities.is_isotropic())
    return {Mat<3>::Identity() / (step_ * velocities.speed(samples_[node])), Vec<3>::Zero()};
  const auto [velocity, drift] = navigation_of(velocities.matrix(samples_[node]), velocities.one_form(samples_[node]));
  return {slowness_matrix(velocity) / step_, -step_ * drift};
}

template <std::size_t N>
void ReachableSets::flood(Index node, std::vector<Index>& last_visitor) {
  const Mesh& mesh = discretisation_.mesh;
  const ToBall ball = to_ball(node);
  const std::size_t first = cells_.size();
  for (const Index cell : mesh.topology().cells_at(node)) {
    if (discretisation_.medium.is_blocked(cell)) continue;
    last_visitor[cell] = node;
    cells_.push_back(cell);
  }
  own_counts_[node] = static_cast<Index>(cells_.size() - first);
  bool met_a_wall = false;
  for (std::size_t next = first; next < cells_.size(); ++next) {
    const Index cell = cells_[next];
    const Corners<N> corners = corners_in_ball<N>(mesh, cell, node, ball);
    for (std::size_t k = 0; k < N; ++k) {
      const Index beyond = mesh.topology().neighbour(cell, static_cast<int>(k));
      if (beyond != no_index && last_visitor[beyond] == node) continue;
      if (!(cheapest_point(without(corners, k)).value < 1)) continue;
      if (beyond == no_index || discretisation_.medium.is_blocked(beyond)) {
        met_a_wall = true;
        continue;
      }
      last_visitor[beyond] = node;
      cells_.push_back(beyond);
    }
  }
  // The flood may have gone round the end of a wall.
  if (!met_a_wall) return;
  const auto hidden = [&](Index cell) { return !is_in_sight<N>(discretisation_, node, cell, ball); };
  const auto others = cells_.begin() + static_cast<std::ptrdiff_t>(first) + own_counts_[node];
  cells_.erase(std::remove_if(others, cells_.end(), hidden), cells_.end());
}

ReachableSets::Foot ReachableSets::highest_among(Index node, std::span<const Index> candidates,
                                                 std::span<const double> values, double floor, Index hint) const {
  Foot foot{floor, {}};
  if (candidates.empty()) return foot;
  const Mesh& mesh = discretisation_.mesh;
  const ToBall ball = to_ball(node);
  const auto raise = mesh.dimension() == 2 ? raise_foot<3> : raise_foot<4>;
  if (hint != no_index) raise(mesh, hint, node, ball, values, foot);
  for (const Index cell : candidates) {
    if (cell != hint) raise(mesh, cell, node, ball, values, foot);
  }
  return foot;
}

ReachableSets::Foot ReachableSets::highest_foot(Index node, std::span<const double> values, double floor,
                                                Index hint) const {
  return highest_among(node, cells(node), values, floor, hint);
}

ReachableSets::Foot ReachableSets::highest_own_foot(Index node, std::span<const double> values, double floor,
                                                    Index hint) const {
  return highest_among(node, cells(node).first(own_counts_[node]), values, floor, hint);
}

}  // namespace eikomesh
