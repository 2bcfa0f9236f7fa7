#include "cli/table_ledger.h"

#include "eikomesh/support/message.h"

namespace eikomesh::cli {

Ledger::Ledger(const std::filesystem::path& path) {
  if (!path.empty()) file_.emplace(path);
}

void Ledger::open(const TableIdentity& identity, std::size_t sources, std::size_t receivers, bool resume) {
  receivers_ = receivers;
  shots_.resize(sources);
  done_.resize(sources, false);
  if (!file_) return;
  if (!resume) return file_->restart(identity);
  for (ShotRecord& saved : file_->resume(identity)) keep(std::move(saved));
}

void Ledger::record(ShotRecord record) {
  if (file_) file_->append(record);
  keep(std::move(record));
}

void Ledger::keep(ShotRecord record) {
  if (record.source < 0 || record.source >= std::ssize(shots_) || record.shot.times.size() != receivers_) {
    throw InputError(message("the saved source ", record.source, " does not fit this table; leave out --resume"));
  }
  shots_[record.source] = std::move(record.shot);
  done_[record.source] = true;
}

std::vector<Index> Ledger::missing() const {
  std::vector<Index> sources;
  for (Index source = 0; source < std::ssize(done_); ++source) {
    if (!done_[source]) sources.push_back(source);
  }
  return sources;
}

void Ledger::close() {
  if (file_) file_->remove();
}

}  // namespace eikomesh::cli
