#pragma once

#include <vector>

#include "eikomesh/solver/marching/node_update.h"
#include "eikomesh/solver/marching/sectors.h"
#include "eikomesh/solver/node_queue.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// The arrays of MarchNodes that it takes to use the gradients, and that a Solution lacks.
struct GradientLabels {
  std::vector<Index> sides;
  std::vector<Index> sources;  ///< Empty if they are the Solution's.
  std::vector<double> bearings;
};

/// One solve by first-order or second-order. Nodes are visited by ascending value, keyed by the linear step: the lowest
/// slab of the front together, and then in turn those of its nodes that depend on each other. That is all it takes
/// where the stencils are acute. Elsewhere a node that can be improved re-enters the queue; and since that alone can
/// take exponential time, re-entries beyond a budget wait for a sweep in order of dependence.
template <int Dim>
class March {
 public:
  March(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, std::span<const Index> wanted);

  /// Fills u, gradient, source and the visits.
  GradientLabels run(Solution& solution);

 private:
  void advance();
  void visit_slab(const Sectors::Survey& front);
  void sweep();
  void visit(Index node);
  Step best_step(Index node) const;
  void deliver_offers(Sector& sector);
  void reconsider(const Offer& offer);
  /// Whether a step changes a node by enough for its neighbours to hear of it.
  bool is_news(Index node, const Step& step) const;
  void wake(Index node, double key);
  void count_visits(Index visits, Index first_visits);
  void note_wanted();
  std::array<Index, Dim + 1> parents(Index node) const;

  const Setting& setting_;
  const Stencil<Dim>& stencil_;
  const Start& start_;
  double limit_;  ///< Keys above this are not visited.
  Slab slab_;     ///< Unvisited nodes with keys above this wait in the sectors, not in the queue.
  MarchNodes nodes_;
  std::span<NodeState> states_;
  NodeUpdate<Dim> update_;
  Sectors sectors_;
  NodeQueue queue_;
  std::vector<Index> postponed_;
  std::span<const Index> wanted_;
  std::size_t wanted_left_ = 0;
  double reentry_budget_ = 0;
  std::int64_t visits_ = 0;
  Index reached_ = 0;
};

extern template class March<2>;
extern template class March<3>;

}  // namespace eikomesh
