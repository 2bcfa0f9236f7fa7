#include "eikomesh/solver/geodesics/piece_origins.h"

#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

/// A segment that is outside a cell by a smaller weight runs along its edge.
constexpr double edge_rounding = 1e-9;

/// The locator lists cells that miss a point by less than this share of their size. Others that it lists are only as
/// far from a point off the surface as the one that it was projected on.
constexpr double host_rounding = 1e-5;

Weights convex(Weights weights) {
  for (double& weight : weights) weight = weight > edge_rounding ? weight : 0;
  const double sum = weights[0] + weights[1] + weights[2];
  for (double& weight : weights) weight /= sum;
  return weights;
}

}  // namespace

std::vector<Origin> piece_origins(const Setting& setting, const SourcePiece& piece) {
  const Mesh& mesh = setting.mesh;
  const int last = piece.count - 1;
  std::vector<Origin> origins;
  std::vector<Index> cells;
  const auto add = [&](Index cell) {
    if (cell != no_index && !setting.medium.is_blocked(cell) && std::ranges::count(cells, cell) == 0)
      cells.push_back(cell);
  };
  std::ranges::for_each(piece.hosts, add);
  const double farthest =
      distance(piece.corners[0], piece.corners[last]) + host_rounding * longest_edge(mesh, piece.hosts[0]);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const Index cell = cells[i];
    const Weights from = barycentric_weights(mesh, cell, piece.corners[0]);
    const Weights to = barycentric_weights(mesh, cell, piece.corners[last]);
    std::array<double, 2> shares{0, 1};
    for (int k = 0; k < 3 && last > 0; ++k) {
      if (from[k] < -edge_rounding) shares[0] = std::max(shares[0], to[k] > from[k] ? from[k] / (from[k] - to[k]) : 2);
      if (to[k] < -edge_rounding) shares[1] = std::min(shares[1], from[k] > to[k] ? from[k] / (from[k] - to[k]) : -1);
    }
    if (shares[0] > shares[1] + edge_rounding) continue;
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
      if (std::min(from[k], to[k]) < -edge_rounding) add(mesh.topology().neighbour(cell, k));
    }
  }
  return origins;
}

}  // namespace eikomesh
