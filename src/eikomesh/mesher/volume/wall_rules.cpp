#include "eikomesh/mesher/volume/wall_rules.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "eikomesh/support/simplex.h"

namespace eikomesh::mesher {

namespace {

/// No change turns a facet on a level set, or an edge on a crease, by more than this sine. That is about what the
/// facets of a coarse mesh differ by, so the surface is followed as closely as before.
constexpr double most_tilt = 0.35;
/// Facets that differ by less than this sine lie in one plane.
constexpr double rounding_tilt = 1e-9;

}  // namespace

std::vector<Wall> WallRules::walls_at(const Simplex& simplex) const {
  std::vector<Wall> walls = editor_.walls_at(simplex);
  if (sheets_.empty() || sheets_[0].curve != nullptr) return walls;
  for (Wall& wall : walls) {
    if (wall.sheets == 0 && !lies_on_box(solid_, wall.nodes, job_.frame)) wall.sheets = 1;
  }
  return walls;
}

bool WallRules::is_ridge(Index a, Index b, const std::vector<Wall>& walls) const {
  if (walls.empty()) return false;
  if (solid_.creases.has(a, b) || walls.size() != 2 || walls[0].sheets != walls[1].sheets) return true;
  return walls[0].sheets == 0 && walls[0].normal.cross(walls[1].normal).norm() > rounding_tilt;
}

std::vector<Index> WallRules::ridge_ends(Index node, const std::vector<Wall>& walls) const {
  std::map<Index, std::vector<Wall>> at_edges;
  for (const Wall& wall : walls) {
    for (const Index other : wall.nodes) {
      if (other != node) at_edges[other].push_back(wall);
    }
  }
  std::vector<Index> ends;
  for (const auto& [other, at_edge] : at_edges) {
    if (is_ridge(node, other, at_edge)) ends.push_back(other);
  }
  return ends;
}

double WallRules::turn_at(Index node, const std::vector<Index>& ends) const {
  if (ends.size() != 2 || solid_.creases.has(node, node)) return infinity;
  const Vec<3> in = direction(ends[0], node);
  const Vec<3> out = direction(node, ends[1]);
  return in.dot(out) > 0 ? in.cross(out).norm() : infinity;
}

Vec<3> WallRules::direction(Index from, Index to) const {
  return (to_vec(editor_.point(to)) - to_vec(editor_.point(from))).normalized();
}

bool WallRules::stays_put(const Wall& wall, Index node, const Point& point) const {
  Corners<3> at;
  for (int k = 0; k < 3; ++k) at[k] = to_vec(wall.nodes[k] == node ? point : editor_.point(wall.nodes[k]));
  const Vec<3> normal = (at[1] - at[0]).cross(at[2] - at[0]).normalized();
  return normal.dot(wall.normal) > 0 &&
         normal.cross(wall.normal).norm() <= (wall.sheets == 0 ? rounding_tilt : most_tilt);
}

bool WallRules::may_contract(Index node, Index onto) const {
  const std::vector<Wall> walls = walls_at({node});
  if (walls.empty()) return !solid_.creases.has(node);
  const std::vector<Index> ends = ridge_ends(node, walls);
  if (!ends.empty() && (turn_at(node, ends) > most_tilt || std::ranges::count(ends, onto) == 0)) return false;
  if (ends.empty() && solid_.creases.has(node)) return false;
  if (std::ranges::none_of(walls, [&](const Wall& wall) { return wall.has(onto); })) return false;
  for (const Wall& wall : walls) {
    if (wall.has(onto)) continue;
    if (!stays_put(wall, node, editor_.point(onto))) return false;
    for (const Index other : wall.nodes) {
      if (other != node && would_pinch(node, onto, other, walls)) return false;
    }
  }
  return true;
}

bool WallRules::may_swap(Index a, Index b, const std::vector<Wall>& walls) const {
  if (is_ridge(a, b, walls)) return false;
  const auto apex = [&](const Wall& wall) { return wall.nodes[0] + wall.nodes[1] + wall.nodes[2] - a - b; };
  for (int side = 0; side < 2; ++side) {
    for (const Index end : {a, b}) {
      if (!stays_put(walls[side], end, editor_.point(apex(walls[1 - side])))) return false;
    }
  }
  const Simplex diagonal{apex(walls[0]), apex(walls[1])};
  return editor_.cells_at(diagonal).empty() ||
         (editor_.walls_at(diagonal).empty() && !editor_.cells_at({a, b, diagonal[0], diagonal[1]}).empty());
}

Mat<3> WallRules::freedom(const Simplex& simplex, const std::vector<Wall>& walls) const {
  const bool is_node = simplex.size() == 1;
  if (const auto ends = is_node ? ridge_ends(simplex[0], walls) : std::vector<Index>{}; !ends.empty()) {
    const Vec<3> along = direction(simplex[0], ends[0]);
    return turn_at(simplex[0], ends) <= rounding_tilt ? Mat<3>(along * along.transpose()) : Mat<3>::Zero();
  }
  if (is_node ? solid_.creases.has(simplex[0]) : is_ridge(simplex[0], simplex[1], walls)) return Mat<3>::Zero();
  return walls.empty() ? Mat<3>::Identity()
                       : Mat<3>(Mat<3>::Identity() - walls[0].normal * walls[0].normal.transpose());
}

std::optional<Point> WallRules::onto_walls(const Simplex& simplex, const std::vector<Wall>& walls,
                                           const Point& point) const {
  const bool on_ridge = simplex.size() == 1 && solid_.creases.has(simplex[0]);
  const SheetSet on = sheets_of(walls);
  const auto found = on == 0 || on_ridge ? point : settled(point, on, sheets_, job_.frame);
  for (const Wall& wall : walls) {
    for (const Index node : simplex) {
      if (!found || !stays_put(wall, node, *found)) return std::nullopt;
    }
  }
  return found;
}

bool WallRules::would_pinch(Index node, Index onto, Index other, const std::vector<Wall>& walls) const {
  if (std::ranges::any_of(walls, [&](const Wall& wall) { return wall.has(onto) && wall.has(other); })) {
    return is_ridge(node, other, walls_at({node, other})) && is_ridge(onto, other, walls_at({onto, other}));
  }
  return !editor_.cells_at({onto, other}).empty() &&
         (editor_.cells_at({node, onto, other}).empty() || !editor_.walls_at({onto, other}).empty());
}

}  // namespace eikomesh::mesher
