#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "eikomesh/discretisation/options.h"
#include "eikomesh/error.h"
#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// How far festa-falcone's result is from the fixed point of the paper's map T, which acts on W = 1 - exp(-u / scale).
struct FixedPointReport {
  double step = 0;  ///< h, in units of u.
  double scale = 1;
  double residual = 0;     ///< max |T(W) - W|.
  double error_bound = 0;  ///< Bound on max |W - fixed point|: the residual times (1 + h / scale) / (h / scale).
  double step_ratio = 0;   ///< h / dx.
  double step_limit = 0;   ///< min f / M_sigma.

  /// Whether the paper's error estimate applies.
  bool step_condition_holds() const { return step_ratio < step_limit; }
};

/// u between the nodes. It is private to the library.
class Interpolant;
using Reader = Interpolant;

struct Solution {
  std::vector<double> u{};        ///< For each node; infinity where no path arrives.
  std::vector<Point> gradient{};  ///< For each node; zero where no path arrives.
  std::vector<Index> source{};    ///< For each node, the source that arrived first, or no_index.
  std::vector<double> f{};        ///< For each cell, f / speed at its centroid.

  Scheme scheme = Scheme::automatic;  ///< The one that was used, so never automatic.
  double visits_per_node = 0;         ///< How often, on average, a reached node took a value and passed it on.
  std::optional<FixedPointReport> fixed_point{};
  Warnings warnings{};

  Index unreached() const;

  /// u anywhere, at the scheme's order: infinity where no path arrives, none outside the mesh.
  std::optional<double> at(const Point& point) const;

  /// For each node, an estimate of |u - the exact solution|, not a bound; infinity where no path arrives. The first
  /// call computes it, and evaluates the fields of the medium, the sources and the domain again, so their callables
  /// must still be valid. Copies of a solution share it.
  const std::vector<double>& error_estimate() const;

  /// The same for `at`.
  std::optional<double> error_estimate_at(const Point& point) const;

  /// What `at` needs of the mesh, the medium and the sources. The solver sets it.
  std::shared_ptr<const Interpolant> reader{};

  /// The share of the reached nodes that took first-order steps. In second-order, those that had to fall back.
  double first_order_share = 1;

  /// grad u anywhere: zero where no path arrives, none outside the mesh.
  std::optional<Point> gradient_at(const Point& point) const;

  /// For each node, the `Source::carry` at the start of its path, or NaN. Empty unless a source has one.
  std::vector<double> carried{};

  /// With `SolverOptions::reflect`, the wave on its way to the reflector.
  std::shared_ptr<const Solution> incident{};

  /// For the library's own use: the solution that `reader` belongs to, before its signs or sources were changed.
  const Solution& as_marched() const { return marched ? *marched : *this; }
  std::shared_ptr<const Solution> marched{};
};

}  // namespace eikomesh
