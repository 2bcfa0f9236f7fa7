#pragma once

#include <vector>

#include "eikomesh/marching/sweeping/reachable_sets.h"
#include "eikomesh/marching/upwind_graph.h"
#include "eikomesh/scheme/festa_falcone.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// Gauss-Seidel sweeps towards the fixed point of the paper's map, in the Kruzkov variable V = 1 - W.
/// V starts at 0 and only rises, so a node that no path reaches keeps exactly 0.
class Sweep {
 public:
  /// `scaled_step` is h / scale. `order` lists the nodes that a path may reach. Those marked in `leaked` need only an
  /// absolute accuracy.
  Sweep(const Discretisation& discretisation, const ReachableSets& reach, const InitialFront& initial,
        const Kruzkov& kruzkov, double scaled_step, std::vector<Index> order, const std::vector<bool>& leaked);

  /// Sweeps until no value moves by enough to leave a residual of `tolerance`.
  void run(double tolerance);

  /// max |T(W) - W|, from the plain map.
  double residual() const;

  /// The share of u that the transform loses: u should rise by h from a foot point to its node, and rises by less,
  /// since V is convex in u. It is a mean over the nodes, in which costly steps count for more.
  double lost_share() const;

  /// The feet's weights, with each node's own solved out.
  UpwindGraph upwind_graph() const;

  const std::vector<double>& values() const { return values_; }
  const std::vector<Index>& sources() const { return sources_; }
  double visits_per_node() const { return order_.empty() ? 0 : static_cast<double>(clock_) / order_.size(); }

 private:
  bool is_stale(Index node) const;
  void visit(Index node);
  std::array<Index, 4> parents(Index node) const;
  void inherit_source(Index node);
  void reorder();

  const Discretisation& discretisation_;
  const ReachableSets& reach_;
  double scaled_step_;
  std::vector<Index> order_;
  const std::vector<bool>& leaked_;
  std::vector<bool> held_;
  std::vector<double> values_;
  std::vector<double> announced_;  ///< The value at which a node last made its dependants stale.
  std::vector<Location> feet_;
  std::vector<Index> sources_;
  std::int64_t clock_ = 0;  ///< Counts visits.
  std::vector<std::int64_t> visited_at_;
  std::vector<std::int64_t> announced_at_;
};

}  // namespace eikomesh
