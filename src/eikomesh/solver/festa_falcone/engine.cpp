#include "eikomesh/solver/engine.h"

#include <algorithm>

#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/festa_falcone/step.h"
#include "eikomesh/solver/festa_falcone/streamlines.h"
#include "eikomesh/solver/festa_falcone/sweep.h"
#include "eikomesh/solver/node_queue.h"
#include "eikomesh/solver/reader.h"

namespace eikomesh {

namespace {

/// A rough u: shortest paths along the edges, at each cell's highest speed.
struct Survey {
  std::vector<Index> order;  ///< The nodes connected to a source, by ascending value.
  double lowest = 0;
  double highest = 0;
};

Survey survey(const Setting& setting, const Start& start) {
  const Mesh& mesh = setting.mesh;
  std::vector<double> u(mesh.node_count(), infinity);
  NodeQueue queue(mesh.node_count());
  for (const Start::Seed& seed : start.seeds()) queue.offer(seed.node, u[seed.node] = seed.arrival.u);
  Survey result;
  while (!queue.empty()) {
    const Index node = result.order.emplace_back(queue.pop());
    for (const Index cell : mesh.topology().cells_at(node)) {
      if (setting.medium.is_blocked(cell)) continue;
      const double speed = setting.medium.centre_velocity(cell).diagonal().maxCoeff();
      for (const Index other : mesh.cell(cell)) {
        const double candidate = u[node] + distance(mesh.point(node), mesh.point(other)) / speed;
        if (candidate < u[other]) queue.offer(other, u[other] = candidate);
      }
    }
  }
  if (result.order.empty()) return result;
  result.lowest = u[result.order.front()];
  result.highest = u[result.order.back()];
  for (const Start::Seed& seed : start.seeds()) result.highest = std::max(result.highest, seed.arrival.u);
  return result;
}

/// The power of ten that brings a range of u into [0.5, 5).
double scale_for(double range) { return range > 0 ? std::pow(10.0, std::floor(std::log10(2 * range))) : 1; }

class FestaFalconeEngine : public Engine {
 public:
  explicit FestaFalconeEngine(std::shared_ptr<const Setting> shared)
      : Engine(std::move(shared)), step_(choose_step(*setting())), reach_(*setting(), step_) {}

  Solution run(std::shared_ptr<const Start> start, std::span<const Index> /*wanted*/) const override {
    const std::optional<double> given_scale = setting()->options.scale;
    const Survey rough = survey(*setting(), *start);
    const std::vector<bool> leaked = nodes_off_all_streamlines(*setting(), *start, rough.order);
    double scale = given_scale.value_or(scale_for(rough.highest - rough.lowest));
    Solution solution = solve_at_scale(*start, rough, leaked, scale);
    // Under strong anisotropy the survey is too low. Without full rank, high values are leaks and ask for nothing.
    while (!setting()->lacks_rank) {
      const double range = highest_value(solution) - rough.lowest;
      if (given_scale && std::max(range, rough.highest - rough.lowest) > 500 * scale) {
        throw InputError(message("u spans more than 500 times the scale of ", scale,
                                 ", so exp(-u / scale) underflows; raise the scale or leave it out"));
      }
      if (given_scale || range < 50 * scale) break;
      scale = scale_for(range);
      solution = solve_at_scale(*start, rough, leaked, scale);
    }
    solution.reader = std::make_shared<const Reader>(setting(), std::move(start));
    return solution;
  }

 private:
  static double highest_value(const Solution& solution) {
    double highest = -infinity;
    for (const double u : solution.u) highest = u < infinity ? std::max(highest, u) : highest;
    return highest;
  }

  Solution solve_at_scale(const Start& start, const Survey& rough, const std::vector<bool>& leaked,
                          double scale) const {
    const Setting& shared = *setting();
    const double step = step_ / scale;
    const double tolerance = shared.options.tolerance.value_or(std::max(1e-7 * step / (1 + step), 1e-14));
    Sweep sweep(shared, reach_, start, {rough.lowest, scale, step}, rough.order, leaked);
    sweep.run(tolerance);
    const double residual = sweep.residual();
    if (!(residual <= tolerance)) {
      throw ConvergenceError(message("festa-falcone stalled at a residual of ", residual, ", above the tolerance of ",
                                     tolerance, "; raise the tolerance"));
    }
    Solution solution;
    solution.u = sweep.values();
    for (std::size_t node = 0; node < leaked.size(); ++node) {
      solution.u[node] = leaked[node] ? infinity : rough.lowest - scale * std::log(solution.u[node]);
    }
    for (const Start::Seed& seed : start.seeds()) solution.u[seed.node] = seed.arrival.u;
    solution.gradient.resize(leaked.size());
    solution.source = sweep.sources();
    solution.visits_per_node = sweep.visits_per_node();
    solution.fixed_point = FixedPointReport{.step = step_,
                                            .scale = scale,
                                            .residual = residual,
                                            .error_bound = residual * (1 + step) / step,
                                            .step_ratio = step_ / longest_edge(shared.mesh),
                                            .step_limit = shared.step_limit};
    return solution;
  }

  double step_;
  Reach reach_;
};

}  // namespace

std::shared_ptr<const Engine> make_festa_falcone_engine(std::shared_ptr<const Setting> setting) {
  return std::make_shared<const FestaFalconeEngine>(std::move(setting));
}

}  // namespace eikomesh
