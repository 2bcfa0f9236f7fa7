#pragma once

#include <array>
#include <cstdint>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// A simplex across which a corner may step to the opposite facet. Its edge lengths are costs, so the first-order
/// update needs neither coordinates nor the medium, and is the same in a plane, on a surface and under anisotropy.
template <int Dim>
struct StencilCell {
  static constexpr int corners = Dim + 1;

  std::array<Index, corners> nodes{};
  std::uint8_t targets = 0;     ///< A bit for each corner that steps across this cell.
  std::uint8_t obtuse = 0;      ///< A bit for each corner with an obtuse angle, which a later node can still lower.
  bool is_barred : 1 = false;   ///< It is no true triangle, so u is not interpolated and steps follow its edges.
  bool is_twisted : 1 = false;  ///< The anisotropy turns too fast here for a second-order step.
  bool is_steep : 1 = false;    ///< Its lengths only bound the costs from below; see steep_minimum.
  bool has_drift : 1 = false;   ///< Its lengths leave out the one-form; see DriftGauge.
  std::uint8_t rise = 0;        ///< least_rise, in 128ths of the first length.
  std::array<double, corners * Dim / 2> lengths{};

  static constexpr int edge(int i, int j) {
    // simplex_edge, without its branch.
    return i + j - 1 + (Dim == 3 && (i == 3 || j == 3) ? 1 : 0);
  }

  double length(int i, int j) const { return lengths[edge(i, j)]; }
  bool lengths_are_costs() const { return !is_steep && !has_drift; }
  bool updates(int corner) const { return (targets >> corner & 1) != 0; }
  bool is_obtuse_at(int corner) const { return (obtuse >> corner & 1) != 0; }

  /// A step across an acute angle adds at least this to the value of each corner that it is taken from
  /// (mathematics.md, equation 35).
  double least_rise() const { return rise * (1.0 / 128) * lengths[0]; }

  /// Unless it is inlined, GCC drops the call as having no effect.
  [[gnu::always_inline]] void prefetch() const {
    __builtin_prefetch(&nodes);
    __builtin_prefetch(&lengths.back());
  }

  int corner_of(Index node) const {
    int corner = 0;
    for (int k = 1; k < corners; ++k) corner += nodes[k] == node ? k : 0;
    assert(nodes[corner] == node);
    return corner;
  }

  /// The k-th corner of the facet opposite `target`.
  static constexpr int facet_corner(int target, int k) { return k < target ? k : k + 1; }

  /// Sets the lengths; `cost` gives the cost of the step between two corners.
  template <typename Cost>
  void measure_edges(const Cost& cost) {
    for (int i = 1; i < corners; ++i) {
      for (int j = 0; j < i; ++j) lengths[edge(i, j)] = cost(i, j);
    }
  }

  /// Sets what follows from the lengths.
  void measure_angles() {
    // Twice the least product of two edges at a corner. In a triangle, that is the corner opposite the longest edge.
    Scalars<edge_count(corners)> squares;
    for (std::size_t k = 0; k < squares.size(); ++k) squares[k] = lengths[k] * lengths[k];
    double least = infinity;
    for (int k = 2; k < corners; ++k) {
      for (int j = 1; j < k; ++j) {
        for (int i = 0; i < j; ++i) {
          const double a = squares[edge(i, j)], b = squares[edge(i, k)], c = squares[edge(j, k)];
          least = lesser(least, a + b + c - 2 * greater(greater(a, b), c));
        }
      }
    }
    rise = static_cast<std::uint8_t>(least > 0 ? lesser(64 * least / (greatest_of(lengths) * lengths[0]), 128) : 0);
    obtuse = 0;
    if (least >= 0) return;
    for (int corner = 0; corner < corners; ++corner) {
      obtuse |= static_cast<int>(has_angle_wider_than(corner, -threshold::right_angle_rounding)) << corner;
    }
  }

  bool has_angle_wider_than(int corner, double cosine) const {
    bool wider = false;
    for (int i = 1; i < Dim; ++i) {
      for (int j = 0; j < i; ++j) {
        const double a = length(corner, facet_corner(corner, i));
        const double b = length(corner, facet_corner(corner, j));
        const double opposite = length(facet_corner(corner, i), facet_corner(corner, j));
        wider |= a * a + b * b - opposite * opposite < 2 * cosine * a * b;
      }
    }
    return wider;
  }
};

/// The facet of a stencil cell that one of its corners, the target, steps to.
template <int Dim>
struct Facet {
  Facet() = default;
  Facet(const StencilCell<Dim>& its_cell, Index its_number, int its_target)
      : cell(&its_cell), number(its_number), target(its_target) {
    for (int k = 0; k < Dim; ++k) corners[k] = StencilCell<Dim>::facet_corner(target, k);
  }

  /// The same with one of the cell's corners in the first place.
  Facet starting_at(int corner) const {
    Facet turned = *this;
    turned.corners[corner - (corner > target ? 1 : 0)] = corners[0];
    turned.corners[0] = corner;
    return turned;
  }

  Index target_node() const { return cell->nodes[target]; }
  Index node(int k) const { return cell->nodes[corners[k]]; }
  double to_target(int k) const { return cell->length(target, corners[k]); }
  double side(int i, int j) const { return cell->length(corners[i], corners[j]); }

  /// False in an obstacle, and where wide cells stand in for an obtuse angle.
  bool is_used() const { return cell->updates(target); }

  const StencilCell<Dim>* cell;
  Index number;
  int target;
  std::array<int, Dim> corners;  ///< Those of the cell that make the facet.
};

/// A corner of a wide cell on a surface, as it lies once the cells on the way are unfolded into the plane of the first.
struct UnfoldedCorner {
  Vec<3> place;
  Mat<3> rotation;     ///< From the plane of the cell that it was found in.
  double polar_angle;  ///< Of the edge to the other corner that is no target.

  Mat<3> unfolded(const Mat<3>& velocity) const { return rotation * velocity * rotation.transpose(); }
};

/// Corners 1 and 2.
using UnfoldedFacet = std::array<UnfoldedCorner, 2>;

/// For a bit set of a cell's corners: those in it, then the others, and the numbers of the edges between them.
struct Arrangement {
  std::array<std::uint8_t, 4> corners;
  std::array<std::array<std::uint8_t, 4>, 3> edges;
};

template <int Dim>
inline constexpr std::array<Arrangement, 16> arrangements = [] {
  std::array<Arrangement, 16> all{};
  for (unsigned set = 0; set < all.size(); ++set) {
    auto& [corners, edges] = all[set];
    int place = 0;
    for (const unsigned member : {1, 0}) {
      for (int k = 0; k <= Dim; ++k) {
        if ((set >> k & 1) == member) corners[place++] = k;
      }
    }
    for (int i = 0; i < Dim; ++i) {
      for (int j = i + 1; j <= Dim; ++j) edges[i][j] = StencilCell<Dim>::edge(corners[i], corners[j]);
    }
  }
  return all;
}();

}  // namespace eikomesh
