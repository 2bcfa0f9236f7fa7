#include "eikomesh/solver/interpolant.h"

#include <algorithm>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/gap_value.h"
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
  const Mat<3> slowness = slowness_matrix(discretisation_->medium.centre_velocity(place.cell));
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
          corners[k] = slowness * (to_vec(mesh.point(face[k])) - point);
          values[k] = solution.u[face[k]];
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

Index Solution::unreached() const {
  const bool knows_mesh = reader && std::ssize(u) == reader->discretisation().mesh.node_count();
  Index count = 0;
  for (Index node = 0; node < std::ssize(u); ++node) {
    if (u[node] == infinity && !(knows_mesh && reader->discretisation().mesh.topology().cells_at(node).empty()))
      ++count;
  }
  return count;
}

std::optional<double> Solution::at(const Point& point) const {
  if (!reader || std::ssize(u) != reader->discretisation().mesh.node_count() || gradient.size() != u.size() ||
      source.size() != u.size()) {
    throw InputError("only a solution as the solver returned it can be read between its nodes");
  }
  // On Sigma_0 that is the lower side's value, and on an obstacle's rim the free side's.
  std::optional<double> least;
  for (const Location& place : reader->discretisation().locator.locate_all(point)) {
    least = std::min(least.value_or(infinity), value_across_gap(*this, place, point));
  }
  return least;
}

}  // namespace eikomesh
