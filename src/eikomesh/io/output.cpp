#include "eikomesh/io/output.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <fstream>
#include <utility>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse_output(const fs::path& path, std::string_view cause) {
  throw InputError(message(path.string(), ": cannot be written: ", cause, "; choose another output path"));
}

std::string last_system_error() { return std::generic_category().message(errno); }

/// Where a path leads, even if a link on the way dangles.
fs::path follow_links(const fs::path& path) {
  constexpr int most_links = 40;
  fs::path target = path;
  std::error_code error;
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == most_links) refuse_output(path, "its links form a loop");
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  const fs::path resolved = fs::weakly_canonical(fs::absolute(target, error), error);
  return error ? target : resolved;
}

bool is_device_or_pipe(const fs::path& path) {
  std::error_code error;
  return fs::is_other(path, error);
}

bool is_same_file(const fs::path& a, const fs::path& b) {
  std::error_code error;
  return fs::equivalent(a, b, error) || follow_links(a) == follow_links(b);
}

/// The drafts that exist, where a signal handler can read them. More at a time are not removed by it.
std::array<std::atomic<const char*>, 64> open_drafts{};

/// A new file beside a target, which is removed unless it takes the target's place.
class Draft {
 public:
  explicit Draft(const fs::path& path) : target_(follow_links(path)) {
    std::error_code error;
    if (path.empty()) throw InputError("the name of an output file is empty");
    if (fs::is_directory(target_, error) || !path.has_filename()) refuse_output(path, "it is a folder");
    if (error == std::errc::filename_too_long) refuse_output(path, error.message());
    if (!fs::exists(target_.parent_path(), error) && !error) {
      refuse_output(path, message("the folder ", target_.parent_path().string(), " does not exist"));
    }
    if (fs::exists(target_, error) && ::access(target_.c_str(), W_OK) != 0) refuse_output(path, last_system_error());

    static std::atomic<unsigned> drafts = 0;
    int descriptor = -1;
    do {
      delist();
      path_ = target_.parent_path() / message(".eikomesh-", ::getpid(), "-", drafts++, ".part");
      enlist();
      descriptor = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (descriptor < 0 && errno == EEXIST);
    if (descriptor < 0) {
      delist();
      refuse_output(path, last_system_error());
    }
    ::close(descriptor);
    const fs::file_status older = fs::status(target_, error);
    if (fs::exists(older)) fs::permissions(path_, older.permissions() | fs::perms::owner_write, error);
  }

  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  ~Draft() {
    std::error_code ignored;
    if (!path_.empty()) fs::remove(path_, ignored);
    delist();
  }

  const fs::path& path() const { return path_; }

  void replace_target() {
    std::error_code error;
    fs::rename(path_, target_, error);
    if (error) throw Error(message(target_.string(), ": cannot be replaced: ", error.message()));
    delist();
    path_.clear();
  }

 private:
  void enlist() {
    for (std::atomic<const char*>& slot : open_drafts) {
      if (const char* free = nullptr; slot_ == nullptr && slot.compare_exchange_strong(free, path_.c_str()))
        slot_ = &slot;
    }
  }

  void delist() {
    if (slot_ != nullptr) *std::exchange(slot_, nullptr) = nullptr;
  }

  std::atomic<const char*>* slot_ = nullptr;
  fs::path target_;
  fs::path path_;
};

void fill_file(const fs::path& file, const fs::path& shown, const std::function<void(std::ostream&)>& write) {
  std::ofstream out;
  out.imbue(std::locale::classic());
  out.open(file, std::ios::binary);
  if (!out) refuse_output(shown, last_system_error());
  errno = 0;
  write(out);
  out.close();
  if (!out)
    throw Error(message(shown.string(), ": writing failed: ", errno != 0 ? last_system_error() : "no cause given"));
}

}  // namespace

void remove_unfinished_outputs() noexcept {
  for (const std::atomic<const char*>& slot : open_drafts) {
    if (const char* path = slot) ::unlink(path);
  }
}

void check_outputs(std::span<const fs::path> outputs, std::span<const fs::path> inputs) {
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const fs::path& output = outputs[i];
    if (is_device_or_pipe(output)) {
      if (::access(output.c_str(), W_OK) != 0) refuse_output(output, last_system_error());
      continue;
    }
    for (const fs::path& input : inputs) {
      if (is_same_file(output, input)) refuse_output(output, message("it would replace the input ", input.string()));
    }
    for (const fs::path& other : outputs.first(i)) {
      if (is_same_file(output, other)) refuse_output(output, "two outputs would go to this one file");
    }
    const Draft trial(output);
  }
}

void write_file(const fs::path& path, const std::function<void(std::ostream&)>& write) {
  if (is_device_or_pipe(path)) return fill_file(path, path, write);
  Draft draft(path);
  fill_file(draft.path(), path, write);
  draft.replace_target();
}

void write_file(const fs::path& path, std::string_view bytes) {
  write_file(path, [&](std::ostream& out) { out.write(bytes.data(), std::ssize(bytes)); });
}

}  // namespace eikomesh
