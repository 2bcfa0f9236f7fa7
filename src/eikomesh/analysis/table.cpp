#include "eikomesh/analysis/table.h"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "eikomesh/analysis/path.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// A cell's part of the cost is proportional to its f.
std::vector<Sensitivity> sensitivities_of(const Path& path, const std::vector<double>& f) {
  std::vector<Sensitivity> parts;
  for (std::size_t i = 0; i < path.cells.size(); ++i) {
    parts.push_back({path.cells[i], (path.costs[i] - path.costs[i + 1]) / f[path.cells[i]]});
  }
  std::ranges::stable_sort(parts, {}, &Sensitivity::cell);
  std::vector<Sensitivity> row;
  for (const Sensitivity& part : parts) {
    if (!row.empty() && row.back().cell == part.cell) {
      row.back().value += part.value;
    } else if (part.value > 0) {
      row.push_back(part);
    }
  }
  return row;
}

void add_sensitivities(const Solution& solution, const Source& source, const std::vector<Point>& receivers,
                       Shot& shot) {
  const std::vector<Path> paths = trace_paths(solution, receivers);
  for (const Path& path : paths) shot.sensitivities.push_back(sensitivities_of(path, solution.f));
  for (std::string& warning : path_warnings(paths, shot.times)) {
    shot.warnings.push_back(message("source '", source.name, "': ", warning));
  }
}

/// Fires all the sources together and stops at once, so that a bad one is not found only after hours.
void check_sources(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers) {
  for (const Source& source : sources) {
    const Point* point = std::get_if<Point>(&source.shape);
    if (point == nullptr) continue;
    solver.solve_until(sources, {*point});
    return;
  }
  solver.solve_until(sources, receivers);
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
  for (const Index number : chosen) {
    if (number < 0 || number >= std::ssize(sources)) throw InputError(message("there is no source ", number));
  }
  if (sources.size() > 1 && !chosen.empty()) check_sources(solver, sources, receivers);

  std::mutex calling_back;
  std::size_t begun = 0;
  std::size_t taken = 0;
  const auto pick = [&](tbb::flow_control& flow) {
    if (begun < chosen.size()) return chosen[begun++];
    flow.stop();
    return no_index;
  };
  const auto work = [&](Index number) {
    Source source = sources[number];
    if (source.name.empty()) source.name = to_text(number);
    // Isolated, a thread that waits for its paths does not begin another source with this one's field in memory.
    return tbb::this_task_arena::isolate([&] {
      Solution field;
      Shot shot = shoot(solver, source, receivers, with_sensitivities, options.on_field ? &field : nullptr);
      if (options.on_field) {
        const std::lock_guard lock(calling_back);
        options.on_field(number, field);
      }
      return shot;
    });
  };
  const auto hand_over = [&](Shot shot) {
    const std::lock_guard lock(calling_back);
    tbb::this_task_arena::isolate([&] {
      take(chosen[taken++], std::move(shot));
      if (options.progress) options.progress(static_cast<double>(taken) / chosen.size());
    });
  };
  // Shots may wait for a slower one before them, so more are under way than there are threads.
  const std::size_t under_way = 4 * tbb::this_task_arena::max_concurrency();
  tbb::parallel_pipeline(under_way, tbb::make_filter<void, Index>(tbb::filter_mode::serial_in_order, pick) &
                                        tbb::make_filter<Index, Shot>(tbb::filter_mode::parallel, work) &
                                        tbb::make_filter<Shot, void>(tbb::filter_mode::serial_in_order, hand_over));
}

void shoot_each(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                bool with_sensitivities, const std::function<void(Index source, Shot shot)>& take,
                const TableOptions& options) {
  std::vector<Index> all(sources.size());
  std::iota(all.begin(), all.end(), 0);
  shoot_each(solver, sources, all, receivers, with_sensitivities, take, options);
}

Table travel_times(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                   const TableOptions& options) {
  Table table{.receiver_count = static_cast<Index>(receivers.size())};
  const auto take = [&](Index, const Shot& shot) { table.append(shot); };
  shoot_each(solver, sources, receivers, false, take, options);
  return table;
}

}  // namespace eikomesh
