#pragma once

// Shortest paths from the sources on a surface, by unfolding it (mathematics.md, "Surfaces"). A window is a stretch of
// an edge that is in plain sight of one point, once the cells between the two are laid flat. Windows are passed on from
// cell to cell, as in Chen and Han's "Shortest paths on a polyhedron", nearest first and with the filter of Xin and
// Wang's "Improving Chen and Han's algorithm on the discrete geodesic problem".
//
// Distances are measured on a drawing of the cells, in which the medium is taken for uniform. They are exact times
// where it is, and elsewhere they choose the path that `unfolded_ray` prices.

#include <unordered_map>
#include <vector>

#include "eikomesh/sources/source_pieces.h"

namespace eikomesh {

/// Where straight paths start: a piece of a source within one cell, or a node that paths bend around.
struct Origin {
  Index node = no_index;  ///< no_index for a piece.
  Index source = no_index;
  Index cell = no_index;          ///< Of a piece, which runs between `ends` and has `g` there.
  std::array<Weights, 2> ends{};  ///< The same, for a point.
  std::array<double, 2> g{};
  double reach = 0;  ///< The distance up to which its windows are passed on, even when others no longer are.
};

/// A cell as it is drawn, with two corners on the x axis, from the origin, and the third above it.
struct Drawing {
  std::array<Vec<2>, 3> corners;

  Vec<2> place(const Weights& weights) const {
    return weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2];
  }
};

struct Window {
  Index cell;    ///< The one that it looks into.
  Index parent;  ///< The window into the cell behind it; no_index if the origin lies in that cell.
  Index origin;
  Index behind;
  Index next_in_cell = no_index;
  Index annex = no_index;  ///< The last window that was merged into it, which has its own parent and may name another.
  bool is_passed = false;
  std::uint8_t from;  ///< The corners of its edge, which are drawn on the x axis.
  std::uint8_t to;
  double low;  ///< Its ends, as x.
  double high;
  Vec<2> focus;     ///< The point that it sees, below the axis.
  double distance;  ///< At the focus.
  double scale;     ///< Of the cell's drawing. It is 1 unless anisotropy gives an edge two lengths.

  /// Where the shortest way from a point above the axis to the focus passes through, as x.
  double crossing(const Vec<2>& point, double slack = 0) const {
    return std::clamp(point[0] + (focus[0] - point[0]) * point[1] / (point[1] - focus[1]), low - slack, high + slack);
  }

  double distance_at(double x) const { return distance + (Vec<2>(x, 0) - focus).norm(); }
};

/// How the shortest path gets to a point of a cell: through a window, or else straight from an origin in that cell.
struct Approach {
  double distance = infinity;
  Index cell = no_index;
  Index window = no_index;
  Index origin = no_index;
};

class Windows {
 public:
  /// Other data than the pieces may start at `other_g` or later.
  Windows(const Discretisation& discretisation, std::span<const SourcePiece> pieces, double other_g);

  /// The nodes that were reached, in ascending order.
  std::vector<Index> nodes() const;

  Approach approach(Index node) const { return nodes_[node_slots_[node]].approach; }
  /// Infinite if no window gets there.
  Approach approach(const Location& place) const;

  /// No path to a point at this distance takes less time (mathematics.md, equation 34).
  double least_time(double distance) const;

  /// Whether a distance is a time, because all the cells that are nearer have the medium of the drawing.
  bool is_time(double distance) const { return distance < uniform_until_; }

  const Window& window(Index number) const { return windows_[number]; }
  /// Of the windows that were merged into one, that which holds a place on its edge.
  const Window& part_at(const Window& window, double x) const;
  const Origin& origin(Index number) const { return origins_[number]; }
  Drawing drawing(const Window& window) const { return draw(window.cell, window.from, window.to, window.scale); }

  /// The weights of the place on an origin from which the way to a point of its cell is shortest, and the distance by
  /// it.
  std::pair<Weights, double> way_from(const Origin& origin, Index cell, const Weights& point) const;

 private:
  class Propagation;

  struct Cell {
    std::array<double, 3> lengths;  ///< Of the edge opposite each corner, at scale 1.
    double least_rate;              ///< The range of the true cost of a unit of that length.
    double greatest_rate;
    std::array<Index, 3> neighbours;
    Index last_window = no_index;
  };

  struct Node {
    Index node;
    Approach approach{};
    Index origin = no_index;  ///< Its own, once its distance is final.
  };

  Drawing draw(Index cell, int from, int to, double scale) const;

  const Discretisation& discretisation_;
  std::vector<Index> cell_slots_;
  std::vector<Index> node_slots_;
  std::vector<Cell> cells_;
  std::vector<Node> nodes_;
  std::vector<Window> windows_;
  std::vector<Origin> origins_;
  std::unordered_multimap<Index, Index> pieces_in_cell_;
  double least_g_;
  double horizon_;                                        ///< Up to this distance, no path was left out.
  std::vector<std::pair<double, double>> fastest_rates_;  ///< The least rate so far, from each distance on.
  double uniform_until_ = infinity;
};

}  // namespace eikomesh
