#pragma once

// The derivatives of the computed times, by a pass backwards over the upwind graph (mathematics.md, equation 48).

#include <mutex>

#include "eikomesh/solver/adjoint/replay.h"
#include "eikomesh/solver/solver.h"

namespace eikomesh {

/// The derivative of a weighted sum of one source's times.
struct AdjointResult {
  std::vector<std::pair<Index, double>> by_values{};  ///< Those of Parameters that count, in ascending order.
  Point by_place{};                                   ///< Of a point source.
};

/// One source's solve, from which any number of passes can be made.
class AdjointSolve {
 public:
  AdjointSolve(const Parameters& parameters, Replay& replay, const Source& source, const std::vector<Point>& receivers);

  /// As Shot has them.
  const std::vector<double>& times() const { return times_; }
  const Warnings& warnings() const { return solution_.warnings; }

  /// For the sum of weight times time, over pairs of a receiver and its weight. One without a finite time is left out.
  AdjointResult pass(std::span<const std::pair<Index, double>> weights);

 private:
  std::span<const Partial> partials_of(Index node);
  void pass_on(std::span<const Partial> partials, const JetState& adjoint, AdjointResult& result);
  void gather_values(AdjointResult& result);

  const Parameters& parameters_;
  Replay& replay_;
  const std::vector<Point>& receivers_;
  const Solution& solution_;
  std::vector<double> times_;

  bool keeps_partials_ = false;  ///< From the second pass on, since others are then likely to follow.
  std::vector<Partial> partials_;
  std::vector<std::pair<std::size_t, std::size_t>> ranges_;  ///< Into those, for each node that is linearised.
  std::vector<Partial> scratch_;

  std::vector<JetState> adjoints_;                 ///< Those that wait to be passed on.
  std::vector<std::pair<double, Index>> waiting_;  ///< A heap of their nodes, the latest first.
  std::vector<double> by_numbers_;
  std::vector<std::size_t> touched_;  ///< The numbers that are not zero there.
  std::vector<double> sums_;          ///< For each value.
};

/// Hands each thread a Replay.
class Adjoint {
 public:
  /// Throws InputError for a solver whose steps cannot be taken again, and as Parameters does.
  Adjoint(const Solver& solver, const Unknowns& unknowns);

  const Parameters& parameters() const { return parameters_; }

  /// Solves for a source, and calls `use` with the result.
  void solve(const Source& source, const std::vector<Point>& receivers, const std::function<void(AdjointSolve&)>& use);

 private:
  Parameters parameters_;
  bool moves_sources_;
  std::mutex lending_;
  std::vector<std::unique_ptr<Replay>> idle_;
};

}  // namespace eikomesh
