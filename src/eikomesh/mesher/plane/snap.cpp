#include "eikomesh/mesher/plane/snap.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "eikomesh/mesher/plane/proximity.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

Point crossing_point(const Point& a, const Point& b, const Point& c, const Point& d) {
  Point crossing = between(a, b, twice_area(c, d, a) / (twice_area(c, d, a) - twice_area(c, d, b)));
  for (const int axis : {0, 1}) {
    if (c[axis] == d[axis]) crossing[axis] = c[axis];
  }
  return crossing;
}

class Snapper {
 public:
  Snapper(Graph& graph, const Job& job) : graph_(graph), job_(job) {}

  void run() {
    constexpr int max_passes = 30;
    for (int pass = 0; snap_once(); ++pass) {
      if (pass < max_passes) continue;
      throw InputError(message("curves near ", job_.frame.world(last_change_), " come within ", graph_.tolerance,
                               " of each other and cannot be joined; make them meet, or move them apart"));
    }
    if (largest_move_ > 4 * job_.frame.rounding()) {
      warn(job_.warnings, message("points and curves less than ", graph_.tolerance, " apart were snapped together; ",
                                  "the widest such gap was ", largest_move_, ", at ", job_.frame.world(moved_place_)));
    }
    graph_.drop_unused_points();
  }

 private:
  struct Split {
    Index edge;
    double position;
    Index node;
  };

  bool snap_once() {
    const std::vector<EdgePair> pairs = close_edges(graph_, [&](Index) { return 2 * graph_.tolerance; });
    const bool merged = merge_points(pairs);
    on_ring_.assign(graph_.points.size(), false);
    for (const Edge& edge : graph_.edges) {
      if (edge.ring != no_index) on_ring_[edge.from] = on_ring_[edge.to] = true;
    }
    splits_.clear();
    for (const auto& [first, second] : pairs) find_splits(first, second);
    apply_splits();
    return merged || !splits_.empty();
  }

  void note_move(const Edge& a, const Edge& b, const Point& place, double gap) {
    last_change_ = place;
    if (gap <= largest_move_ || a.level_set != no_index || b.level_set != no_index) return;
    largest_move_ = gap;
    moved_place_ = place;
  }

  /// The earlier point stays, so that curves yield to the shape.
  bool merge_points(const std::vector<EdgePair>& pairs) {
    std::vector<Index> kept(graph_.points.size());
    std::iota(kept.begin(), kept.end(), 0);
    std::vector<bool> keeps_another(kept.size(), false);
    bool merged = false;
    const auto merge = [&](const Edge& a, const Edge& b, Index one, Index other) {
      const auto [low, high] = std::minmax(kept[one], kept[other]);
      const double gap = distance(graph_.points[low], graph_.points[high]);
      // A point that others were merged into waits for the next pass, so that no chain of merges drifts far.
      if (low == high || gap > graph_.tolerance) return;
      merged = true;
      note_move(a, b, graph_.points[low], gap);
      if (keeps_another[high]) return;
      keeps_another[low] = true;
      kept[high] = low;
    };
    for (const auto& [first, second] : pairs) {
      const Edge &a = graph_.edges[first], &b = graph_.edges[second];
      for (const Index one : {a.from, a.to}) {
        for (const Index other : {b.from, b.to}) merge(a, b, one, other);
      }
    }
    for (const Edge& edge : graph_.edges) merge(edge, edge, edge.from, edge.to);
    for (Edge& edge : graph_.edges) edge = edge.part(kept[edge.from], kept[edge.to]);
    return merged;
  }

  /// Splits an edge at the ends of another that touch it, and says if any did.
  bool split_at_ends(Index number, const Edge& other) {
    const Edge& edge = graph_.edges[number];
    const Point &a = graph_.points[edge.from], &b = graph_.points[edge.to];
    bool touched = false;
    for (const Index node : {other.from, other.to}) {
      Point& point = graph_.points[node];
      const double gap = distance_to_segment(a, b, point);
      if (node == edge.from || node == edge.to || gap > graph_.tolerance) continue;
      touched = true;
      if (std::min(distance(a, point), distance(b, point)) <= graph_.tolerance) continue;
      const double position = position_along(a, b, point);
      note_move(edge, other, point, gap);
      if (edge.ring != no_index && !on_ring_[node] && gap > job_.frame.rounding()) point = between(a, b, position);
      splits_.push_back({number, position, node});
    }
    return touched;
  }

  void find_splits(Index first, Index second) {
    const Edge &one = graph_.edges[first], &other = graph_.edges[second];
    if (one.from == one.to || other.from == other.to) return;
    const bool first_touched = split_at_ends(first, other);
    if (split_at_ends(second, one) || first_touched) return;
    const Point a = graph_.points[one.from], b = graph_.points[one.to];
    const Point c = graph_.points[other.from], d = graph_.points[other.to];
    // Rounding can make two stretches of one straight line seem to cross.
    if (!segments_cross(a, b, c, d)) return;
    last_change_ = crossing_point(a, b, c, d);
    if (distance_to_segment(c, d, last_change_) > graph_.tolerance) return;
    if (std::ssize(graph_.points) >= job_.options.max_nodes && std::ssize(graph_.points) > 1'000'000) {
      refuse_refinement(job_.options.max_nodes, job_.frame.world(last_change_));
    }
    const Index node = graph_.add(last_change_);
    splits_.push_back({first, position_along(a, b, last_change_), node});
    splits_.push_back({second, position_along(c, d, last_change_), node});
  }

  void apply_splits() {
    std::ranges::sort(splits_, {},
                      [](const Split& split) { return std::tuple(split.edge, split.position, split.node); });
    const std::vector<Edge> whole = std::exchange(graph_.edges, {});
    auto split = splits_.begin();
    for (Index number = 0; number < std::ssize(whole); ++number) {
      Index from = whole[number].from;
      const auto extend = [&](Index to) {
        if (to != from) graph_.edges.push_back(whole[number].part(from, to));
        from = to;
      };
      for (; split != splits_.end() && split->edge == number; ++split) extend(split->node);
      extend(whole[number].to);
    }
  }

  Graph& graph_;
  const Job& job_;
  std::vector<bool> on_ring_;
  std::vector<Split> splits_;
  Point last_change_{};
  double largest_move_ = 0;
  Point moved_place_{};
};

}  // namespace

void snap(Graph& graph, const Job& job) { Snapper(graph, job).run(); }

}  // namespace eikomesh::mesher
