#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "eikomesh/io/detail/scanner.h"

namespace eikomesh::io {

/// The numbers that a file gives its nodes or elements: in any order, and with gaps of any size.
class Tags {
 public:
  explicit Tags(std::string_view item) : item_(item) {}

  void add(std::int64_t tag) {
    consecutive_ = consecutive_ && (entries_.empty() || tag == entries_.back().first + 1);
    entries_.emplace_back(tag, static_cast<Index>(entries_.size()));
    finished_ = false;
  }

  /// To be called between `add` and `find`. Refuses a tag that is used twice.
  void finish(const Scanner& in) {
    if (consecutive_ || std::exchange(finished_, true)) return;
    std::ranges::sort(entries_);
    const auto twice = std::ranges::adjacent_find(entries_, {}, &Entry::first);
    if (twice != entries_.end()) in.fail(item_, " number ", twice->first, " is used twice in the list above");
  }

  /// The position of a tag among those added, or no_index.
  Index find(std::int64_t tag) const {
    if (entries_.empty() || tag < entries_.front().first || tag > entries_.back().first) return no_index;
    if (consecutive_) return static_cast<Index>(tag - entries_.front().first);
    const auto found = std::ranges::lower_bound(entries_, tag, {}, &Entry::first);
    return found->first == tag ? found->second : no_index;
  }

  bool count_from(std::int64_t first) const { return consecutive_ && (entries_.empty() || entries_[0].first == first); }

  std::vector<double> in_order() const {
    std::vector<double> tags(entries_.size());
    for (const auto& [tag, position] : entries_) tags[position] = static_cast<double>(tag);
    return tags;
  }

 private:
  using Entry = std::pair<std::int64_t, Index>;

  std::string_view item_;
  std::vector<Entry> entries_;
  bool consecutive_ = true;
  bool finished_ = false;
};

}  // namespace eikomesh::io
