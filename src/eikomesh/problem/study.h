#pragma once

#include <optional>
#include <vector>

#include "eikomesh/problem/run.h"

namespace eikomesh {

/// One mesh of a convergence study.
struct Level {
  double size = 0;
  Index nodes = 0;
  Index cells = 0;
  ErrorNorms error{};

  /// Against the level before. NaN for the first level, and where an error is zero.
  double order_l1 = 0;
  double order_linf = 0;

  double mesh_seconds = 0;
  double solve_seconds = 0;
  Scheme scheme = Scheme::automatic;
  double visits_per_node = 0;
  std::optional<FixedPointReport> fixed_point{};
  double first_order_share = 1;
  std::optional<EstimateNorms> estimate{};  ///< Unless solver.estimate is false.
  double estimate_seconds = 0;
};

struct Study {
  std::vector<Level> levels{};  ///< From coarse to fine.

  /// Without [exact], the size of the mesh whose solution stands in for it: half that of the last level.
  std::optional<double> reference_size{};

  /// Fitted over all levels.
  double order_l1 = 0;
  double order_linf = 0;

  Warnings warnings{};
};

/// `levels` sizes that start at the problem's own, each half the one before.
std::vector<double> halving_sizes(const Problem& problem, int levels);

/// Solves at each mesh size and measures the errors. The finest mesh is made first, so that a size that asks too much
/// is refused at once. Throws InputError for no size, and for one that is not positive or is given twice.
Study converge(const Problem& problem, std::vector<double> sizes, const Progress& progress = {});

}  // namespace eikomesh
