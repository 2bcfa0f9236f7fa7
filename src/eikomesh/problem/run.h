#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "eikomesh/analysis/estimate.h"
#include "eikomesh/analysis/norms.h"
#include "eikomesh/problem/problem.h"

namespace eikomesh {

/// Told the name of the current stage, and the fraction of it that is done. It may throw to abandon the work.
using Progress = std::function<void(std::string_view stage, double fraction)>;

/// A problem, solved.
struct Outcome {
  Mesh mesh;
  std::vector<Source> sources{};
  Solution solution{};

  /// u at each receiver: infinity where no path arrives, none outside the mesh.
  std::vector<std::optional<double>> arrivals{};

  /// With [exact]: its value at each node, which is infinity beyond solver.max_value, and the error against it.
  std::vector<double> exact{};
  std::optional<ErrorNorms> error{};

  double mesh_seconds = 0;
  double solve_seconds = 0;  ///< Includes setting the solver up.

  /// Those of every step, from reading the file on.
  Warnings warnings{};

  /// Unless solver.estimate is false: the error estimate, and that of each arrival.
  std::optional<EstimateNorms> estimate{};
  std::vector<std::optional<double>> arrival_estimates{};
  double estimate_seconds = 0;

  /// With [adapt]. The times above are then those of all rounds, and refining counts as meshing.
  std::optional<AdaptReport> adapt{};
  std::vector<FoundCurve> found_curves{};
};

/// Meshes, solves or adapts, reads off the receivers, and estimates and measures the error.
Outcome run(const Problem& problem, const Progress& progress = {});

}  // namespace eikomesh
