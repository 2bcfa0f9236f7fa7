#pragma once

#include <span>
#include <vector>

#include "eikomesh/discretisation/discretisation.h"

namespace eikomesh {

/// The foot points x_m - h sigma a / f of each node, for all |a| <= 1: an ellipsoid, less what lies behind walls.
class ReachableSets {
 public:
  /// Maps a node's ellipsoid to the unit ball.
  struct ToBall {
    Mat<3> matrix;
    Vec<3> centre;  ///< Of the ellipsoid, from the node.
  };

  struct Foot {
    double value = 0;
    Location location{};
  };

  /// Throws InputError if the step is so long that the lists of cells would not fit in memory.
  ReachableSets(const Discretisation& discretisation, double step);

  /// The cells that hold foot points of a node.
  std::span<const Index> cells(Index node) const {
    return {cells_.data() + offsets_[node], cells_.data() + offsets_[node + 1]};
  }

  /// The foot point where the interpolant of `values` is highest, exactly, if it is higher there than `floor`.
  /// Otherwise the result has no cell. The search is quicker if `hint` is the answer's cell.
  Foot highest_foot(Index node, std::span<const double> values, double floor = -infinity, Index hint = no_index) const;

  /// As highest_foot, among the cells that have the node as a corner.
  Foot highest_own_foot(Index node, std::span<const double> values, double floor, Index hint) const;

 private:
  ToBall to_ball(Index node) const;
  Foot highest_among(Index node, std::span<const Index> candidates, std::span<const double> values, double floor,
                     Index hint) const;
  template <std::size_t N>
  void flood(Index node, std::vector<Index>& last_visitor);

  const Discretisation& discretisation_;
  double step_;
  std::vector<Index> samples_;  ///< For each node; no_index if it cannot move.
  std::vector<std::size_t> offsets_;
  std::vector<Index> cells_;  ///< A node's own cells come first.
  std::vector<Index> own_counts_;
};

}  // namespace eikomesh
