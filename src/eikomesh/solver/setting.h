#pragma once

#include <optional>

#include "eikomesh/locator/locator.h"
#include "eikomesh/medium/sampled_medium.h"
#include "eikomesh/mesh/polar_angles.h"
#include "eikomesh/solver/options.h"

namespace eikomesh {

/// What all solves on one mesh and medium share, checked once.
struct Setting {
  /// Throws InputError for a bad coefficient or option, and for a scheme that cannot solve this problem.
  Setting(Mesh given_mesh, Coefficients coefficients, SolverOptions given_options);

  Mesh mesh;
  SolverOptions options;  ///< Its scheme is never automatic.
  Warnings warnings;
  SampledMedium medium;
  Locator locator;
  std::optional<PolarAngles> polar_angles;  ///< None unless the mesh is a surface.
  double step_limit;                        ///< min f / M_sigma.
  bool lacks_rank = false;
  bool follows_flow = false;  ///< Whether first-order and second-order step along rays rather than straight.

  /// Whether a node lies on the boundary, on Sigma_0 or on an obstacle.
  bool is_on_wall(Index node) const;

  void report_progress(double fraction) const {
    if (options.progress) options.progress(fraction);
  }
};

}  // namespace eikomesh
