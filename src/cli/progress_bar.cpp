#include "cli/progress_bar.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>

namespace eikomesh::cli {

namespace {

constexpr std::string_view wipe_line = "\r\x1b[K";

bool is_on_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

ProgressBar::ProgressBar(bool wanted) : shown_(wanted && is_on_terminal()) {}

ProgressBar::~ProgressBar() {
  if (!stage_.empty()) std::cerr << wipe_line;
}

void ProgressBar::operator()(std::string_view stage, double fraction) {
  if (!shown_) return;
  const std::lock_guard lock(drawing_);
  const auto now = std::chrono::steady_clock::now();
  if (stage == stage_ && now - drawn_ < std::chrono::milliseconds(100)) return;
  stage_ = stage;
  drawn_ = now;

  constexpr int width = 30;
  if (fraction > 0) {
    const double done = std::min(fraction, 1.0);
    const std::string filled(static_cast<std::size_t>(done * width), '#');
    std::cerr << fmt::format("{}{} [{:<{}}] {:3.0f}%", wipe_line, stage, filled, width, 100 * done);
  } else {
    std::cerr << fmt::format("{}{} ...", wipe_line, stage);
  }
}

}  // namespace eikomesh::cli
