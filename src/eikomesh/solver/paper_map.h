#pragma once

#include <memory>
#include <span>
#include <vector>

#include "eikomesh/discretisation/options.h"
#include "eikomesh/locator/locator.h"
#include "eikomesh/medium/medium.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

/// The map T of Festa and Falcone, "An approximation scheme for an Eikonal Equation with discontinuous coefficient",
/// section 3, on W = 1 - exp(-u):
///
///     T(W)_m = (min over |a| <= 1 of sum_j lambda_mj(a) W_j + h) / (1 + h),   and 1 - exp(-g) on the sources.
///
/// The scheme festa-falcone finds its fixed point by faster means. This is for studying the map itself.
class PaperMap {
 public:
  /// Of the options, only the step and the mesh size count.
  PaperMap(const Mesh& mesh, const Medium& medium, const std::vector<Source>& sources, SolverOptions options = {});

  double step() const;

  /// Throws InputError unless there is one value for each node.
  std::vector<double> operator()(std::span<const double> w) const;

  /// The cell and weights lambda_mj(a) of the foot point x_m - h sqrt(b) a / f, or of the wall before it.
  /// Over the unit ball, sqrt(b) a and sigma a take the same values.
  Location foot(Index node, const Point& control) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

}  // namespace eikomesh
