#pragma once

// Loops without branches over columns of numbers, which the compiler turns into vector instructions.

#include <array>
#include <cstddef>

/// Compiles a function for AVX2 as well, and lets the loader choose. The results are the same, bit for bit.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define EIKOMESH_VECTORISED [[gnu::target_clones("avx2", "default"), gnu::flatten]]
#else
#define EIKOMESH_VECTORISED
#endif

namespace eikomesh {

inline constexpr std::size_t lane_count = 64;

/// One number for each lane.
using Lanes = std::array<double, lane_count>;

/// As && on all of them, without a branch.
template <typename... Conditions>
bool all_hold(Conditions... conditions) {
  return (static_cast<int>(conditions) & ...) != 0;
}

template <typename... Conditions>
bool any_holds(Conditions... conditions) {
  return (static_cast<int>(conditions) | ...) != 0;
}

/// As std::min and std::max, whose references would keep a loop from being vectorised.
inline double lesser(double a, double b) { return b < a ? b : a; }
inline double greater(double a, double b) { return a < b ? b : a; }

}  // namespace eikomesh
