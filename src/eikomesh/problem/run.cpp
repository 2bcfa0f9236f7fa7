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

void measure_error(const Field& exact, double max_value, Outcome& outcome) {
  const std::vector<double>& u = outcome.solution.u;
  outcome.exact = exact.at_nodes(outcome.mesh);
  for (std::size_t node = 0; node < u.size(); ++node) {
    if (u[node] == infinity && outcome.exact[node] > max_value) outcome.exact[node] = infinity;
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
  Outcome outcome{.mesh = problem.mesh(&warnings)};
  outcome.mesh_seconds = watch.lap();

  report("solving", 0);
  outcome.sources = problem.sources(outcome.mesh);
  const std::optional<Field> exact = problem.exact(outcome.mesh);
  const Solver solver = problem.solver(outcome.mesh, [report](double fraction) { report("solving", fraction); });
  outcome.solution = Place{problem.path().string()}.blame([&] { return solver.solve(outcome.sources); });
  outcome.solve_seconds = watch.lap();

  outcome.warnings = std::move(warnings);
  outcome.warnings.insert(outcome.warnings.end(), outcome.solution.warnings.begin(), outcome.solution.warnings.end());
  const SolverOptions options = problem.solver_options();
  if ((options.step || options.scale) && solver.scheme() != Scheme::festa_falcone) {
    outcome.warnings.push_back(message("solver.step and solver.scale apply only to festa-falcone, and the scheme is ",
                                       scheme_name(solver.scheme())));
  }
  read_off_receivers(problem, outcome);
  if (exact) measure_error(*exact, options.max_value, outcome);
  return outcome;
}

}  // namespace eikomesh
