#include "cli/table_ranks.h"

#ifdef EIKOMESH_WITH_MPI
#include <mpi.h>
#endif

#include <chrono>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <limits>
#include <string_view>
#include <thread>

#include "cli/report.h"
#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh::cli {

namespace {

/// Open MPI's launcher and those that speak PMI tell the number of ranks. PMIx tells only that there may be several.
bool is_one_of_several_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

#ifdef EIKOMESH_WITH_MPI

/// Messages on their way to the root, oldest first.
struct Ranks::Outbox {
  std::deque<std::pair<std::string, MPI_Request>> messages;

  void drop_delivered() {
    while (!messages.empty()) {
      int delivered = 0;
      MPI_Test(&messages.front().second, &delivered, MPI_STATUS_IGNORE);
      if (delivered == 0) return;
      messages.pop_front();
    }
  }
};

namespace {

/// MPI's own waits spin, which would take a core from a rank that is still at work.
void rest_between_polls() { std::this_thread::sleep_for(std::chrono::microseconds(200)); }

}  // namespace

Ranks::Ranks() {
  if (!is_one_of_several_ranks()) return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  if (provided < MPI_THREAD_SERIALIZED) throw Error("this MPI cannot be called from threads; run without mpirun");
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &count_);
  outbox_ = std::make_unique<Outbox>();
}

Ranks::~Ranks() {
  if (!outbox_) return;
  for (outbox_->drop_delivered(); !outbox_->messages.empty(); outbox_->drop_delivered()) rest_between_polls();
  MPI_Finalize();
}

std::vector<std::uint64_t> Ranks::from_root(std::vector<std::uint64_t> words) const {
  if (count_ == 1) return words;
  int size = static_cast<int>(words.size());
  MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
  words.resize(size);
  MPI_Bcast(words.data(), size, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  return words;
}

void Ranks::send_to_root(std::string bytes) {
  if (std::ssize(bytes) > std::numeric_limits<int>::max()) {
    throw Error("one source's rows exceed the 2 GB of an MPI message; split the receivers up");
  }
  auto& [content, request] = outbox_->messages.emplace_back(std::move(bytes), MPI_REQUEST_NULL);
  MPI_Isend(content.data(), static_cast<int>(content.size()), MPI_BYTE, 0, 0, MPI_COMM_WORLD, &request);
  outbox_->drop_delivered();
}

std::optional<std::string> Ranks::receive(bool wait) const {
  if (count_ == 1) return std::nullopt;
  MPI_Status status;
  // Open MPI looks for a match before it reads what has come in, so a first probe may miss a message that is there.
  for (int arrived = 0, probes = 0; arrived == 0; ++probes) {
    if (probes >= 2 && !wait) return std::nullopt;
    if (probes >= 2) rest_between_polls();
    MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status);
  }
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::string bytes(size, '\0');
  MPI_Recv(bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return bytes;
}

void Ranks::end_job(const std::exception& error) const {
  if (count_ == 1) return;
  std::cerr << message("eikomesh: error: rank ", rank_, ": ", printable(error.what()), "\n");
  MPI_Abort(MPI_COMM_WORLD, dynamic_cast<const InputError*>(&error) != nullptr ? 2 : 1);
}

#else

struct Ranks::Outbox {};

Ranks::Ranks() {
  if (!is_one_of_several_ranks()) return;
  throw InputError(
      "this eikomesh was built without MPI, so each rank would write the same files; run it without "
      "mpirun, or build it with libopenmpi-dev installed");
}

Ranks::~Ranks() = default;
std::vector<std::uint64_t> Ranks::from_root(std::vector<std::uint64_t> words) const { return words; }
void Ranks::send_to_root(std::string /*bytes*/) { throw Error("there is no other rank to send to"); }
std::optional<std::string> Ranks::receive(bool /*wait*/) const { return std::nullopt; }
void Ranks::end_job(const std::exception& /*error*/) const {}

#endif

}  // namespace eikomesh::cli
