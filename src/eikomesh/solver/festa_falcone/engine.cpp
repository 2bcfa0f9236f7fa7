#include "eikomesh/solver/engine.h"

#include <algorithm>
#include <numbers>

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
  std::vector<double> speeds(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) speeds[cell] = fastest_speed(setting.medium, cell);
  NodeQueue queue(mesh.node_count());
  for (const Start::Seed& seed : start.seeds()) queue.offer(seed.node, u[seed.node] = seed.arrival.u);
  Survey result;
  while (!queue.empty()) {
    const Index node = result.order.emplace_back(queue.pop());
    for (const Index cell : mesh.topology().cells_at(node)) {
      if (setting.medium.is_blocked(cell)) continue;
      const double speed = speeds[cell];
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

/// The automatic scale is at least the range of u over this. The paper's tests reach a little over 2, and u's error
/// grows with the ratio.
constexpr double usual_scales_in_range = 3;

/// A solution that spans more scales than this is computed again, with a larger one. A second solve doubles the time,
/// so it is kept for a survey that would double the error.
constexpr double most_scales_in_range = 6;

/// The highest values count for this share of themselves in that span. A node on Sigma_0 that no path reaches is some
/// 14 scales high at any scale, and must not ask for a larger one.
constexpr double weight_of_outliers = 0.1;

/// exp(-745) is 0 in double precision, and the survey is rough.
constexpr double scales_before_underflow = 500;

/// The share of u that a given step or scale may cost without a warning: what the defaults cost at 25 cells a side.
constexpr double harmless_loss = 0.02;

/// 1 - ln 2, where a step costs as much as the scale. The paper's coarsest mesh loses a third of this.
constexpr double ruinous_loss = 1 - std::numbers::ln2;

class FestaFalconeEngine : public Engine {
 public:
  explicit FestaFalconeEngine(std::shared_ptr<const Setting> shared)
      : Engine(std::move(shared)),
        suggested_(suggest_parameters(*setting())),
        step_(setting()->options.step.value_or(suggested_.step)),
        reach_(*setting(), step_) {}

  Solution run(std::shared_ptr<const Start> start, std::span<const Index> /*wanted*/) const override {
    const Survey rough = survey(*setting(), *start);
    const std::vector<bool> leaked = nodes_off_all_streamlines(*setting(), *start, rough.order);
    const double automatic =
        std::max({suggested_.scale, (rough.highest - rough.lowest) / usual_scales_in_range, step_});
    const std::optional<double> given = setting()->options.scale;
    Attempt attempt = given ? solve_at_given_scale(*start, rough, leaked, *given)
                            : solve_from_scale(*start, rough, leaked, automatic);
    if (attempt.lost_share > harmless_loss && (given.value_or(automatic) < automatic || step_ > suggested_.step)) {
      attempt.solution.warnings.push_back(describe_loss(attempt) + "; raise the scale or shorten the step");
    }
    attempt.solution.reader = std::make_shared<const Reader>(setting(), std::move(start));
    return std::move(attempt.solution);
  }

 private:
  struct Attempt {
    Solution solution;
    double scale;
    double lost_share;  ///< See Sweep::lost_share.
  };

  std::string describe_loss(const Attempt& attempt) const {
    return message("with a step of ", step_, " on this mesh, a scale of ", attempt.scale, " takes about ",
                   std::round(100 * attempt.lost_share), "% off u",
                   setting()->medium.is_isotropic() ? "" : ", or more");
  }

  Attempt solve_at_given_scale(const Start& start, const Survey& rough, const std::vector<bool>& leaked,
                               double scale) const {
    const auto check_range = [&](double highest) {
      if (highest - rough.lowest <= scales_before_underflow * scale) return;
      throw InputError(message("u spans more than ", scales_before_underflow, " times the scale of ", scale,
                               ", so exp(-u / scale) underflows; raise the scale or leave it out"));
    };
    check_range(rough.highest);
    Attempt attempt = solve_at_scale(start, rough, leaked, scale);
    if (!setting()->lacks_rank) check_range(highest_value(attempt.solution));
    if (attempt.lost_share > ruinous_loss) {
      throw InputError(describe_loss(attempt) +
                       ", since it is too small beside the time to cross a cell; raise the scale or leave it out");
    }
    return attempt;
  }

  /// Under strong anisotropy the survey is too low. Without full rank, high values are leaks and ask for nothing.
  Attempt solve_from_scale(const Start& start, const Survey& rough, const std::vector<bool>& leaked,
                           double scale) const {
    Attempt attempt = solve_at_scale(start, rough, leaked, scale);
    while (!setting()->lacks_rank) {
      const double range = bulk_range(attempt.solution, rough.lowest);
      const double excess = range / (most_scales_in_range * attempt.scale);
      // The factor starts from 1, so that u does not jump, and rises steeply, so that one more solve is enough.
      const double raised = std::min(attempt.scale * std::pow(excess, 4), range / usual_scales_in_range);
      if (!(raised > attempt.scale)) break;
      attempt = solve_at_scale(start, rough, leaked, raised);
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
    return std::max(2 * sum / reached, weight_of_outliers * (highest_value(solution) - lowest));
  }

  Attempt solve_at_scale(const Start& start, const Survey& rough, const std::vector<bool>& leaked, double scale) const {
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
    return {std::move(solution), scale, sweep.lost_share()};
  }

  SuggestedParameters suggested_;
  double step_;
  Reach reach_;
};

}  // namespace

std::shared_ptr<const Engine> make_festa_falcone_engine(std::shared_ptr<const Setting> setting) {
  return std::make_shared<const FestaFalconeEngine>(std::move(setting));
}

}  // namespace eikomesh
