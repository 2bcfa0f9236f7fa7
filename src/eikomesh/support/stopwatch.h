#pragma once

#include <chrono>
#include <utility>

namespace eikomesh {

class Stopwatch {
 public:
  /// The seconds since the last call, or since the watch was made.
  double lap() {
    const auto previous = std::exchange(start_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(start_ - previous).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace eikomesh
