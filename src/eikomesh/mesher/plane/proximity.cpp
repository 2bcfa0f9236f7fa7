#include "eikomesh/mesher/plane/proximity.h"

#include <CGAL/AABB_segment_primitive.h>
#include <CGAL/AABB_traits.h>
#include <CGAL/AABB_tree.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/box_intersection_d.h>

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

std::vector<EdgePair> close_edges(const Graph& graph, const std::function<double(Index)>& margin) {
  using EdgeBox = CGAL::Box_intersection_d::Box_with_handle_d<double, 2, const Edge*>;
  std::vector<EdgeBox> boxes;
  boxes.reserve(graph.edges.size());
  for (const Edge& edge : graph.edges) {
    const auto [lower, upper] = bounding_box(std::array{graph.points[edge.from], graph.points[edge.to]});
    const double wider = margin(static_cast<Index>(boxes.size()));
    boxes.emplace_back(CGAL::Bbox_2(lower[0] - wider, lower[1] - wider, upper[0] + wider, upper[1] + wider), &edge);
  }
  std::vector<EdgePair> pairs;
  constexpr std::ptrdiff_t scan_below = 200;
  CGAL::box_self_intersection_d(
      boxes.begin(), boxes.end(),
      [&](const EdgeBox& a, const EdgeBox& b) {
        pairs.emplace_back(std::min(a.handle(), b.handle()) - graph.edges.data(),
                           std::max(a.handle(), b.handle()) - graph.edges.data());
      },
      scan_below);
  std::ranges::sort(pairs);
  return pairs;
}

struct SegmentDistance::Tree {
  using Kernel = CGAL::Simple_cartesian<double>;
  using Segments = std::vector<Kernel::Segment_3>;

  Segments segments;
  CGAL::AABB_tree<CGAL::AABB_traits<Kernel, CGAL::AABB_segment_primitive<Kernel, Segments::const_iterator>>> boxes;
};

SegmentDistance::SegmentDistance(const std::vector<std::array<Point, 2>>& segments) {
  auto tree = std::make_shared<Tree>();
  for (const auto& [a, b] : segments) {
    tree->segments.emplace_back(Tree::Kernel::Point_3(a[0], a[1], 0), Tree::Kernel::Point_3(b[0], b[1], 0));
  }
  tree->boxes.insert(tree->segments.cbegin(), tree->segments.cend());
  tree_ = std::move(tree);
}

double SegmentDistance::operator()(const Point& point) const {
  return std::sqrt(tree_->boxes.squared_distance({point[0], point[1], 0}));
}

}  // namespace eikomesh::mesher
