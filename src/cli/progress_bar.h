#pragma once

#include <chrono>
#include <mutex>
#include <string>
#include <string_view>

namespace eikomesh::cli {

/// One line on stderr, drawn only on a terminal and wiped at the end. Any thread may update it.
class ProgressBar {
 public:
  explicit ProgressBar(bool wanted);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void operator()(std::string_view stage, double fraction);

 private:
  bool shown_;
  std::mutex drawing_;
  std::string stage_;
  std::chrono::steady_clock::time_point drawn_;
};

}  // namespace eikomesh::cli
