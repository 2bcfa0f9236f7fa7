#pragma once

// The finished sources of a table, kept on disk while it runs. docs/tables.md states the format.

#include <filesystem>
#include <vector>

#include "eikomesh/io/shot_record.h"

namespace eikomesh {

/// Digests of what a table depends on. Saved sources serve only a run with the same ones.
struct TableIdentity {
  std::uint64_t inputs = 0;   ///< The problem file and the files that it names.
  std::uint64_t options = 0;  ///< Overrides, and what is asked of each source.
  std::uint64_t mesh = 0;

  bool operator==(const TableIdentity&) const = default;
};

/// Of the nodes and the cells, in their order.
std::uint64_t digest(const Mesh& mesh);

/// A file that only grows, so a kill can spoil no more than its last record. One process at a time holds it.
class ProgressFile {
 public:
  /// Opens the file or creates it. Throws InputError if that fails, or if another process holds it.
  explicit ProgressFile(std::filesystem::path path);
  ProgressFile(const ProgressFile&) = delete;
  ProgressFile& operator=(const ProgressFile&) = delete;
  /// Removes the file if it holds no source.
  ~ProgressFile();

  /// Starts afresh. What the file held is set aside, with ".old" after its name, until `remove`.
  void restart(const TableIdentity& identity);

  /// The records up to the first damaged one, which is dropped with all after it. Throws InputError, and changes
  /// nothing, if the file belongs to another table or is of another kind.
  std::vector<ShotRecord> resume(const TableIdentity& identity);

  /// Throws Error if writing fails.
  void append(const ShotRecord& record);

  /// For when the results are safe elsewhere.
  void remove();

 private:
  void truncate(std::size_t size);
  void write(std::string_view bytes);

  std::filesystem::path path_;
  int descriptor_;
  bool holds_nothing_ = false;
};

}  // namespace eikomesh
