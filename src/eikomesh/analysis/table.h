#pragma once

#include <functional>
#include <vector>

#include "eikomesh/solver/derivatives.h"
#include "eikomesh/solver/solver.h"

namespace eikomesh {

/// One entry of a row of the Jacobian: d time / d f in a cell. For the scheme's derivative, `cell` is a column of
/// `jacobian_layout`.
struct Sensitivity {
  Index cell = no_index;
  double value = 0;
};

/// What one source gives at all the receivers.
struct Shot {
  std::vector<double> times{};  ///< Infinity where no path arrives, NaN outside the mesh.
  /// Empty unless asked for. Otherwise a row for each receiver, by ascending cell, which is empty without a path.
  std::vector<std::vector<Sensitivity>> sensitivities{};
  Warnings warnings{};
};

/// The callbacks run on any thread and in any order of sources, but one at a time. They may throw to stop the work.
struct TableOptions {
  /// Given each source's number and its whole field. Without it, a solve stops once the receivers are final.
  std::function<void(Index source, const Solution& solution)> on_field{};
  /// Told the fraction of the sources that are done.
  std::function<void(double)> progress{};

  /// For sensitivities, `linearize` and `misfit`.
  Derivative derivative = Derivative::ray;
  /// For `misfit` with the scheme's derivative.
  Unknowns unknowns{};
};

/// The time from each source to each receiver.
struct Table {
  Index source_count = 0;
  Index receiver_count = 0;
  std::vector<double> times{};  ///< Source by source. Infinity where no path arrives, NaN outside the mesh.
  Warnings warnings{};          ///< Each only once.

  double time(Index source, Index receiver) const {
    return times[static_cast<std::size_t>(source) * receiver_count + receiver];
  }

  /// Adds the next source.
  void append(const Shot& shot);
};

/// Solves for each source alone, on all threads. The result does not depend on their number.
Table travel_times(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                   const TableOptions& options = {});

/// One source of a table. Several threads may call it at once. If `field` is not null, it gets the whole solution.
Shot shoot(const Solver& solver, const Source& source, const std::vector<Point>& receivers, bool with_sensitivities,
           Solution* field = nullptr);

/// The work of a table, for callers who store it or share it out themselves: solves the `chosen` sources on all
/// threads, and hands their shots to `take` in that order. A bad source, chosen or not, is refused before any work.
void shoot_each(const Solver& solver, const std::vector<Source>& sources, const std::vector<Index>& chosen,
                const std::vector<Point>& receivers, bool with_sensitivities,
                const std::function<void(Index source, Shot shot)>& take, const TableOptions& options = {});

/// The same for all the sources.
void shoot_each(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                bool with_sensitivities, const std::function<void(Index source, Shot shot)>& take,
                const TableOptions& options = {});

}  // namespace eikomesh
