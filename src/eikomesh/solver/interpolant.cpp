#include "eikomesh/solver/interpolant.h"

#include <algorithm>

#include "eikomesh/marching/flow/control.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/estimate/error_estimate.h"

#include "eikomesh/support/simplex.h"

namespace eikomesh {

namespace {

bool all_joined(const InitialFront& initial, std::span<const Index> nodes) {
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (!initial.may_interpolate(nodes[i], nodes[j])) return false;
    }
  }
  return true;
}

}  // namespace

double Interpolant::interpolate(const Solution& solution, const Location& place) const {
  double sum = 0;
  const auto nodes = discretisation_->mesh.cell(place.cell);
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (place.weights[k] > threshold::weight_of_node) sum += place.weights[k] * solution.u[nodes[k]];
  }
  return sum;
}

/// The cheapest straight step from a face of the cell whose nodes are reached and joined.
double Interpolant::step_from_nodes(const Solution& solution, const Location& place) const {
  const Mesh& mesh = discretisation_->mesh;
  const auto nodes = mesh.cell(place.cell);
  const Vec<3> point = to_vec(point_at(mesh, place.cell, place.weights));
  const LocalCost cost = discretisation_->medium.centre_cost(place.cell);
  double best = infinity;
  // Every face but a tetrahedron itself, as three nodes that may repeat.
  for (std::size_t a = 0; a < nodes.size(); ++a) {
    for (std::size_t b = a; b < nodes.size(); ++b) {
      for (std::size_t c = b; c < nodes.size(); ++c) {
        const std::array face{nodes[a], nodes[b], nodes[c]};
        const auto joined = [&](Index i, Index j) { return i == j || initial_->may_interpolate(i, j); };
        if (!joined(face[0], face[1]) || !joined(face[1], face[2]) || !joined(face[0], face[2])) continue;
        Corners<3> corners;
        Scalars<3> values;
        for (std::size_t k = 0; k < 3; ++k) {
          const Vec<3> offset = to_vec(mesh.point(face[k])) - point;
          corners[k] = cost.slowness * offset;
          values[k] = solution.u[face[k]] - cost.one_form.dot(offset);
        }
        if (std::ranges::max(values) < infinity) best = std::min(best, cheapest_point(corners, values).value);
      }
    }
  }
  return best;
}

double Interpolant::value(const Solution& solution, const Location& place) const {
  if (discretisation_->medium.is_blocked(place.cell)) return infinity;
  const auto nodes = discretisation_->mesh.cell(place.cell);
  const bool reached = std::ranges::all_of(nodes, [&](Index node) { return solution.u[node] < infinity; });
  double u = infinity;
  if (discretisation_->lacks_rank) {
    u = Interpolant::interpolate(solution, place);
  } else if (!reached || !all_joined(*initial_, nodes)) {
    u = step_from_nodes(solution, place);
  } else {
    u = initial_->is_host(place.cell) ? Interpolant::interpolate(solution, place) : interpolate(solution, place);
  }
  const Bracket bracket = initial_->ray_to(place);
  u = std::min(std::max(u, bracket.least), bracket.ray.u);
  return u <= discretisation_->options.max_value ? u : infinity;
}

bool Interpolant::is_clear_of_sources(Index cell) const {
  const auto nodes = discretisation_->mesh.cell(cell);
  const auto at_source = std::ranges::count_if(nodes, [&](Index node) { return initial_->is_at_source(node); });
  if (at_source <= 1) return !initial_->is_host(cell);
  const auto is_in_host = [&](Index node) {
    return initial_->is_at_source(node) &&
           (initial_->origin_time(initial_->seed_at(node).ray.source) > -infinity || !initial_->is_prescribed(node));
  };
  return !initial_->is_host(cell) && all_joined(*initial_, nodes) && std::ranges::none_of(nodes, is_in_host);
}

void Interpolant::fill_linear_slopes(const Solution& solution, std::span<const Index> nodes, std::span<Vec<3>> slopes) {
  Vec<3> rises = Vec<3>::Zero();
  for (int k = 1; k < std::ssize(nodes); ++k) rises[k - 1] = solution.u[nodes[k]] - solution.u[nodes[0]];
  std::ranges::fill(slopes, rises);
}

bool Interpolant::slopes_at(const Solution& solution, Index cell, std::span<const Weights> /*sites*/,
                            std::span<Vec<3>> slopes) const {
  const Mesh& mesh = discretisation_->mesh;
  const auto nodes = mesh.cell(cell);
  fill_linear_slopes(solution, nodes, slopes);
  if (!is_clear_of_sources(cell)) return false;
  const SampledMedium& medium = discretisation_->medium;
  Corners<4> controls;
  for (int k = 0; k < std::ssize(nodes); ++k) controls[k] = control_at(solution, cell, k);
  for (std::size_t edge = 0; edge < edge_count(nodes.size()); ++edge) {
    const auto [i, j] = simplex_edges[edge];
    if ((controls[j] - controls[i]).norm() < threshold::distinct_controls || controls[i].isZero(0) ||
        controls[j].isZero(0))
      continue;
    const Vec<3> step = to_vec(mesh.point(nodes[j])) - to_vec(mesh.point(nodes[i]));
    if (fronts_meet(controls[i], controls[j], ControlFrame(medium.centre_velocity(cell)).divided(step))) return false;
  }
  return true;
}

Vec<3> Interpolant::control_of(const Point& gradient, Index cell, int corner) const {
  const SampledMedium& medium = discretisation_->medium;
  if (medium.is_isotropic()) return to_vec(gradient).normalized();
  const Index sample = medium.sample(cell, corner);
  return (medium.velocities().matrix(sample) * (to_vec(gradient) - medium.velocities().one_form(sample))).normalized();
}

Vec<3> Interpolant::control_at(const Solution& solution, Index cell, int corner) const {
  const Index node = discretisation_->mesh.cell(cell)[corner];
  // On a surface the gradient lies in another cell's plane.
  const bool holds = discretisation_->medium.has_one_sample_at(node) && !initial_->is_at_source(node) &&
                     !discretisation_->polar_angles;
  return holds ? control_of(solution.gradient[node], cell, corner) : Vec<3>::Zero();
}

double Interpolant::centre_of_front(const Solution& solution, Index node) const {
  return initial_->origin_time(solution.source[node]);
}

Provenance Interpolant::provenance(const Solution& solution, Index node) const {
  const Bracket seed = initial_->seed_at(node);
  if (solution.u[node] != seed.ray.u) return {};
  // Cubics are as good as straight rays, so their residual counts there.
  const bool follows_flow = discretisation_->follows_flow;
  return {.is_ray = follows_flow || solution.scheme != Scheme::second_order,
          .is_straight = !follows_flow && !seed.is_tight(),
          .is_exact = seed.is_tight() || initial_->is_at_source(node)};
}

const ErrorEstimate& Interpolant::error_estimate(const Solution& solution) const {
  const std::lock_guard lock(estimating_);
  if (!estimate_) estimate_ = std::make_shared<const ErrorEstimate>(*this, solution);
  return *estimate_;
}

}  // namespace eikomesh
