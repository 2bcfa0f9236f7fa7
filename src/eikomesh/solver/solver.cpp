#include "eikomesh/solver/solver.h"

#include <algorithm>

#include "eikomesh/mesh/large_array.h"
#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/parallel.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/engine.h"

namespace eikomesh {

namespace {

/// The mean gradient of u in the reached cells around a node.
Point gradient_from_cells(const Setting& setting, const std::vector<double>& u, Index node) {
  const Mesh& mesh = setting.mesh;
  Vec<3> sum = Vec<3>::Zero();
  double total = 0;
  for (const Index cell : mesh.topology().cells_at(node)) {
    Weights values{};
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) values[k] = u[mesh.cell(cell)[k]];
    const Vec<3> gradient = to_vec(linear_gradient(mesh, cell, values));
    if (setting.medium.is_blocked(cell) || !gradient.allFinite()) continue;
    const double weight = cell_measure(mesh, cell);
    sum += weight * gradient;
    total += weight;
  }
  return total > 0 ? to_point(sum / total) : Point{};
}

void complete_nodes(const Setting& setting, const Start& start, Solution& solution) {
  for_each_block(setting.mesh.node_count(), [&](Index first, Index last) {
    for (Index node = first; node < last; ++node) {
      if (solution.u[node] < infinity && solution.gradient[node] == Point{}) {
        solution.gradient[node] = gradient_from_cells(setting, solution.u, node);
      }
    }
  });
  if (start.renumbers_sources()) {
    for (Index& source : solution.source) source = start.listed_source(source);
  }
  for (Index node = 0; node < setting.mesh.node_count(); ++node) {
    if (solution.u[node] < infinity && solution.u[node] <= setting.options.max_value) continue;
    solution.u[node] = infinity;
    solution.gradient[node] = {};
    solution.source[node] = no_index;
  }
}

/// The cost of the longest edge at a node, in its slowest direction: more than the scheme's error there.
double cost_of_a_cell(const Setting& setting, Index node) {
  double cost = 0;
  for (const Index cell : setting.mesh.topology().cells_at(node)) {
    if (setting.medium.is_blocked(cell)) continue;
    const Mat<3> slowness = slowness_matrix(setting.medium.centre_velocity(cell));
    for (const Index other : setting.mesh.cell(cell)) {
      cost = std::max(cost, (slowness * (to_vec(setting.mesh.point(other)) - to_vec(setting.mesh.point(node)))).norm());
    }
  }
  return cost;
}

void warn_of_undercut_data(const Setting& setting, const Start& start, Solution& solution) {
  Index count = 0;
  Index worst = no_index;
  double widest_gap = 0;
  for (const Start::Seed& seed : start.prescribed()) {
    const double gap = seed.arrival.u - solution.u[seed.node];
    if (!(gap > 0) || gap <= cost_of_a_cell(setting, seed.node)) continue;
    ++count;
    if (gap > widest_gap) std::tie(worst, widest_gap) = std::pair(seed.node, gap);
  }
  if (count == 0) return;
  solution.warnings.push_back(message("g is not attained at ", count, count == 1 ? " node" : " nodes",
                                      ", where a cheaper path undercuts it; at ", setting.mesh.point(worst), ", u is ",
                                      solution.u[worst], " and g is ", solution.u[worst] + widest_gap));
}

std::vector<Index> nodes_around(const Setting& setting, const std::vector<Point>& points) {
  std::vector<Index> nodes;
  for (const Point& point : points) {
    for (const Location& place : setting.locator.locate_all(point)) {
      if (setting.medium.is_blocked(place.cell)) continue;
      nodes.insert(nodes.end(), setting.mesh.cell(place.cell).begin(), setting.mesh.cell(place.cell).end());
    }
  }
  return nodes;
}

}  // namespace

Solver::Solver(const Mesh& mesh, const Medium& medium, const SolverOptions& options) {
  auto setting = std::make_shared<const Setting>(mesh, Coefficients(mesh, medium), options);
  const bool published = setting->options.scheme == Scheme::festa_falcone;
  const auto make = published               ? make_festa_falcone_engine
                    : setting->follows_flow ? make_flow_engine
                                            : make_marching_engine;
  engine_ = make(std::move(setting));
}

Solution Solver::solve(const std::vector<Source>& sources) const { return solve_until(sources, {}); }

Solution Solver::solve_until(const std::vector<Source>& sources, const std::vector<Point>& receivers) const {
  const Setting& setting = *engine_->setting();
  const auto start = std::make_shared<const Start>(engine_->setting(), sources);
  Solution solution = engine_->run(start, nodes_around(setting, receivers));
  solution.scheme = scheme();
  reserve_large(solution.f, setting.mesh.cell_count());
  solution.f = setting.medium.cell_slowness();
  solution.warnings.insert(solution.warnings.begin(), setting.warnings.begin(), setting.warnings.end());
  complete_nodes(setting, *start, solution);
  warn_of_undercut_data(setting, *start, solution);
  setting.report_progress(1);
  return solution;
}

const Mesh& Solver::mesh() const { return engine_->setting()->mesh; }

Scheme Solver::scheme() const { return engine_->setting()->options.scheme; }

Solution solve(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources,
               const SolverOptions& options) {
  return Solver(mesh, medium, options).solve(sources);
}

}  // namespace eikomesh
