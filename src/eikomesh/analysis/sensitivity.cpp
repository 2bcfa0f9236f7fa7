#include "eikomesh/analysis/sensitivity.h"

#include <cmath>
#include <limits>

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
  return {std::move(table), assemble_jacobian(shots, solver.mesh().cell_count())};
}

Misfit misfit(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
              std::span<const double> observed, std::span<const double> weights, const TableOptions& options) {
  check_observations(sources.size() * receivers.size(), observed, weights);
  Misfit result{.gradient = std::vector<double>(solver.mesh().cell_count()),
                .table = {.receiver_count = static_cast<Index>(receivers.size())}};
  // Shots come in order, so the sums round alike on any number of threads.
  const auto take = [&](Index source, const Shot& shot) {
    result.table.append(shot);
    for (std::size_t receiver = 0; receiver < receivers.size(); ++receiver) {
      const std::size_t pair = source * receivers.size() + receiver;
      const double weight = weights.empty() ? 1 : weights[pair];
      if (weight == 0 || std::isnan(observed[pair])) continue;
      const double residual = shot.times[receiver] - observed[pair];
      if (!std::isfinite(residual)) {
        throw InputError(message("receiver ", receiver, " at ", receivers[receiver], " is ",
                                 std::isnan(residual) ? "outside the mesh" : "not reached", " for source ", source,
                                 "; give the pair the weight 0"));
      }
      result.value += weight * residual * residual / 2;
      for (const Sensitivity& entry : shot.sensitivities[receiver]) {
        result.gradient[entry.cell] += weight * residual * entry.value;
      }
    }
  };
  shoot_each(solver, sources, receivers, true, take, options);
  return result;
}

}  // namespace eikomesh
