#include "eikomesh/adapt/adapt.h"

#include <algorithm>

#include "eikomesh/adapt/carried_sources.h"
#include "eikomesh/adapt/marking.h"
#include "eikomesh/adapt/thresholds.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh {
namespace {

/// Infinite if no path reaches any of the receivers.
double largest_estimate(const Solution& solution, std::span<const Point> receivers) {
  std::vector<double> at_receivers;
  for (const Point& receiver : receivers)
    at_receivers.push_back(solution.error_estimate_at(receiver).value_or(infinity));
  double largest = receivers.empty() ? 0 : -1;
  for (const double error : receivers.empty() ? solution.error_estimate() : at_receivers) {
    if (error < infinity) largest = std::max(largest, error);
  }
  return largest < 0 ? infinity : largest;
}

/// The refinement that the marks ask for, or a lesser one that keeps to the limit. None if that is not worth a solve.
std::optional<RefinedSources> refine_within_limit(const Mesh& mesh, const std::vector<Source>& sources,
                                                  std::vector<double> halvings, const AdaptOptions& options) {
  const double room = options.max_nodes - mesh.node_count();
  std::vector<int> times(halvings.size());
  // Halving every edge of a cell keeps its shape, which single bisections do not.
  const int unit = mesh.dimension();
  for (bool is_first = true;; is_first = false) {
    double added = 0;
    for (std::size_t cell = 0; cell < times.size(); ++cell) {
      times[cell] = unit * static_cast<int>(std::floor(halvings[cell] / unit + threshold::rounding_up));
      added += (std::exp2(times[cell]) - 1) * mesh.node_count() / mesh.cell_count();
    }
    if (added == 0 || (!is_first && added < threshold::least_last_growth * mesh.node_count())) return std::nullopt;
    if (added <= room) {
      RefinedSources finer = bisect_with_sources(mesh, times, options.fibres, sources);
      if (finer.refinement.mesh.node_count() <= options.max_nodes) return finer;
    }
    for (double& count : halvings) count *= threshold::retreat;
  }
}

}  // namespace

Adapted adapt(const Solver& solver, const std::vector<Source>& sources, const AdaptOptions& options) {
  if (!(options.tolerance > 0 && options.tolerance < infinity))
    throw InputError(message("the tolerance to adapt to is ", options.tolerance, "; it must be positive and finite"));
  if (solver.scheme() == Scheme::festa_falcone) {
    throw InputError(
        "festa-falcone takes one step length on the whole mesh, so the mesh cannot be adapted; use another scheme, or "
        "a smaller mesh size");
  }
  AdaptReport report{.estimate = infinity};
  Adapted best{solver.mesh()};
  Solver present = solver;
  std::vector<Source> starts = sources;
  std::string obstacle;
  double aim = threshold::aimed_share * options.tolerance;
  Stopwatch watch;
  for (int idle_rounds = 0;;) {
    if (options.progress) options.progress(static_cast<int>(report.rounds.size()) + 1, present.mesh().node_count());
    Solution solution = present.solve(starts);
    report.solve_seconds += watch.lap();
    const double error = largest_estimate(solution, options.receivers);
    report.rounds.push_back({present.mesh().node_count(), error});
    report.estimate_seconds += watch.lap();
    report.met = error <= options.tolerance;
    idle_rounds = error < threshold::least_progress * report.estimate ? 0 : idle_rounds + 1;

    std::optional<RefinedSources> finer;
    if (error == infinity) {
      obstacle = "no path reaches any receiver";
    } else if (idle_rounds >= threshold::most_idle_rounds ||
               (idle_rounds > 1 &&
                present.mesh().node_count() > threshold::most_idle_growth * best.mesh.node_count())) {
      obstacle = "it no longer falls as the mesh is refined";
    } else if (!report.met) {
      std::vector<double> halvings = halvings_for(solution, options.receivers, error, aim);
      if (error < threshold::near_miss * options.tolerance || idle_rounds > 0) aim *= threshold::lowered_aim;
      obstacle = std::ranges::max(halvings) == 0
                     ? "the cells where it is made are as small as their coordinates allow"
                     : message("that needs more nodes than the limit of ", options.max_nodes);
      finer = refine_within_limit(present.mesh(), starts, std::move(halvings), options);
    }
    if (error < report.estimate || report.rounds.size() == 1) {
      report.estimate = error;
      best = {present.mesh(), starts, std::move(solution)};
    }
    if (!finer) break;
    starts = std::move(finer->sources);
    report.refine_seconds += watch.lap();
    present = present.refined(finer->refinement);
  }
  report.refine_seconds += watch.lap();
  if (!report.met) {
    best.solution.warnings.push_back(message("the tolerance of ", options.tolerance,
                                             " is not met: the estimated error is ", report.estimate, " with ",
                                             best.mesh.node_count(), " nodes, and ", obstacle));
  }
  best.report = std::move(report);
  return best;
}

}  // namespace eikomesh
