#include "eikomesh/support/parallel.h"

#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <future>

namespace eikomesh {

bool has_other_threads() {
  return tbb::this_task_arena::max_concurrency() > 1 &&
         tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism) > 1;
}

void for_each_block(Index count, const std::function<void(Index, Index)>& work, Index block) {
  if (count <= 0) return;
  const Index blocks = (count - 1) / block + 1;
  const auto run = [&](Index number) {
    work(number * block, number * block + std::min(block, count - number * block));
  };
  if (blocks == 1 || !has_other_threads()) {
    for (Index number = 0; number < blocks; ++number) run(number);
    return;
  }
#ifdef EIKOMESH_PLAIN_THREADS
  // ThreadSanitizer cannot see how Debian's oneTBB synchronises, so its build deals the blocks out to plain threads.
  const auto every_other = [&](Index first) {
    for (Index number = first; number < blocks; number += 2) run(number);
  };
  std::future<void> odd = std::async(std::launch::async, every_other, 1);
  every_other(0);
  odd.get();
#else
  // The caller may hold a lock, so while it waits it must not take up other tasks. In a context of its own, the loop
  // is not cut short, unnoticed, when a task of the caller's throws.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(Index{0}, blocks, run, context); });
#endif
}

}  // namespace eikomesh
