#include "eikomesh/solver/engine.h"

#include <algorithm>

#include "eikomesh/marching/node_queue.h"
#include "eikomesh/marching/sweeping/step_and_scale.h"
#include "eikomesh/marching/sweeping/streamlines.h"
#include "eikomesh/marching/sweeping/sweep.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/interpolant.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// A rough u: shortest paths along the edges, at each cell's highest speed.
struct Survey {
  std::vector<Index> order;  ///< The nodes connected to a source, by ascending value.
  double lowest = 0;
  double highest = 0;
};

Survey survey(const Discretisation& discretisation, const InitialFront& initial) {
  const Mesh& mesh = discretisation.mesh;
  std::vector<double> u(mesh.node_count(), infinity);
  std::vector<double> speeds(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) speeds[cell] = fastest_speed(discretisation.medium, cell);
  NodeQueue queue(mesh.node_count());
  for (const InitialFront::Seed& seed : initial.seeds()) queue.push_or_lower(seed.node, u[seed.node] = seed.arrival.u);
  Survey result;
  while (!queue.empty()) {
    const Index node = result.order.emplace_back(queue.pop());
    for (const Index cell : mesh.topology().cells_at(node)) {
      if (discretisation.medium.is_blocked(cell)) continue;
      const double speed = speeds[cell];
      for (const Index other : mesh.cell(cell)) {
        const double candidate = u[node] + distance(mesh.point(node), mesh.point(other)) / speed;
        if (candidate < u[other]) queue.push_or_lower(other, u[other] = candidate);
      }
    }
  }
  if (result.order.empty()) return result;
  result.lowest = u[result.order.front()];
  result.highest = u[result.order.back()];
  for (const InitialFront::Seed& seed : initial.seeds()) result.highest = std::max(result.highest, seed.arrival.u);
  return result;
}

class FestaFalconeEngine : public Engine {
 public:
  explicit FestaFalconeEngine(std::shared_ptr<const Discretisation> shared)
      : Engine(std::move(shared)),
        suggested_(suggest_parameters(*discretisation())),
        step_(discretisation()->options.step.value_or(suggested_.step)),
        reach_(*discretisation(), step_) {}

  Solution run(std::shared_ptr<const InitialFront> initial, std::span<const Index> /*wanted*/,
               UpwindGraph* upwind) const override {
    const Survey rough = survey(*discretisation(), *initial);
    const std::vector<bool> leaked = nodes_off_all_streamlines(*discretisation(), *initial, rough.order);
    const double automatic =
        std::max({suggested_.scale, (rough.highest - rough.lowest) / threshold::usual_scales_in_range, step_});
    const std::optional<double> given = discretisation()->options.scale;
    Attempt attempt = given ? solve_at_given_scale(*initial, rough, leaked, *given)
                            : solve_from_scale(*initial, rough, leaked, automatic);
    if (attempt.lost_share > threshold::harmless_loss &&
        (given.value_or(automatic) < automatic || step_ > suggested_.step)) {
      attempt.solution.warnings.push_back(describe_loss(attempt) + "; raise the scale or shorten the step");
    }
    if (upwind != nullptr) *upwind = attempt.sweep->upwind_graph();
    attempt.solution.reader = std::make_shared<const Interpolant>(discretisation(), std::move(initial));
    return std::move(attempt.solution);
  }

 private:
  struct Attempt {
    Solution solution;
    double scale;
    double lost_share;  ///< See Sweep::lost_share.
    std::shared_ptr<const Sweep> sweep;
  };

  std::string describe_loss(const Attempt& attempt) const {
    return message("with a step of ", step_, " on this mesh, a scale of ", attempt.scale, " takes about ",
                   std::round(100 * attempt.lost_share), "% off u",
                   discretisation()->medium.is_isotropic() ? "" : ", or more");
  }

  Attempt solve_at_given_scale(const InitialFront& initial, const Survey& rough, const std::vector<bool>& leaked,
                               double scale) const {
    const auto check_range = [&](double highest) {
      if (highest - rough.lowest <= threshold::scales_before_underflow * scale) return;
      throw InputError(message("u spans more than ", threshold::scales_before_underflow, " times the scale of ", scale,
                               ", so exp(-u / scale) underflows; raise the scale or leave it out"));
    };
    check_range(rough.highest);
    Attempt attempt = solve_at_scale(initial, rough, leaked, scale);
    if (!discretisation()->lacks_rank) check_range(highest_value(attempt.solution));
    if (attempt.lost_share > threshold::ruinous_loss) {
      throw InputError(describe_loss(attempt) +
                       ", since it is too small beside the time to cross a cell; raise the scale or leave it out");
    }
    return attempt;
  }

  /// Under strong anisotropy the survey is too low. Without full rank, high values are leaks and ask for nothing.
  Attempt solve_from_scale(const InitialFront& initial, const Survey& rough, const std::vector<bool>& leaked,
                           double scale) const {
    Attempt attempt = solve_at_scale(initial, rough, leaked, scale);
    while (!discretisation()->lacks_rank) {
      const double range = bulk_range(attempt.solution, rough.lowest);
      const double excess = range / (threshold::most_scales_in_range * attempt.scale);
      // The factor starts from 1, so that u does not jump, and rises steeply, so that one more solve is enough.
      const double raised = std::min(attempt.scale * std::pow(excess, 4), range / threshold::usual_scales_in_range);
      if (!(raised > attempt.scale)) break;
      attempt = solve_at_scale(initial, rough, leaked, raised);
    }
    return attempt;
  }

  static double highest_value(const Solution& solution) {
    double highest = -infinity;
    for (const double u : solution.u) highest = u < infinity ? std::max(highest, u) : highest;
    return highest;
  }

  /// Twice the mean rise of u, which is its range if it rises evenly.
  static double bulk_range(const Solution& solution, double lowest) {
    double sum = 0;
    for (const double u : solution.u) sum += u < infinity ? u - lowest : 0;
    const double reached = std::max(std::ranges::count_if(solution.u, [](double u) { return u < infinity; }), 1L);
    return std::max(2 * sum / reached, threshold::weight_of_outliers * (highest_value(solution) - lowest));
  }

  Attempt solve_at_scale(const InitialFront& initial, const Survey& rough, const std::vector<bool>& leaked,
                         double scale) const {
    const Discretisation& shared = *discretisation();
    const double step = step_ / scale;
    const double tolerance = shared.options.tolerance.value_or(
        std::max(threshold::fixed_point_tolerance * step / (1 + step), threshold::least_residual));
    const Kruzkov kruzkov{rough.lowest, scale};
    const auto sweep = std::make_shared<Sweep>(shared, reach_, initial, kruzkov, step, rough.order, leaked);
    sweep->run(tolerance);
    const double residual = sweep->residual();
    if (!(residual <= tolerance)) {
      throw ConvergenceError(message("festa-falcone stalled at a residual of ", residual, ", above the tolerance of ",
                                     tolerance, "; raise the tolerance"));
    }
    Solution solution;
    solution.u = sweep->values();
    for (std::size_t node = 0; node < leaked.size(); ++node) {
      solution.u[node] = leaked[node] ? infinity : kruzkov.u_of(solution.u[node]);
    }
    for (const InitialFront::Seed& seed : initial.seeds()) solution.u[seed.node] = seed.arrival.u;
    solution.gradient.resize(leaked.size());
    solution.source = sweep->sources();
    solution.visits_per_node = sweep->visits_per_node();
    solution.fixed_point = FixedPointReport{.step = step_,
                                            .scale = scale,
                                            .residual = residual,
                                            .error_bound = residual * (1 + step) / step,
                                            .step_ratio = step_ / longest_edge(shared.mesh),
                                            .step_limit = shared.step_limit};
    return {std::move(solution), scale, sweep->lost_share(), sweep};
  }

  SuggestedParameters suggested_;
  double step_;
  ReachableSets reach_;
};

}  // namespace

std::shared_ptr<const Engine> make_festa_falcone_engine(std::shared_ptr<const Discretisation> discretisation) {
  return std::make_shared<const FestaFalconeEngine>(std::move(discretisation));
}

}  // namespace eikomesh
