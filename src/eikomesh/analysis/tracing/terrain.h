#pragma once

// The moves that a path is made of. Each joins two points of one open cell, so no path can leave the mesh, enter an
// obstacle or cross Sigma_0, whatever rounding does.

#include <algorithm>
#include <optional>
#include <vector>

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh::tracing {

/// A point of the mesh, by the nodes of the smallest face that holds it.
struct Site {
  int count = 0;
  std::array<Index, 4> nodes{no_index, no_index, no_index, no_index};
  Weights weights{};  ///< Positive, with sum 1.
  Point point{};

  double weight_of(Index node) const {
    for (int k = 0; k < count; ++k) {
      if (nodes[k] == node) return weights[k];
    }
    return 0;
  }
};

/// A straight move within one cell, from wherever the move before it ended.
struct Move {
  Site to;
  Index cell = no_index;
  double cost = infinity;
};

/// Consecutive moves.
struct Route {
  Site from;
  std::vector<Move> moves{};
  double cost = 0;

  const Site& end() const { return moves.empty() ? from : moves.back().to; }

  void append(const Move& move) {
    moves.push_back(move);
    cost += move.cost;
  }

  void append(const Route& rest) {
    for (const Move& move : rest.moves) append(move);
  }
};

/// A mesh and its medium, as a path sees them.
class Terrain {
 public:
  explicit Terrain(const Discretisation& discretisation)
      : discretisation_(discretisation), mesh_(discretisation.mesh), topology_(discretisation.mesh.topology()) {}

  const Mesh& mesh() const { return mesh_; }

  Site site_at(Index node) const { return {1, {node, no_index, no_index, no_index}, {1}, mesh_.point(node)}; }
  Site site_at(const Location& place) const;
  /// The site of a point at this location, with the point's own digits unless it had to be projected.
  Site site_at(const Location& place, const Point& point) const;

  /// The weights of a site in a cell that holds it.
  Weights weights_in(Index cell, const Site& site) const;

  /// Calls `visit` with each open cell that holds a site.
  template <typename Visit>
  void for_each_cell_at(const Site& site, const Visit& visit) const {
    for (const Index cell : topology_.cells_at(site.nodes[0])) {
      if (holds(cell, site) && !discretisation_.medium.is_blocked(cell)) visit(cell);
    }
  }

  bool is_on_wall(Index node) const { return discretisation_.is_on_wall(node); }

  bool varies_in_cells() const { return !discretisation_.medium.is_constant_in_cells(); }

  /// S^-1 at a place in a cell.
  Mat<3> slowness(Index cell, const Weights& weights) const;
  Vec<3> one_form(Index cell, const Weights& weights) const { return discretisation_.medium.one_form(cell, weights); }
  LocalCost local_cost(Index cell, const Weights& weights) const {
    return {slowness(cell, weights), one_form(cell, weights)};
  }

  /// Whether the medium differs between two cells at a site that both hold.
  bool jumps_at(const Site& site, Index one, Index other) const;

  double cost_in(Index cell, const Site& from, const Site& to) const;

  /// The move in the cheapest open cell that holds both sites. Its cell is no_index if there is none.
  Move move_between(const Site& from, const Site& to) const;

  /// The straight route, unless a wall is in the way or it costs more than `limit`. On a surface it follows the cut
  /// with an upright plane through the two sites.
  std::optional<Route> straight_route(const Site& from, const Site& to, double limit) const;

 private:
  bool holds(Index cell, const Site& site) const {
    // Free of branches, which could not be predicted.
    int shared = 0;
    for (const Index node : mesh_.cell(cell)) {
      for (const Index own : site.nodes) shared += node == own ? 1 : 0;
    }
    return shared == site.count;
  }

  Vec<3> upright_between(const Site& from, const Site& to) const;
  Move next_move(const Site& from, Index behind, const Vec<3>& step, const Vec<3>& upright) const;
  std::optional<Site> exit_from(Index cell, const Site& site, Vec<3> step, const Vec<3>& upright) const;

  const Discretisation& discretisation_;
  const Mesh& mesh_;
  const Topology& topology_;
};

}  // namespace eikomesh::tracing
