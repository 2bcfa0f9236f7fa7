#include "eikomesh/mesher/plane/graph.h"

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

std::vector<std::vector<Index>> Graph::edges_at_points() const {
  std::vector<std::vector<Index>> at_points(points.size());
  for (Index number = 0; number < std::ssize(edges); ++number) {
    at_points[edges[number].from].push_back(number);
    at_points[edges[number].to].push_back(number);
  }
  return at_points;
}

void Graph::drop_unused_points() {
  const std::vector<Point> all = std::exchange(points, {});
  std::vector<Index> numbers(all.size(), no_index);
  for (Edge& edge : edges) {
    for (Index* end : {&edge.from, &edge.to}) {
      if (numbers[*end] == no_index) numbers[*end] = add(all[*end]);
      *end = numbers[*end];
    }
  }
}

double distance_to_segment(const Point& a, const Point& b, const Point& point) {
  return distance(point, a == b ? a : between(a, b, std::clamp(position_along(a, b, point), 0.0, 1.0)));
}

bool segments_cross(const Point& a, const Point& b, const Point& c, const Point& d) {
  return twice_area(a, b, c) * twice_area(a, b, d) < 0 && twice_area(c, d, a) * twice_area(c, d, b) < 0;
}

double turning(const Point& a, const Point& b, const Point& c) {
  return std::atan2(std::abs(twice_area(a, b, c)), -dot_at(b, a, c));
}

double squared_min_sine(const Point& a, const Point& b, const Point& c) {
  const double ab = dot_at(a, b, b);
  const double bc = dot_at(b, c, c);
  const double ca = dot_at(c, a, a);
  const double area = twice_area(a, b, c);
  return area * area / std::max({ab * bc, bc * ca, ca * ab});
}

Point onto_curve(const LevelSet& level_set, const Point& a, const Point& b, const Point& point) {
  return level_set.project(point, {b[1] - a[1], a[0] - b[0], 0}).value_or(point);
}

}  // namespace eikomesh::mesher
