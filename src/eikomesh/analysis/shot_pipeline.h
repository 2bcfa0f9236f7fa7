#pragma once

#include <numeric>

#include "eikomesh/analysis/table.h"

namespace eikomesh {

/// What is left to do for a source in its turn.
using InTurn = std::function<void()>;

/// Works on one source. It calls `show` with the whole solution if the options have `on_field`.
using ShotWork =
    std::function<InTurn(Index number, const Source& source, const std::function<void(const Solution&)>& show)>;

/// Calls `work` for the `chosen` sources on all threads, and what each call returns in their order and one at a time.
/// Sources without a name get their number. A bad one, chosen or not, is refused before any work.
void for_each_shot(const Solver& solver, const std::vector<Source>& sources, const std::vector<Index>& chosen,
                   const std::vector<Point>& receivers, const TableOptions& options, const ShotWork& work);

inline std::vector<Index> numbers_of(const std::vector<Source>& sources) {
  std::vector<Index> all(sources.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace eikomesh
