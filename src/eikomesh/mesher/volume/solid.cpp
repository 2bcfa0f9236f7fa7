#include "eikomesh/mesher/volume/solid.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

bool CreaseEdges::has(Index node) const {
  const auto first = edges_.lower_bound({node, 0});
  return first != edges_.end() && first->first == node;
}

void CreaseEdges::split(Index a, Index b, Index middle) {
  if (!remove(a, b)) return;
  add(a, middle);
  add(middle, b);
}

void CreaseEdges::contract(Index node, Index onto) {
  if (!remove(node, onto)) return;
  while (has(node)) {
    const Index other = edges_.lower_bound({node, 0})->second;
    remove(node, other);
    add(onto, other);
  }
}

TetrahedronShape shape_of(const std::array<Point, 4>& corners) {
  const auto edge = [&](int i, int j) -> Vec<3> { return to_vec(corners[j]) - to_vec(corners[i]); };
  double sum = 0;
  double longest = 0;
  for (const auto& [i, j] : tetrahedron_edges) {
    sum += edge(i, j).squaredNorm();
    longest = std::max(longest, edge(i, j).squaredNorm());
  }
  const double volume = edge(0, 1).cross(edge(0, 2)).dot(edge(0, 3)) / 6;
  return {volume, std::sqrt(longest), 6 * std::numbers::sqrt2 * volume / (sum / 6 * std::sqrt(sum / 6))};
}

void keep_cells(Solid& solid, const std::vector<bool>& keep) {
  Index kept = 0;
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    if (!keep[cell]) continue;
    for (int k = 0; k < 4; ++k) solid.draft.cells[4 * kept + k] = solid.cell(cell)[k];
    solid.limits[kept] = solid.limits[cell];
    solid.negative[kept++] = solid.negative[cell];
  }
  solid.draft.cells.resize(4 * static_cast<std::size_t>(kept));
  solid.limits.resize(kept);
  solid.negative.resize(kept);
}

bool on_box(const Point& point, int axis, const Frame& frame) {
  return point[axis] == frame.box().lower[axis] || point[axis] == frame.box().upper[axis];
}

bool lies_on_box(const Solid& solid, const std::array<Index, 3>& facet, const Frame& frame) {
  const Point &a = solid.draft.points[facet[0]], &b = solid.draft.points[facet[1]], &c = solid.draft.points[facet[2]];
  for (int axis = 0; axis < 3; ++axis) {
    if (on_box(a, axis, frame) && b[axis] == a[axis] && c[axis] == a[axis]) return true;
  }
  return false;
}

std::optional<Point> settled(Point point, SheetSet on, std::span<const Sheet> sheets, const Frame& frame) {
  constexpr int max_steps = 20;
  for (int step = 0; step < max_steps; ++step) {
    std::vector<Vec<3>> fixed;
    for (int axis = 0; axis < 3; ++axis) {
      if (on_box(point, axis, frame)) fixed.emplace_back(Vec<3>::Unit(axis));
    }
    Vec<3> shift = Vec<3>::Zero();
    for (std::size_t sheet = 0; sheet < sheets.size(); ++sheet) {
      if ((on >> sheet & 1) == 0) continue;
      const auto [value, gradient] = sheets[sheet].level_set.linearised(point);
      Vec<3> free = to_vec(gradient);
      for (const Vec<3>& direction : fixed) free -= free.dot(direction) * direction;
      if (!(free.norm() > 1e-3 * to_vec(gradient).norm())) return std::nullopt;
      shift -= (value + to_vec(gradient).dot(shift)) / free.squaredNorm() * free;
      fixed.emplace_back(free.normalized());
    }
    point = sheets[0].level_set.tidied(to_point(to_vec(point) + shift));
    if (shift.norm() <= 4 * frame.rounding()) return point;
  }
  return std::nullopt;
}

}  // namespace eikomesh::mesher
