#pragma once

// Refining a mesh until the estimated error meets a tolerance.

#include <functional>
#include <string>

#include "eikomesh/solver/solver.h"

namespace eikomesh {

struct AdaptOptions {
  double tolerance = 0;            ///< On the estimated error of u. It must be given.
  std::vector<Point> receivers{};  ///< Where it must hold. If there are none, it must hold at every node.
  Index max_nodes = 20'000'000;
  std::vector<std::string> fibres{};  ///< The mesh's point arrays that are carried over as lines.
  /// Called before each round's solve, with the round's number, from 1, and its nodes. It may throw.
  std::function<void(int round, Index nodes)> progress{};
};

/// One solve and its estimate.
struct Round {
  Index nodes = 0;
  double estimate = 0;  ///< The largest where the tolerance must hold.
};

struct AdaptReport {
  std::vector<Round> rounds{};
  bool met = false;
  double estimate = 0;  ///< That of the result, which is the best of the rounds.
  double refine_seconds = 0;
  double solve_seconds = 0;
  double estimate_seconds = 0;
};

struct Adapted {
  Mesh mesh;
  std::vector<Source> sources{};  ///< For that mesh.
  Solution solution{};            ///< Its warnings include the reason if the tolerance is not met.
  AdaptReport report{};
};

/// Solves, estimates the error, bisects the cells where it is made, and repeats. The medium stays the one that the
/// solver was given. Throws as `Solver::solve` does, and InputError for festa-falcone and for a tolerance that is not
/// positive.
Adapted adapt(const Solver& solver, const std::vector<Source>& sources, const AdaptOptions& options);

}  // namespace eikomesh
