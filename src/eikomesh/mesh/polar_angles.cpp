#include "eikomesh/mesh/polar_angles.h"

#include <Eigen/Geometry>
#include <cmath>
#include <numbers>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

/// The sheets at one node start this far apart, which is more than twice what any of them sweeps.
constexpr double sheet_spacing = 1000;

constexpr double unswept = infinity;

/// A cell as one of its nodes sees it.
struct Wedge {
  Index slot;                 ///< 3 times the cell, plus the node's corner.
  std::array<Index, 2> ends;  ///< Of its two edges.
};

}  // namespace

PolarAngles::PolarAngles(Mesh mesh)
    : mesh_(std::move(mesh)), edges_(mesh_.cells().size(), {unswept, unswept}), full_turns_(mesh_.node_count()) {
  mesh_.topology();
  for_each_block(mesh_.node_count(), [&](Index first, Index last) {
    for (Index node = first; node < last; ++node) sweep_around(node);
  });
}

void PolarAngles::sweep_around(Index node) {
  thread_local std::vector<Wedge> wedges;
  wedges.clear();
  for (const Index cell : mesh_.topology().cells_at(node)) {
    const auto nodes = mesh_.cell(cell);
    const int corner = corner_of(mesh_, cell, node);
    wedges.push_back({3 * cell + corner, {nodes[(corner + 1) % 3], nodes[(corner + 2) % 3]}});
  }
  // A sheet goes on across an edge that has just two cells.
  const auto wedge_beyond = [&](const Wedge& from, Index end) -> const Wedge* {
    const Wedge* found = nullptr;
    for (const Wedge& wedge : wedges) {
      if (&wedge == &from || (wedge.ends[0] != end && wedge.ends[1] != end)) continue;
      if (found != nullptr) return nullptr;
      found = &wedge;
    }
    return found;
  };
  int sheets = 0;
  double angle = 0;
  // Goes round from one edge of a wedge, and returns whether it got back to a wedge that has its angles.
  const auto sweep = [&](const Wedge* wedge, Index end, double sense) {
    for (; wedge != nullptr && edges_[wedge->slot][0] == unswept; wedge = wedge_beyond(*wedge, end)) {
      const int entry = wedge->ends[0] == end ? 0 : 1;
      const Vec<3> one = to_vec(mesh_.point(wedge->ends[0])) - to_vec(mesh_.point(node));
      const Vec<3> other = to_vec(mesh_.point(wedge->ends[1])) - to_vec(mesh_.point(node));
      edges_[wedge->slot][entry] = angle;
      edges_[wedge->slot][1 - entry] = angle += sense * std::atan2(one.cross(other).norm(), one.dot(other));
      end = wedge->ends[1 - entry];
    }
    return wedge != nullptr;
  };
  full_turns_[node] = infinity;
  for (const Wedge& first : wedges) {
    if (edges_[first.slot][0] != unswept) continue;
    const double start = angle = sheet_spacing * sheets++;
    const bool is_ring = sweep(&first, first.ends[0], 1);
    full_turns_[node] = is_ring && sheets == 1 ? angle : infinity;
    angle = start;
    if (!is_ring) sweep(wedge_beyond(first, first.ends[0]), first.ends[0], -1);
  }
}

double PolarAngles::of_direction(Index cell, Index node, const Vec<3>& direction) const {
  const auto nodes = mesh_.cell(cell);
  const int corner = corner_of(mesh_, cell, node);
  const Vec<3> first = to_vec(mesh_.point(nodes[(corner + 1) % 3])) - to_vec(mesh_.point(node));
  const Vec<3> normal = first.cross(to_vec(mesh_.point(nodes[(corner + 2) % 3])) - to_vec(mesh_.point(node)));
  double angle = std::atan2(first.cross(direction).dot(normal), first.dot(direction) * normal.norm());
  const auto [begin, end] = edges_[3 * cell + corner];
  if (angle < std::abs(end - begin) / 2 - std::numbers::pi) angle += 2 * std::numbers::pi;
  return end > begin ? begin + angle : begin - angle;
}

double PolarAngles::between(Index node, double one, double other) const {
  const double gap = std::abs(one - other);
  if (gap > sheet_spacing / 2) return std::numeric_limits<double>::quiet_NaN();
  return std::min(gap, std::abs(full_turns_[node] - gap));
}

}  // namespace eikomesh
