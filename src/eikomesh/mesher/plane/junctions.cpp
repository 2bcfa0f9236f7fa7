#include "eikomesh/mesher/plane/junctions.h"

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

namespace {

/// The value and gradient of a function that vanishes on an edge's curve.
std::pair<double, Point> linearise(const Graph& graph, const Edge& edge, const Point& point) {
  if (edge.level_set != no_index) return graph.level_sets[edge.level_set].linearised(point);
  const Point &a = graph.points[edge.from], &b = graph.points[edge.to];
  return {twice_area(a, b, point), {a[1] - b[1], b[0] - a[0], 0}};
}

/// Newton's method, which gives up if it strays further than `reach`, as it does where the curves are tangent.
std::optional<Point> meeting_point(const Graph& graph, const Edge& one, const Edge& other, const Point& start,
                                   double reach, double precision) {
  constexpr int max_steps = 30;
  Point point = start;
  for (int step = 0; step < max_steps; ++step) {
    const auto [f, df] = linearise(graph, one, point);
    const auto [g, dg] = linearise(graph, other, point);
    const double determinant = df[0] * dg[1] - df[1] * dg[0];
    const Point before = point;
    point[0] -= (f * dg[1] - g * df[1]) / determinant;
    point[1] -= (g * df[0] - f * dg[0]) / determinant;
    if (!(distance(point, start) <= reach)) break;
    if (distance(point, before) <= precision) return graph.level_sets[one.level_set].tidied(point);
  }
  return std::nullopt;
}

/// True if the straight edges at a point are none, or run through it or up to it along one line.
bool may_slide(const Graph& graph, Index node, const std::vector<Index>& edges) {
  std::vector<Point> ends;
  for (const Index number : edges) {
    const Edge& edge = graph.edges[number];
    if (edge.level_set == no_index) ends.push_back(graph.points[edge.from + edge.to - node]);
  }
  return ends.size() < 2 ||
         (ends.size() == 2 && distance_to_segment(ends[0], ends[1], graph.points[node]) <= graph.tolerance);
}

}  // namespace

void fit_junctions(Graph& graph, const Frame& frame) {
  if (graph.level_sets.empty()) return;
  const auto edges_at = graph.edges_at_points();
  for (Index node = 0; node < std::ssize(edges_at); ++node) {
    const auto [lowest, highest] =
        std::ranges::minmax(edges_at[node], {}, [&](Index edge) { return graph.edges[edge].level_set; });
    const Edge &curved = graph.edges[highest], &other = graph.edges[lowest];
    if (curved.level_set == other.level_set || !may_slide(graph, node, edges_at[node])) continue;
    double reach = infinity;
    for (const Index edge : edges_at[node]) {
      if (graph.edges[edge].level_set == no_index) reach = std::min(reach, graph.length(graph.edges[edge]) / 2);
    }
    reach = std::min(reach, frame.extent() / 256);
    Point& point = graph.points[node];
    point = meeting_point(graph, curved, other, point, reach, 4 * frame.rounding()).value_or(point);
  }
}

}  // namespace eikomesh::mesher
