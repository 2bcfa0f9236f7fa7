#include "eikomesh/mesher/plane/rows.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace eikomesh::mesher {

namespace {

/// Keeps points apart where rows meet: in a bend, or between two curves.
class SpacedPoints {
 public:
  bool try_add(const Point& point, double gap) {
    // Points are compared with those of a similar gap, in squares at least that wide.
    const int scale = std::ilogb(gap) + 1;
    const auto column = static_cast<std::int64_t>(std::floor(std::ldexp(point[0], -scale - 1) - 0.5));
    const auto row = static_cast<std::int64_t>(std::floor(std::ldexp(point[1], -scale - 1) - 0.5));
    for (int square = 0; square < 4; ++square) {
      const auto [first, last] = squares_.equal_range(key(scale, column + square % 2, row + square / 2));
      if (std::any_of(first, last, [&](const auto& entry) { return distance(entry.second, point) < gap; }))
        return false;
    }
    squares_.emplace(key(scale, static_cast<std::int64_t>(std::floor(std::ldexp(point[0], -scale - 1))),
                         static_cast<std::int64_t>(std::floor(std::ldexp(point[1], -scale - 1)))),
                     point);
    return true;
  }

 private:
  static std::uint64_t key(std::uint64_t scale, std::uint64_t column, std::uint64_t row) {
    return (scale << 54) + (column << 27) + row;
  }

  std::unordered_multimap<std::uint64_t, Point> squares_;
};

}  // namespace

std::vector<Point> graded_rows(const Graph& graph, const Lattice& lattice, const Job& job) {
  if (std::ranges::min(graph.edges, {}, &Edge::size).size >= lattice.size) return {};
  std::vector<std::array<Point, 2>> segments;
  for (const Edge& edge : graph.edges) segments.push_back({graph.points[edge.from], graph.points[edge.to]});
  const SegmentDistance to_edges(segments);
  SpacedPoints taken;
  std::vector<Point> points;
  for (Index number = 0; number < std::ssize(segments); ++number) {
    const Point &a = segments[number][0], &b = segments[number][1];
    const Edge& edge = graph.edges[number];
    const double size = edge.size;
    const double length = distance(a, b);
    if (length < 0.7 * size) continue;
    const Point middle = between(a, b, 0.5);
    const auto add_pair = [&](double offset, double spacing) {
      if (offset > (lattice.size - size) / grading - lattice.size / 2) return;
      for (const auto& [side, region] :
           {std::pair(offset / length, edge.left), std::pair(-offset / length, edge.right)}) {
        const Point point{middle[0] + side * (a[1] - b[1]), middle[1] + side * (b[0] - a[0]), 0};
        // With no edge nearer than its own, the point is in the region beside that one.
        if (region == 0 || to_edges(point) < 0.95 * offset || job.size(point) < spacing) continue;
        if (taken.try_add(point, 0.6 * spacing)) points.push_back(point);
      }
    };
    // Edges are numbered along their curves. Rows lie a tenth further out than the grading asks, as bends stretch them.
    for (Index stride = 1; stride * size < lattice.size && number % std::max(stride / 2, 1) == 0; stride *= 2) {
      const double offset = 1.1 * (stride - 1) * size / grading;
      if (stride > 1 && number % stride == 0) add_pair(offset, stride * size);
      if (number % stride == stride / 2) add_pair(offset + equilateral_height * stride * length, stride * size);
    }
  }
  return points;
}

}  // namespace eikomesh::mesher
