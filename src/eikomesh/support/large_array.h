#pragma once

// Arrays with an entry for each node or cell. A front sweeps over all of such an array at once, which small pages make
// slow, and the system takes as long to clear fresh memory as a simple loop takes to fill it.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <vector>

namespace eikomesh {

/// Asks the system for huge pages under untouched memory. It is only advice, and does nothing to small blocks.
void advise_huge_pages(void* memory, std::size_t bytes);

/// Has idle threads help to clear the pages of memory that one thread is about to fill.
void clear_pages_ahead(void* memory, std::size_t bytes);

/// Reserves room in an empty vector, for so many items as it will get.
template <typename T>
void reserve_large(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  advise_huge_pages(items.data(), count * sizeof(T));
  clear_pages_ahead(items.data(), count * sizeof(T));
}

template <typename T>
std::vector<T> large_array(std::size_t count, const T& value = {}) {
  std::vector<T> items;
  reserve_large(items, count);
  items.assign(count, value);
  return items;
}

/// marks[number], in a third of the instructions: the compiler is told that the number is not negative.
inline bool is_marked(const std::vector<bool>& marks, std::uint32_t number) { return marks[number]; }

/// An array whose items must be assigned before they are read, so that threads can each fill a part in a single pass.
template <typename T>
class UnfilledArray {
  static_assert(std::is_aggregate_v<T> || std::is_scalar_v<T>);
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit UnfilledArray(std::size_t count) : items_(std::allocator<T>().allocate(count), count) {
    advise_huge_pages(items_.data(), items_.size_bytes());
  }
  UnfilledArray(const UnfilledArray&) = delete;
  UnfilledArray& operator=(const UnfilledArray&) = delete;
  ~UnfilledArray() { std::allocator<T>().deallocate(items_.data(), items_.size()); }

  T& operator[](std::size_t i) { return items_[i]; }
  const T& operator[](std::size_t i) const { return items_[i]; }
  std::span<T> items() { return items_; }
  std::span<const T> items() const { return items_; }

 private:
  std::span<T> items_;
};

}  // namespace eikomesh
