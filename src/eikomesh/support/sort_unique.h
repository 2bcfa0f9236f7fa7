#pragma once

#include <algorithm>
#include <vector>

namespace eikomesh {

template <typename T>
void sort_unique(std::vector<T>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace eikomesh
