#pragma once

#include <optional>

#include "eikomesh/discretisation/options.h"
#include "eikomesh/locator/locator.h"
#include "eikomesh/medium/sampled_medium.h"
#include "eikomesh/mesh/polar_angles.h"

namespace eikomesh {

/// A mesh, the medium as sampled on it and the choice of scheme: what all solves share, checked once.
struct Discretisation {
  /// Throws InputError for a bad coefficient or option, and for a scheme that cannot solve this problem.
  Discretisation(Mesh given_mesh, Coefficients given_medium, SolverOptions given_options);

  Mesh mesh;
  SolverOptions options;  ///< Its scheme is never automatic.
  Warnings warnings;
  Coefficients coefficients;  ///< The medium as it was given. Evaluate a copy.
  SampledMedium medium;
  Locator locator;
  std::optional<PolarAngles> polar_angles;  ///< None unless the mesh is a surface.
  double step_limit;                        ///< min f / M_sigma.
  bool lacks_rank = false;
  bool follows_flow = false;  ///< Whether first-order and second-order step along rays rather than straight.

  /// Whether a node lies on the boundary, on Sigma_0 or on an obstacle.
  bool is_on_wall(Index node) const;

  /// The share of the scheme's own work that is done. The last percent is kept for what follows it.
  void report_progress(double fraction) const {
    constexpr double share_of_scheme = 0.99;
    if (options.progress) options.progress(share_of_scheme * fraction);
  }
};

/// Steps along the flow know no drift, so only festa-falcone can solve such a problem.
bool needs_flow_under_drift(const Discretisation& discretisation);

}  // namespace eikomesh
