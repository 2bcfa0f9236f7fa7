#pragma once

#include <span>
#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// The cells around a node on one side of all jumps, and the least-squares fit of a linear function to values at their
/// centroids.
class CellPatch {
 public:
  /// Cells are joined across a facet if it is on no interface, and they have the same `sides` other than no_index.
  CellPatch(Mesh mesh, std::vector<Index> sides);

  /// Starts from one of the node's cells. Where those at the node do not determine the fit well, as at a wall, it
  /// takes in their neighbours.
  void gather(Index node, Index cell);

  std::span<const Index> cells() const { return cells_; }
  /// Those that have the node as a corner.
  std::span<const Index> own_cells() const { return cells().first(own_count_); }

  /// False if there are so few cells that any values fit.
  bool is_overdetermined() const { return std::ssize(cells_) > axes_ + 1; }

  struct Fit {
    double at_node;
    double residual;  ///< The largest.
  };
  /// `values` has one for each of `cells()`.
  Fit fit(std::span<const double> values) const;

 private:
  /// Appends the cells that are joined to `cell` across facets that hold `node`, or across any for no_index.
  void add_neighbours(Index cell, Index node);
  void find_axes(const Point& node);
  bool is_sound() const;

  Mesh mesh_;
  std::vector<Index> sides_;
  std::vector<unsigned char> interface_masks_;  ///< For each cell, a bit for each facet.
  std::vector<Index> cells_;
  std::size_t own_count_ = 0;
  /// The centroids and the node in coordinates in which the centroids have mean 0 and are orthonormal. An axis that
  /// the fit leaves out is 0 throughout.
  std::vector<Vec<3>> centroids_;
  Vec<3> node_ = Vec<3>::Zero();
  int axes_ = 0;
};

}  // namespace eikomesh
