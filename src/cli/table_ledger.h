#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "eikomesh/io/progress_file.h"

namespace eikomesh::cli {

/// The sources of a table that are finished, in memory and, unless `path` is empty, on disk.
class Ledger {
 public:
  /// Throws InputError if another run holds the file.
  explicit Ledger(const std::filesystem::path& path);

  /// With `resume`, takes over the sources that an earlier run saved.
  void open(const TableIdentity& identity, std::size_t sources, std::size_t receivers, bool resume);

  void record(ShotRecord record);
  /// Has a source solved again.
  void forget(Index source) { done_[source] = false; }

  std::vector<Index> missing() const;
  const std::vector<Shot>& shots() const { return shots_; }

  /// Removes the file, once the results are written.
  void close();

 private:
  void keep(ShotRecord record);

  std::optional<ProgressFile> file_;
  std::size_t receivers_ = 0;
  std::vector<Shot> shots_;
  std::vector<bool> done_;
};

}  // namespace eikomesh::cli
