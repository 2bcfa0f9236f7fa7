#include "eikomesh/solver/leg.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/carrying.h"
#include "eikomesh/support/large_array.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

void complete_nodes(const Discretisation& discretisation, const InitialFront& initial, Solution& solution) {
  for_each_block(discretisation.mesh.node_count(), [&](Index first, Index last) {
    for (Index node = first; node < last; ++node) {
      if (solution.u[node] < infinity && solution.gradient[node] == Point{}) {
        solution.gradient[node] = gradient_from_cells(discretisation, solution.u, node);
      }
    }
  });
  if (initial.renumbers_sources()) {
    for (Index& source : solution.source) source = initial.listed_source(source);
  }
  for (Index node = 0; node < discretisation.mesh.node_count(); ++node) {
    if (solution.u[node] < infinity && solution.u[node] <= discretisation.options.max_value) continue;
    solution.u[node] = infinity;
    solution.gradient[node] = {};
    solution.source[node] = no_index;
  }
}

/// The cost of the longest edge at a node, in its slowest direction: more than the scheme's error there.
double cost_of_a_cell(const Discretisation& discretisation, Index node) {
  double cost = 0;
  for (const Index cell : discretisation.mesh.topology().cells_at(node)) {
    if (discretisation.medium.is_blocked(cell)) continue;
    const Mat<3> slowness = slowness_matrix(discretisation.medium.centre_velocity(cell));
    for (const Index other : discretisation.mesh.cell(cell)) {
      cost = std::max(
          cost,
          (slowness * (to_vec(discretisation.mesh.point(other)) - to_vec(discretisation.mesh.point(node)))).norm());
    }
  }
  return cost;
}

void warn_of_undercut_data(const Discretisation& discretisation, const InitialFront& initial, Solution& solution) {
  Index count = 0;
  Index worst = no_index;
  double widest_gap = 0;
  for (const InitialFront::Seed& seed : initial.prescribed()) {
    const double gap = seed.arrival.u - solution.u[seed.node];
    if (!(gap > 0) || gap <= cost_of_a_cell(discretisation, seed.node)) continue;
    ++count;
    if (gap > widest_gap) std::tie(worst, widest_gap) = std::pair(seed.node, gap);
  }
  if (count == 0) return;
  solution.warnings.push_back(message("g is not attained at ", count, count == 1 ? " node" : " nodes",
                                      ", where a cheaper path undercuts it; at ", discretisation.mesh.point(worst),
                                      ", u is ", solution.u[worst], " and g is ", solution.u[worst] + widest_gap));
}

}  // namespace

Point gradient_from_cells(const Discretisation& discretisation, const std::vector<double>& u, Index node) {
  const Mesh& mesh = discretisation.mesh;
  Vec<3> sum = Vec<3>::Zero();
  double total = 0;
  for (const Index cell : mesh.topology().cells_at(node)) {
    Weights values{};
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) values[k] = u[mesh.cell(cell)[k]];
    const Vec<3> gradient = to_vec(linear_gradient(mesh, cell, values));
    if (discretisation.medium.is_blocked(cell) || !gradient.allFinite()) continue;
    const double weight = cell_measure(mesh, cell);
    sum += weight * gradient;
    total += weight;
  }
  return total > 0 ? to_point(sum / total) : Point{};
}

std::vector<Index> nodes_around(const Discretisation& discretisation, const std::vector<Point>& points) {
  std::vector<Index> nodes;
  for (const Point& point : points) {
    for (const Location& place : discretisation.locator.locate_all(point)) {
      if (discretisation.medium.is_blocked(place.cell)) continue;
      nodes.insert(nodes.end(), discretisation.mesh.cell(place.cell).begin(),
                   discretisation.mesh.cell(place.cell).end());
    }
  }
  return nodes;
}

Solution solve_leg(const Engine& engine, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                   UpwindGraph* upwind) {
  const Discretisation& discretisation = *engine.discretisation();
  const auto initial = std::make_shared<const InitialFront>(engine.discretisation(), sources);
  const bool carries = std::ranges::any_of(sources, [](const Source& source) { return source.carry.has_value(); });
  UpwindGraph own_graph;
  if (carries && upwind == nullptr) upwind = &own_graph;
  Solution solution = engine.run(initial, nodes_around(discretisation, receivers), upwind);
  assert(std::ssize(solution.u) == discretisation.mesh.node_count() && solution.reader);
  solution.scheme = discretisation.options.scheme;
  reserve_large(solution.f, discretisation.mesh.cell_count());
  solution.f = discretisation.medium.cell_slowness();
  solution.warnings.insert(solution.warnings.begin(), discretisation.warnings.begin(), discretisation.warnings.end());
  complete_nodes(discretisation, *initial, solution);
  warn_of_undercut_data(discretisation, *initial, solution);
  if (!carries) return solution;
  std::vector<std::optional<Field>> fields(sources.size());
  std::ranges::transform(sources, fields.begin(), &Source::carry);
  solution.carried = carry_along_paths(solution, *upwind, fields, Carried::quantity);
  return solution;
}

}  // namespace eikomesh
