#include "eikomesh/support/large_array.h"

#include "eikomesh/support/parallel.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace eikomesh {

namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;

[[maybe_unused]] std::span<std::byte> whole_huge_pages(void* memory, std::size_t bytes) {
  if (std::align(huge_page, huge_page, memory, bytes) == nullptr) return {};
  return {static_cast<std::byte*>(memory), bytes - bytes % huge_page};
}

}  // namespace

void advise_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  const std::span<std::byte> pages = whole_huge_pages(memory, bytes);
  if (!pages.empty()) madvise(pages.data(), pages.size(), MADV_HUGEPAGE);
#endif
}

void clear_pages_ahead([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  const std::span<std::byte> pages = whole_huge_pages(memory, bytes);
  if (pages.empty() || !has_other_threads()) return;
  const auto clear = [&](Index page, Index) { madvise(&pages[page * huge_page], huge_page, MADV_POPULATE_WRITE); };
  for_each_block(static_cast<Index>(pages.size() / huge_page), clear, 1);
#endif
}

}  // namespace eikomesh
