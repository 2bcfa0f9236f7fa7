#pragma once

#include <functional>

#include "eikomesh/support/point.h"

namespace eikomesh {

/// Enough nodes or cells to be worth handing to a thread, and few enough to stay in its cache.
inline constexpr Index items_per_block = 8192;

/// Whether oneTBB would let more than one thread work for the caller.
bool has_other_threads();

/// Calls `work(first, last)` for each block of [0, count), on any threads. The blocks do not depend on the number of
/// threads, so neither does a result that is put together from them in order.
void for_each_block(Index count, const std::function<void(Index first, Index last)>& work,
                    Index block = items_per_block);

inline Index block_count(Index count) { return count / items_per_block + (count % items_per_block > 0 ? 1 : 0); }

}  // namespace eikomesh
