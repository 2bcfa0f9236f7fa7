#pragma once

#include "eikomesh/marching/flow/flow_step.h"
#include "eikomesh/marching/flow/shooting.h"
#include "eikomesh/marching/node_queue.h"
#include "eikomesh/marching/upwind_graph.h"

namespace eikomesh {

/// What a march along the flow leaves behind, for reading u between the nodes and for tracing paths.
template <std::size_t N>
struct FlowSolution {
  FlowField<N> field;
  DirectRays<N> direct_rays{};  ///< The soonest to each node that has any.
  double tolerance = 0;
};

/// Accepts nodes by ascending value. The neighbours' tangent planes say when a node is due; its step then follows the
/// ray back for as many cells as it takes to reach accepted nodes, so one pass is enough at any ratio of speeds. A node
/// is taken up again only if another front turns out to reach it.
template <std::size_t N>
class FlowMarch {
 public:
  /// `upwind` is filled unless it is null.
  FlowMarch(const Discretisation& discretisation, FlowSolution<N>& solution, std::span<const Index> wanted,
            UpwindGraph* upwind);

  void run();

  double visits_per_node() const { return reached_ > 0 ? static_cast<double>(visits_) / reached_ : 0; }
  /// Of the reached nodes, those whose value is a straight step from a neighbour, for want of a ray.
  double straight_share() const;

 private:
  struct NodeState {
    Jet best{};
    std::uint8_t visits = 0;
    bool is_due = false;      ///< It has heard of something that it has not tried.
    bool is_settled = false;  ///< Only another front could improve on it.
    bool is_straight = false;
    bool is_direct = false;
    bool is_wanted = false;
  };

  /// What an accepted neighbour foretells for a corner of one of its cells.
  struct Forecast {
    double u;
    double least;  ///< Lower than `u` if the neighbour has no gradient to tell by.
    Vec<3> control;
    Vec<3> edge;  ///< From the neighbour, as ControlFrame::divided.
    Index cell;
    int corner;
    Index neighbour;
  };

  /// `corner` is the node that they start from, or no_index at a source.
  void seed_direct_rays(const Point& point, std::span<const Index> hosts, const Jet& origin, Index corner);
  Vec<3> gradient_off_source(Index cell, int target, const Mat<3>& velocity) const;
  Forecast forecast(Index cell, int from, int to) const;
  bool is_another_front(const Forecast& forecast, const NodeState& state) const;
  std::vector<Forecast> forecasts_for(Index node) const;
  void note_upwind(Index node, std::span<const Index> parents, std::span<const double> weights);
  void improve(Index node);
  void step_straight(Index node, std::span<const Forecast> forecasts);
  bool casts_shadow(Index node) const;
  void accept(Index node);
  void tell_neighbours(Index node);

  const Discretisation& discretisation_;
  const Mesh& mesh_;
  FlowSolution<N>& solution_;
  FlowField<N>& field_;
  std::vector<NodeState> states_;
  NodeQueue queue_;
  UpwindGraph* upwind_;
  double limit_;
  double widest_rise_ = 0;  ///< Along an edge at the node last accepted.
  std::size_t wanted_left_ = 0;
  double last_wanted_ = -infinity;
  std::int64_t visits_ = 0;
  Index reached_ = 0;
};

extern template class FlowMarch<3>;
extern template class FlowMarch<4>;

}  // namespace eikomesh
