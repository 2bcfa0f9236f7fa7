#include "eikomesh/io/progress_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <limits>

#include "eikomesh/io/input.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

constexpr std::string_view progress_signature = "eikomesh progress\n";
constexpr std::uint64_t progress_version = 1;

std::string progress_header(const TableIdentity& identity) {
  std::string header(progress_signature);
  for (const std::uint64_t word : {progress_version, identity.inputs, identity.options, identity.mesh}) {
    put_word(header, word);
  }
  return header;
}

/// Why a header is not that of this table.
std::string_view header_mismatch(std::string_view bytes, const TableIdentity& identity) {
  if (!bytes.starts_with(progress_signature) || bytes.size() < progress_header(identity).size()) {
    return "this is not the saved progress of a table";
  }
  bytes.remove_prefix(progress_signature.size());
  if (take_word(bytes) != progress_version) return "it was saved by a later release of eikomesh";
  if (take_word(bytes) != identity.inputs) return "the problem file, or a file that it names, has changed since";
  if (take_word(bytes) != identity.options) return "--set, --jacobian or --fields has changed since";
  return "the mesh has changed since, as it may with another release of eikomesh";
}

std::filesystem::path set_aside_path(std::filesystem::path path) { return path += ".old"; }

std::string progress_failure(const std::filesystem::path& path) {
  const std::string cause = std::generic_category().message(errno);
  return message(path.string(), ": the table's progress cannot be saved: ", cause);
}

}  // namespace

std::uint64_t digest(const Mesh& mesh) {
  std::uint64_t sum = digest("");
  std::string bytes;
  const auto add = [&](std::uint64_t word) {
    bytes.clear();
    put_word(bytes, word);
    sum = digest(bytes, sum);
  };
  for (const Point& point : mesh.points()) {
    for (const double coordinate : point) add(std::bit_cast<std::uint64_t>(coordinate));
  }
  for (const Index node : mesh.cells()) add(node);
  return sum;
}

ProgressFile::ProgressFile(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(::open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) throw InputError(progress_failure(path_));
  // Some network file systems have no locks, which is no reason to stop.
  if (::flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    ::close(descriptor_);
    throw InputError(
        message(path_.string(), ": another run is writing this table; wait for it, or choose another output"));
  }
  holds_nothing_ = ::lseek(descriptor_, 0, SEEK_END) == 0;
}

ProgressFile::~ProgressFile() {
  std::error_code ignored;
  if (holds_nothing_) std::filesystem::remove(path_, ignored);
  ::close(descriptor_);
}

void ProgressFile::restart(const TableIdentity& identity) {
  const std::string header = progress_header(identity);
  if (::lseek(descriptor_, 0, SEEK_END) > std::ssize(header)) {
    std::filesystem::copy_file(path_, set_aside_path(path_), std::filesystem::copy_options::overwrite_existing);
  }
  truncate(0);
  holds_nothing_ = true;
  write(header);
}

std::vector<ShotRecord> ProgressFile::resume(const TableIdentity& identity) {
  const std::string bytes = read_bytes(path_, std::numeric_limits<std::uintmax_t>::max());
  const std::string header = progress_header(identity);
  if (header.starts_with(bytes)) {
    restart(identity);
    return {};
  }
  if (!bytes.starts_with(header)) {
    throw InputError(message(path_.string(), ": cannot resume: ", header_mismatch(bytes, identity),
                             "; leave out --resume to start afresh"));
  }
  std::string_view rest = std::string_view(bytes).substr(header.size());
  std::vector<ShotRecord> records;
  while (std::optional<ShotRecord> record = take_record(rest)) records.push_back(std::move(*record));
  truncate(bytes.size() - rest.size());
  return records;
}

void ProgressFile::append(const ShotRecord& record) {
  write(encode(record));
  holds_nothing_ = false;
}

void ProgressFile::remove() {
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
  std::filesystem::remove(set_aside_path(path_), ignored);
  holds_nothing_ = false;
}

void ProgressFile::truncate(std::size_t size) {
  if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) throw Error(progress_failure(path_));
}

void ProgressFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw Error(progress_failure(path_));
    if (written > 0) bytes.remove_prefix(written);
  }
}

}  // namespace eikomesh
