#include "eikomesh/solver/estimate/ragged_edges.h"

#include "eikomesh/medium/sites.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {
namespace {

/// The reached nodes of the blocked cells that are free in part.
std::vector<Index> nodes_on_ragged_obstacles(const Discretisation& discretisation, std::span<const double> u) {
  const Mesh& mesh = discretisation.mesh;
  std::vector<std::pair<Index, Index>> corners;
  for (Index cell = 0; cell < std::ssize(discretisation.medium.blocked()); ++cell) {
    if (!discretisation.medium.is_blocked(cell)) continue;
    for (const Index node : mesh.cell(cell)) {
      if (u[node] < infinity) corners.emplace_back(cell, node);
    }
  }
  const auto site = [&](Index i) {
    const auto [cell, node] = corners[i];
    return std::pair(cell, between(mesh.point(node), centroid(mesh, cell), threshold::obstacle_inset));
  };
  Coefficients given = discretisation.coefficients;
  const Velocities inside = evaluate_sites(given, static_cast<Index>(corners.size()), site, true);
  std::vector<Index> nodes;
  for (Index i = 0; i < inside.size(); ++i) {
    if (inside.magnitude(i) > 0) nodes.push_back(corners[i].second);
  }
  sort_unique(nodes);
  return nodes;
}

/// An obstacle that is half an edge too large costs that much for each radian that the paths turn around it.
double detour_at(const Discretisation& discretisation, const Solution& solution, Index node) {
  const Mesh& mesh = discretisation.mesh;
  const Vec<3> gradient = to_vec(solution.gradient[node]);
  double largest = 0;
  for (const Index cell : mesh.topology().cells_at(node)) {
    for (const Index other : mesh.cell(cell)) {
      const Vec<3> edge = to_vec(mesh.point(other)) - to_vec(mesh.point(node));
      const Vec<3> later = to_vec(solution.gradient[other]);
      // The later node's ray comes from this one.
      if (discretisation.medium.is_blocked(cell) ||
          !(later.dot(edge) > threshold::creeping_alignment * later.norm() * edge.norm()))
        continue;
      largest = std::max(largest, (later - gradient).norm() * edge.norm() / 2);
    }
  }
  return largest;
}

/// Data that `where` selects goes on beyond its last node, for a part of the next edge.
void add_ends_of_data(const Discretisation& discretisation, const Source& source, std::span<double> made) {
  const Mesh& mesh = discretisation.mesh;
  std::vector<bool> is_chosen(mesh.node_count(), false);
  for (const Index node : std::get<Source::Simplices>(source.shape).nodes) is_chosen[node] = true;
  const std::vector<Index> facets = boundary_facets(mesh);
  std::vector<std::array<Index, 2>> edges;
  std::vector<Index> cells;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    for (const Index other : std::span(facets).subspan(i - i % mesh.dimension(), mesh.dimension())) {
      if (!is_chosen[facets[i]] || is_chosen[other]) continue;
      cells.push_back(cell_with(mesh, edges.emplace_back(std::array{facets[i], other})));
    }
  }
  std::vector<double> shares(edges.size(), 0);
  std::vector<Point> places(edges.size());
  std::vector<double> holds(edges.size());
  for (int halving = 1; halving <= threshold::data_end_halvings; ++halving) {
    const double step = std::ldexp(1.0, -halving);
    for (std::size_t i = 0; i < edges.size(); ++i)
      places[i] = between(mesh.point(edges[i][0]), mesh.point(edges[i][1]), shares[i] + step);
    source.where->evaluate(mesh, cells, places, holds);
    for (std::size_t i = 0; i < edges.size(); ++i) shares[i] += holds[i] != 0 ? step : 0;
  }
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (discretisation.medium.is_blocked(cells[i])) continue;
    const Vec<3> edge = to_vec(mesh.point(edges[i][1])) - to_vec(mesh.point(edges[i][0]));
    const double missed = shares[i] * step_cost(discretisation.medium.centre_velocity(cells[i]), edge);
    if (missed > std::abs(made[edges[i][0]])) made[edges[i][0]] = missed;
  }
}

}  // namespace

void add_ragged_edges(const Interpolant& interpolant, const Solution& solution, std::span<double> made) {
  const Discretisation& discretisation = interpolant.discretisation();
  if (discretisation.coefficients.may_hide_detail()) {
    for (const Index node : nodes_on_ragged_obstacles(discretisation, solution.u))
      made[node] += detour_at(discretisation, solution, node);
  }
  for (const Source& source : interpolant.initial().sources()) {
    if (source.where && std::holds_alternative<Source::Simplices>(source.shape))
      add_ends_of_data(discretisation, source, made);
  }
}

}  // namespace eikomesh
