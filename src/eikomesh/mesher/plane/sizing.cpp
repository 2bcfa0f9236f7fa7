#include "eikomesh/mesher/plane/sizing.h"

#include <algorithm>
#include <map>

namespace eikomesh::mesher {

GradedSize::GradedSize(Graph& graph, const Job& job) {
  const auto takes_default = [&](const Edge& edge) { return edge.is_cut && !job.curves[edge.curve].curve->size; };
  std::vector<double> least(job.curves.size(), infinity);
  for (const Edge& edge : graph.edges) {
    if (!takes_default(edge)) continue;
    constexpr int samples = 16;
    for (int k = 0; k <= samples; ++k) {
      const Point place = between(graph.points[edge.from], graph.points[edge.to], 1.0 * k / samples);
      least[edge.curve] = std::min(least[edge.curve], job.size(place));
    }
  }
  std::map<double, std::vector<std::array<Point, 2>>> by_size;
  for (Edge& edge : graph.edges) {
    if (takes_default(edge)) edge.size = std::min(edge.size, default_degeneracy_share * least[edge.curve]);
    if (edge.size >= job.size.constant().value_or(infinity)) continue;
    edge.size = std::max(job.frame.safe_size(edge.size), edge.size / 2);
    by_size[edge.size].push_back({graph.points[edge.from], graph.points[edge.to]});
  }
  for (const auto& [size, segments] : by_size) curves_.emplace_back(size, SegmentDistance(segments));
}

double GradedSize::operator()(const Point& point) const {
  double least = infinity;
  for (const auto& [size, distance_to] : curves_) least = std::min(least, size + grading * distance_to(point));
  return least;
}

}  // namespace eikomesh::mesher
