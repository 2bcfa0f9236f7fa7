#include "eikomesh/problem/run.h"

#include "eikomesh/support/place.h"
#include "eikomesh/support/spelling.h"
#include "eikomesh/support/stopwatch.h"

namespace eikomesh {

namespace {

void warn_of_receivers(std::vector<std::string> names, std::string_view state, Warnings& warnings) {
  constexpr std::size_t most_named = 5;
  if (names.empty()) return;
  const bool several = names.size() > 1;
  if (names.size() > most_named + 1) {
    names[most_named] = message(names.size() - most_named, " more");
    names.resize(most_named + 1);
  }
  warnings.push_back(
      message(several ? "receivers " : "receiver ", list_of(names, "and"), several ? " are " : " is ", state));
}

void read_off_receivers(const Problem& problem, Outcome& outcome) {
  std::vector<std::string> outside;
  std::vector<std::string> unreached;
  for (const Receiver& receiver : problem.receivers()) {
    const std::optional<double> u = outcome.solution.at(receiver.point);
    if (!u || *u == infinity)
      (u ? unreached : outside).push_back(message("\"", receiver.name, "\" at ", receiver.point));
    outcome.arrivals.push_back(u);
  }
  warn_of_receivers(std::move(outside), "outside the mesh", outcome.warnings);
  warn_of_receivers(std::move(unreached), "not reached by any path", outcome.warnings);
}

void adapt_outcome(const Problem& problem, const Solver& solver, const std::function<void(int, Index)>& progress,
                   Outcome& outcome) {
  AdaptOptions options = problem.adapt_options(outcome.mesh);
  options.progress = progress;
  Adapted adapted = Place{problem.path().string()}.blame([&] { return adapt(solver, outcome.sources, options); });
  outcome.mesh = adapted.mesh;
  outcome.sources = std::move(adapted.sources);
  outcome.solution = std::move(adapted.solution);
  outcome.mesh_seconds += adapted.report.refine_seconds;
  outcome.solve_seconds += adapted.report.solve_seconds;
  outcome.estimate_seconds += adapted.report.estimate_seconds;
  outcome.adapt = std::move(adapted.report);
}

void estimate_error(const Problem& problem, Outcome& outcome) {
  Stopwatch watch;
  // The estimate samples the fields at new places. A fault there casts doubt on the result, but must not lose it.
  try {
    outcome.estimate = estimate_norms(outcome.solution);
  } catch (const InputError& error) {
    outcome.warnings.push_back(message("the error cannot be estimated: ", error.what()));
    return;
  }
  for (const Receiver& receiver : problem.receivers())
    outcome.arrival_estimates.push_back(outcome.solution.error_estimate_at(receiver.point));
  // An adapted mesh is judged by its tolerance.
  if (const auto warning = outcome.adapt ? std::nullopt : accuracy_warning(outcome.solution))
    outcome.warnings.push_back(*warning);
  outcome.estimate_seconds += watch.lap();
}

void measure_error(const Field& exact, double max_value, Outcome& outcome) {
  const std::vector<double>& u = outcome.solution.u;
  outcome.exact = exact.at_nodes(outcome.mesh);
  for (std::size_t node = 0; node < u.size(); ++node) {
    // A formula for a reflected wave goes on beyond the reflector, where there is none.
    const bool is_beyond = outcome.solution.incident && outcome.solution.incident->u[node] == infinity;
    if (u[node] == infinity && (is_beyond || std::abs(outcome.exact[node]) > max_value)) outcome.exact[node] = infinity;
  }
  outcome.error = error_norms(outcome.mesh, u, outcome.exact);
  if (outcome.error->mismatched == 0) return;
  const Index node = outcome.error->first_mismatch;
  outcome.warnings.push_back(message("the error norms leave out ", outcome.error->mismatched,
                                     " nodes where u and exact.u are not both finite, such as ",
                                     outcome.mesh.point(node), ", where u is ", u[node], " and exact.u is ",
                                     outcome.exact[node]));
}

}  // namespace

Outcome run(const Problem& problem, const Progress& progress) {
  const auto report = [progress](std::string_view stage, double fraction) {
    if (progress) progress(stage, fraction);
  };
  problem.require_sources();
  Warnings warnings = problem.warnings();

  report("meshing", 0);
  Stopwatch watch;
  std::vector<FoundCurve> found;
  Outcome outcome{.mesh = problem.adapts() ? problem.fitted_mesh(found, &warnings)
                                           : problem.mesh(&warnings, [&] { report("meshing", 0); }),
                  .found_curves = std::move(found)};
  outcome.mesh_seconds = watch.lap();

  report("solving", 0);
  outcome.sources = problem.sources(outcome.mesh);
  std::optional<Field> exact = problem.exact(outcome.mesh);
  // A solution keeps its solver's options, and may outlive this call.
  const auto shown = std::make_shared<std::string>("solving");
  const Solver solver = problem.solver(outcome.mesh, [report, shown](double fraction) { report(*shown, fraction); });
  if (problem.adapts()) {
    outcome.solve_seconds = watch.lap();
    adapt_outcome(
        problem, solver,
        [&](int round, Index nodes) { report(*shown = message("round ", round, ", ", nodes, " nodes"), 0); }, outcome);
    exact = problem.exact(outcome.mesh);
  } else {
    outcome.solution = Place{problem.path().string()}.blame([&] { return solver.solve(outcome.sources); });
    outcome.solve_seconds = watch.lap();
  }

  outcome.warnings = std::move(warnings);
  outcome.warnings.insert(outcome.warnings.end(), outcome.solution.warnings.begin(), outcome.solution.warnings.end());
  const SolverOptions options = problem.solver_options();
  if ((options.step || options.scale) && solver.scheme() != Scheme::festa_falcone) {
    outcome.warnings.push_back(message("solver.step and solver.scale apply only to festa-falcone, and the scheme is ",
                                       scheme_name(solver.scheme())));
  }
  read_off_receivers(problem, outcome);
  if (problem.wants_estimate()) {
    report("estimating", 0);
    estimate_error(problem, outcome);
  }
  if (exact) measure_error(*exact, options.max_value, outcome);
  return outcome;
}

}  // namespace eikomesh
