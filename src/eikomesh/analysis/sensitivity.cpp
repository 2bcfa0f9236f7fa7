#include "eikomesh/analysis/sensitivity.h"

#include <cmath>
#include <limits>

#include "eikomesh/analysis/shot_pipeline.h"
#include "eikomesh/solver/adjoint/adjoint.h"
#include "eikomesh/solver/engine.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

void check_observations(std::size_t pairs, std::span<const double> observed, std::span<const double> weights) {
  const auto check_size = [&](std::size_t size, std::string_view name) {
    if (size == pairs) return;
    throw InputError(message("there are ", size, " ", name, " for ", pairs, " pairs of a source and a receiver"));
  };
  check_size(observed.size(), "observed times");
  if (!weights.empty()) check_size(weights.size(), "weights");
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    const double weight = weights.empty() ? 1 : weights[pair];
    if (!(weight >= 0 && weight < infinity)) {
      throw InputError(message("weight ", pair, " is ", weight, "; it must be finite and not negative"));
    }
    if (weight > 0 && std::isinf(observed[pair])) {
      throw InputError(message("observed time ", pair, " is ", observed[pair], "; give NaN to leave it out"));
    }
  }
}

struct Residuals {
  double misfit = 0;
  std::vector<std::pair<Index, double>> weighted;  ///< For each receiver that counts.
};

struct Comparison {
  const std::vector<Point>& receivers;
  std::span<const double> observed;
  std::span<const double> weights;

  Residuals residuals_of(Index source, std::span<const double> times) const {
    Residuals found;
    for (Index receiver = 0; receiver < std::ssize(receivers); ++receiver) {
      const std::size_t pair = source * receivers.size() + receiver;
      const double weight = weights.empty() ? 1 : weights[pair];
      if (weight == 0 || std::isnan(observed[pair])) continue;
      const double residual = times[receiver] - observed[pair];
      if (!std::isfinite(residual)) {
        throw InputError(message("receiver ", receiver, " at ", receivers[receiver], " is ",
                                 std::isnan(residual) ? "outside the mesh" : "not reached", " for source ", source,
                                 "; give the pair the weight 0"));
      }
      found.misfit += weight * residual * residual / 2;
      found.weighted.emplace_back(receiver, weight * residual);
    }
    return found;
  }
};

void add_shot(const Shot& shot, const Residuals& residuals, Misfit& result) {
  result.table.append(shot);
  result.value += residuals.misfit;
  double& by_start = result.by_start_values.emplace_back();
  for (const auto& entry : residuals.weighted) by_start += entry.second;
}

Misfit misfit_of_scheme(const Solver& solver, const std::vector<Source>& sources, const Comparison& comparison,
                        const TableOptions& options) {
  Adjoint adjoint(solver, options.unknowns);
  Misfit result{.table = {.receiver_count = static_cast<Index>(comparison.receivers.size())}};
  std::vector<double> by_values(adjoint.parameters().count(), 0);
  const auto work = [&](Index number, const Source& source, const std::function<void(const Solution&)>& show) {
    if (options.on_field) show(solver.solve({source}));
    InTurn add;
    adjoint.solve(source, comparison.receivers, [&](AdjointSolve& solved) {
      const Residuals residuals = comparison.residuals_of(number, solved.times());
      add = [&, residuals, shot = Shot{.times = solved.times(), .warnings = solved.warnings()},
             found = solved.pass(residuals.weighted)] {
        add_shot(shot, residuals, result);
        for (const auto& [value, slope] : found.by_values) by_values[value] += slope;
        if (options.unknowns.sources) result.by_places.push_back(found.by_place);
      };
    });
    return add;
  };
  for_each_shot(solver, sources, numbers_of(sources), comparison.receivers, options, work);

  Index first = 0;
  for (const Index last : adjoint.parameters().ends()) {
    const bool is_anisotropy = result.by_anisotropy.size() < adjoint.parameters().anisotropy_fields();
    std::vector<double>& field = first == 0 && options.unknowns.rate ? result.gradient
                                 : is_anisotropy                     ? result.by_anisotropy.emplace_back()
                                                                     : result.by_drift.emplace_back();
    field.assign(by_values.begin() + std::exchange(first, last), by_values.begin() + last);
  }
  return result;
}

}  // namespace

Jacobian assemble_jacobian(std::span<const Shot> shots, Index cell_count) {
  Eigen::Index rows = 0;
  Eigen::Index entries = 0;
  for (const Shot& shot : shots) {
    if (shot.sensitivities.size() != shot.times.size()) throw InputError("a shot was made without sensitivities");
    rows += std::ssize(shot.times);
    for (const auto& row : shot.sensitivities) entries += std::ssize(row);
  }
  if (std::max(rows, entries) > std::numeric_limits<Jacobian::StorageIndex>::max()) {
    throw Error(message("the Jacobian would have ", rows, " rows and ", entries, " entries; split the sources up"));
  }

  Jacobian jacobian(rows, cell_count);
  jacobian.reserve(entries);
  Eigen::Index number = 0;
  for (const Shot& shot : shots) {
    for (const auto& row : shot.sensitivities) {
      jacobian.startVec(number);
      Index previous = no_index;
      for (const Sensitivity& entry : row) {
        if (entry.cell <= previous || entry.cell >= cell_count) {
          throw InputError(message("row ", number, " names cell ", entry.cell, " out of order or out of range"));
        }
        jacobian.insertBack(number, entry.cell) = entry.value;
        previous = entry.cell;
      }
      ++number;
    }
  }
  jacobian.finalize();
  return jacobian;
}

LinearizedTable linearize(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                          const TableOptions& options) {
  Table table{.receiver_count = static_cast<Index>(receivers.size())};
  std::vector<Shot> shots;
  const auto take = [&](Index, Shot shot) {
    table.append(shot);
    shots.push_back(std::move(shot));
  };
  shoot_each(solver, sources, receivers, true, take, options);
  return {std::move(table), assemble_jacobian(shots, jacobian_layout(solver, options.derivative).count)};
}

Misfit misfit(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
              std::span<const double> observed, std::span<const double> weights, const TableOptions& options) {
  check_observations(sources.size() * receivers.size(), observed, weights);
  const Comparison comparison{receivers, observed, weights};
  if (options.derivative == Derivative::scheme) return misfit_of_scheme(solver, sources, comparison, options);
  const auto [rate, anisotropy, drift, places] = options.unknowns;
  if (anisotropy || drift || places) throw InputError("the ray's derivative is by f alone; use the scheme's");
  Misfit result{.gradient = std::vector<double>(solver.mesh().cell_count()),
                .table = {.receiver_count = static_cast<Index>(receivers.size())}};
  // Shots come in order, so the sums round alike on any number of threads.
  const auto take = [&](Index source, const Shot& shot) {
    const Residuals residuals = comparison.residuals_of(source, shot.times);
    add_shot(shot, residuals, result);
    for (const auto& [receiver, weighted] : residuals.weighted) {
      for (const Sensitivity& entry : shot.sensitivities[receiver])
        result.gradient[entry.cell] += weighted * entry.value;
    }
  };
  shoot_each(solver, sources, receivers, true, take, options);
  return result;
}

RateLayout jacobian_layout(const Solver& solver, Derivative derivative) {
  if (derivative == Derivative::ray) return {"f", "cells", solver.mesh().cell_count()};
  return rate_layout(solver.mesh(), solver.engine().discretisation()->coefficients.medium());
}

}  // namespace eikomesh
