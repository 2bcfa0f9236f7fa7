#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace eikomesh::cli {

/// The processes that share a table. MPI starts only if a launcher such as mpirun started several of them.
/// Any thread may call the methods, but only one at a time.
class Ranks {
 public:
  /// Throws InputError if a launcher started several and the program was built without MPI.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  int rank() const { return rank_; }
  int count() const { return count_; }
  /// The root keeps the progress, writes the results and reports.
  bool is_root() const { return rank_ == 0; }

  /// The root's words, on every rank. All ranks must call it.
  std::vector<std::uint64_t> from_root(std::vector<std::uint64_t> words) const;

  /// Returns at once, so that a rank need not wait until the root has finished a source of its own.
  void send_to_root(std::string bytes);

  /// On the root: a message from any rank. Without `wait`, none unless one has arrived.
  std::optional<std::string> receive(bool wait) const;

  /// With several ranks, prints this one's error and ends them all. Otherwise it returns.
  void end_job(const std::exception& error) const;

 private:
  struct Outbox;

  int rank_ = 0;
  int count_ = 1;
  std::unique_ptr<Outbox> outbox_;  ///< Null unless MPI has started.
};

}  // namespace eikomesh::cli
