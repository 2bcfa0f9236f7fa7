#include "eikomesh/analysis/table.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/analysis/path.h"
#include "eikomesh/analysis/shot_pipeline.h"
#include "eikomesh/solver/adjoint/adjoint.h"
#include "eikomesh/solver/interpolant.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// How a segment's time grows with f, relative to both: 1, unless a drift does part of the work (mathematics.md,
/// equation 49).
double elasticity_of(const SampledMedium& medium, const Path& path, std::size_t segment) {
  if (!medium.has_drift()) return 1;
  const LocalCost cost = medium.centre_cost(path.cells[segment]);
  const Vec<3> step = to_vec(path.points[segment]) - to_vec(path.points[segment + 1]);
  const double slack = 1 - (medium.centre_velocity(path.cells[segment]) * cost.one_form).squaredNorm();
  return step.isZero(0) ? 1 : cost(step) / (cost.slowness * step).norm() / slack;
}

std::vector<Sensitivity> sensitivities_of(const Path& path, const Solution& solution) {
  std::vector<Sensitivity> parts;
  for (std::size_t i = 0; i < path.cells.size(); ++i) {
    parts.push_back({path.cells[i], elasticity_of(solution.reader->discretisation().medium, path, i) *
                                        (path.costs[i] - path.costs[i + 1]) / solution.f[path.cells[i]]});
  }
  std::ranges::stable_sort(parts, {}, &Sensitivity::cell);
  std::vector<Sensitivity> row;
  for (const Sensitivity& part : parts) {
    if (!row.empty() && row.back().cell == part.cell) {
      row.back().value += part.value;
    } else if (part.value != 0) {
      row.push_back(part);
    }
  }
  return row;
}

void add_sensitivities(const Solution& solution, const Source& source, const std::vector<Point>& receivers,
                       Shot& shot) {
  const std::vector<Path> paths = trace_paths(solution, receivers);
  for (const Path& path : paths) shot.sensitivities.push_back(sensitivities_of(path, solution));
  for (std::string& warning : path_warnings(paths, shot.times)) {
    shot.warnings.push_back(message("source '", source.name, "': ", warning));
  }
}

Shot shot_with_rows(AdjointSolve& solved) {
  Shot shot{.times = solved.times(), .warnings = solved.warnings()};
  for (Index receiver = 0; receiver < std::ssize(shot.times); ++receiver) {
    std::vector<Sensitivity>& row = shot.sensitivities.emplace_back();
    const std::pair weight(receiver, 1.0);
    for (const auto& [column, value] : solved.pass({&weight, 1}).by_values) row.push_back({column, value});
  }
  return shot;
}

}  // namespace

void Table::append(const Shot& shot) {
  ++source_count;
  receiver_count = static_cast<Index>(shot.times.size());
  times.insert(times.end(), shot.times.begin(), shot.times.end());
  for (const std::string& warning : shot.warnings) {
    if (std::ranges::find(warnings, warning) == warnings.end()) warnings.push_back(warning);
  }
}

Shot shoot(const Solver& solver, const Source& source, const std::vector<Point>& receivers, bool with_sensitivities,
           Solution* field) {
  Solution solution = field != nullptr ? solver.solve({source}) : solver.solve_until({source}, receivers);
  Shot shot{.warnings = solution.warnings};
  for (const Point& receiver : receivers) shot.times.push_back(solution.at(receiver).value_or(std::nan("")));
  if (with_sensitivities) add_sensitivities(solution, source, receivers, shot);
  if (field != nullptr) *field = std::move(solution);
  return shot;
}

void shoot_each(const Solver& solver, const std::vector<Source>& sources, const std::vector<Index>& chosen,
                const std::vector<Point>& receivers, bool with_sensitivities,
                const std::function<void(Index source, Shot shot)>& take, const TableOptions& options) {
  std::optional<Adjoint> adjoint;
  if (with_sensitivities && options.derivative == Derivative::scheme) adjoint.emplace(solver, Unknowns{});
  const auto work = [&](Index number, const Source& source,
                        const std::function<void(const Solution&)>& show) -> InTurn {
    Solution field;
    Shot shot;
    if (!adjoint || options.on_field)
      shot = shoot(solver, source, receivers, with_sensitivities && !adjoint, options.on_field ? &field : nullptr);
    if (options.on_field) show(field);
    if (adjoint) adjoint->solve(source, receivers, [&](AdjointSolve& solved) { shot = shot_with_rows(solved); });
    return [&take, number, shot = std::move(shot)]() mutable { take(number, std::move(shot)); };
  };
  for_each_shot(solver, sources, chosen, receivers, options, work);
}

void shoot_each(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                bool with_sensitivities, const std::function<void(Index source, Shot shot)>& take,
                const TableOptions& options) {
  shoot_each(solver, sources, numbers_of(sources), receivers, with_sensitivities, take, options);
}

Table travel_times(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                   const TableOptions& options) {
  Table table{.receiver_count = static_cast<Index>(receivers.size())};
  const auto take = [&](Index, const Shot& shot) { table.append(shot); };
  shoot_each(solver, sources, receivers, false, take, options);
  return table;
}

}  // namespace eikomesh
