#include "eikomesh/problem/study.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/analysis/convergence.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

void sort_sizes(std::vector<double>& sizes) {
  if (sizes.empty()) throw InputError("a convergence study needs at least one mesh size");
  for (const double size : sizes) {
    if (!(size > 0 && size < infinity)) throw InputError(message("the mesh size ", size, " is not a positive number"));
  }
  std::ranges::sort(sizes, std::greater());
  if (const auto twice = std::ranges::adjacent_find(sizes); twice != sizes.end()) {
    throw InputError(message("the mesh size ", *twice, " is given twice"));
  }
}

/// Runs a study's levels, and gathers their warnings: one that several levels share is given once.
class LevelRunner {
 public:
  LevelRunner(const Problem& problem, const Progress& progress, Warnings& warnings)
      : problem_(problem), progress_(progress), warnings_(warnings), seen_(problem.warnings()) {
    warnings_ = problem.warnings();
  }

  Outcome solve(double size) {
    Outcome outcome = run(problem_.with_mesh_size(size), [&](std::string_view stage, double fraction) {
      if (progress_) progress_(message("size ", size, ": ", stage), fraction);
    });
    // Coarse levels are meant to be wrong, and the table shows by how much.
    if (const auto warning = outcome.estimate ? accuracy_warning(outcome.solution) : std::nullopt)
      std::erase(outcome.warnings, *warning);
    for (const std::string& warning : outcome.warnings) note(size, warning);
    return outcome;
  }

  void note(double size, const std::string& warning) {
    if (std::ranges::count(seen_, warning) > 0) return;
    seen_.push_back(warning);
    warnings_.push_back(message("at size ", size, ": ", warning));
  }

 private:
  const Problem& problem_;
  const Progress& progress_;
  Warnings& warnings_;
  Warnings seen_;
};

double order_over(std::span<const Level> levels, double ErrorNorms::*norm) {
  std::vector<double> sizes;
  std::vector<double> errors;
  for (const Level& level : levels) {
    sizes.push_back(level.size);
    errors.push_back(level.error.*norm);
  }
  return observed_order(sizes, errors);
}

void fill_in_orders(Study& study) {
  const std::span<const Level> levels = study.levels;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const auto pair = i == 0 ? levels.first(1) : levels.subspan(i - 1, 2);
    study.levels[i].order_l1 = order_over(pair, &ErrorNorms::l1);
    study.levels[i].order_linf = order_over(pair, &ErrorNorms::linf);
  }
  study.order_l1 = order_over(levels, &ErrorNorms::l1);
  study.order_linf = order_over(levels, &ErrorNorms::linf);
}

}  // namespace

std::vector<double> halving_sizes(const Problem& problem, int levels) {
  std::vector<double> sizes(std::max(levels, 0));
  for (int level = 0; level < levels; ++level) sizes[level] = std::ldexp(problem.mesh_size(), -level);
  return sizes;
}

Study converge(const Problem& problem, std::vector<double> sizes, const Progress& progress) {
  problem.require_sources();
  sort_sizes(sizes);
  Study study{.levels = std::vector<Level>(sizes.size())};
  LevelRunner runner(problem, progress, study.warnings);

  if (problem.adapts()) study.warnings.emplace_back("a convergence study refines uniformly, so [adapt] is not used");
  std::optional<Outcome> reference;
  if (!problem.has_exact()) {
    study.reference_size = sizes.back() / 2;
    reference = runner.solve(*study.reference_size);
  }
  for (std::size_t i = sizes.size(); i-- > 0;) {
    Outcome outcome = runner.solve(sizes[i]);
    if (reference) {
      const std::vector<double> finer = sample_at_nodes(reference->mesh, reference->solution, outcome.mesh);
      outcome.error = error_norms(outcome.mesh, outcome.solution.u, finer);
      if (outcome.error->mismatched > 0) {
        runner.note(sizes[i], message("the error norms leave out ", outcome.error->mismatched,
                                      " nodes that only one of this level and the finer one reaches, such as ",
                                      outcome.mesh.point(outcome.error->first_mismatch)));
      }
    }
    study.levels[i] = {.size = sizes[i],
                       .nodes = outcome.mesh.node_count(),
                       .cells = outcome.mesh.cell_count(),
                       .error = *outcome.error,
                       .mesh_seconds = outcome.mesh_seconds,
                       .solve_seconds = outcome.solve_seconds,
                       .scheme = outcome.solution.scheme,
                       .visits_per_node = outcome.solution.visits_per_node,
                       .fixed_point = outcome.solution.fixed_point,
                       .first_order_share = outcome.solution.first_order_share,
                       .estimate = outcome.estimate,
                       .estimate_seconds = outcome.estimate_seconds};
  }
  fill_in_orders(study);
  return study;
}

}  // namespace eikomesh
