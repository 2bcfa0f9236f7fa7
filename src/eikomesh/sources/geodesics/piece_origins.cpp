#include "eikomesh/sources/geodesics/piece_origins.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"

namespace eikomesh {

namespace {

Weights convex(Weights weights) {
  for (double& weight : weights) weight = weight > threshold::edge_rounding ? weight : 0;
  const double sum = weights[0] + weights[1] + weights[2];
  for (double& weight : weights) weight /= sum;
  return weights;
}

/// The part of a segment that lies in a triangle, given the weights of its ends.
std::array<double, 2> shares_inside(const Weights& from, const Weights& to) {
  std::array<double, 2> shares{0, 1};
  for (int k = 0; k < 3; ++k) {
    if (from[k] < -threshold::edge_rounding)
      shares[0] = std::max(shares[0], to[k] > from[k] ? from[k] / (from[k] - to[k]) : 2);
    if (to[k] < -threshold::edge_rounding)
      shares[1] = std::min(shares[1], from[k] > to[k] ? from[k] / (from[k] - to[k]) : -1);
  }
  return shares;
}

}  // namespace

std::vector<Origin> piece_origins(const Discretisation& discretisation, const SourcePiece& piece) {
  const Mesh& mesh = discretisation.mesh;
  const int last = piece.count - 1;
  std::vector<Origin> origins;
  std::vector<Index> cells;
  const auto add = [&](Index cell) {
    if (cell != no_index && !discretisation.medium.is_blocked(cell) && std::ranges::count(cells, cell) == 0)
      cells.push_back(cell);
  };
  std::ranges::for_each(piece.hosts, add);
  const double farthest =
      distance(piece.corners[0], piece.corners[last]) + threshold::host_rounding * longest_edge(mesh, piece.hosts[0]);
  for (std::size_t next = 0; next < cells.size();) {
    const Index cell = cells[next++];
    const Weights from = barycentric_weights(mesh, cell, piece.corners[0]);
    const Weights to = barycentric_weights(mesh, cell, piece.corners[last]);
    const std::array<double, 2> shares = last > 0 ? shares_inside(from, to) : std::array{0.0, 1.0};
    if (shares[0] > shares[1] + threshold::edge_rounding) continue;
    Origin origin{.source = piece.source, .cell = cell};
    bool is_near = true;
    for (int end = 0; end < 2; ++end) {
      const Point point = between(piece.corners[0], piece.corners[last], shares[end]);
      origin.ends[end] = convex(barycentric_weights(mesh, cell, point));
      origin.g[end] = piece.g[0] + shares[end] * (piece.g[last] - piece.g[0]);
      is_near = is_near && distance(point, point_at(mesh, cell, origin.ends[end])) <= farthest;
    }
    if (!is_near) continue;
    origins.push_back(origin);
    // Thin cells may lie between those that hold the segment's ends and its middle.
    for (int k = 0; k < 3 && last > 0; ++k) {
      if (std::min(from[k], to[k]) < -threshold::edge_rounding) add(mesh.topology().neighbour(cell, k));
    }
  }
  return origins;
}

}  // namespace eikomesh
