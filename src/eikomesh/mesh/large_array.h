#pragma once

#include <cstddef>
#include <vector>

namespace eikomesh {

/// Asks the system for huge pages under untouched memory. It is only advice, and does nothing to small blocks.
void advise_huge_pages(void* memory, std::size_t bytes);

/// Reserves room in an empty vector. A front sweeps over all of a large array at once, which small pages make slow.
template <typename T>
void reserve_large(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  advise_huge_pages(items.data(), count * sizeof(T));
}

template <typename T>
std::vector<T> large_array(std::size_t count, const T& value = {}) {
  std::vector<T> items;
  reserve_large(items, count);
  items.assign(count, value);
  return items;
}

}  // namespace eikomesh
