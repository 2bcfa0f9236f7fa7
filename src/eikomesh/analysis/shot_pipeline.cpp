#include "eikomesh/analysis/shot_pipeline.h"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include <mutex>

#include "eikomesh/solver/engine.h"
#include "eikomesh/solver/leg.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Fires all the sources together and stops at once, so that a bad one is not found only after hours.
void check_sources(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers) {
  for (const Source& source : sources) {
    const Point* point = std::get_if<Point>(&source.shape);
    if (point == nullptr) continue;
    solve_leg(solver.engine(), sources, {*point});
    return;
  }
  solve_leg(solver.engine(), sources, receivers);
}

}  // namespace

void for_each_shot(const Solver& solver, const std::vector<Source>& sources, const std::vector<Index>& chosen,
                   const std::vector<Point>& receivers, const TableOptions& options, const ShotWork& work) {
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
  const auto start = [&](Index number) {
    Source source = sources[number];
    if (source.name.empty()) source.name = to_text(number);
    const auto show = [&](const Solution& field) {
      const std::lock_guard lock(calling_back);
      options.on_field(number, field);
    };
    // Isolated, a thread that waits for its paths does not begin another source with this one's field in memory.
    return tbb::this_task_arena::isolate([&] { return work(number, source, show); });
  };
  const auto hand_over = [&](const InTurn& finish) {
    const std::lock_guard lock(calling_back);
    tbb::this_task_arena::isolate([&] {
      finish();
      if (options.progress) options.progress(static_cast<double>(++taken) / chosen.size());
    });
  };
  // Shots may wait for a slower one before them, so more are under way than there are threads.
  const std::size_t under_way = 4 * tbb::this_task_arena::max_concurrency();
  tbb::parallel_pipeline(under_way, tbb::make_filter<void, Index>(tbb::filter_mode::serial_in_order, pick) &
                                        tbb::make_filter<Index, InTurn>(tbb::filter_mode::parallel, start) &
                                        tbb::make_filter<InTurn, void>(tbb::filter_mode::serial_in_order, hand_over));
}

}  // namespace eikomesh
