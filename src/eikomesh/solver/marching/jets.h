#pragma once

#include <vector>

#include "eikomesh/solver/marching/curved_step.h"
#include "eikomesh/solver/marching/stencil.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

/// The gradients that the nodes carry, on which side of an interface each holds, and from which source it came.
struct Gradients {
  std::span<const Point> values;
  std::span<const Index> sides;
  std::span<const Index> sources;
  std::span<const double> bearings;  ///< On a surface, the polar angle of each negative gradient.
};

/// Turns nodes' values and gradients into the data of a curved front, within one cell's medium.
template <int Dim>
class JetReader {
 public:
  JetReader(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, Gradients gradients)
      : setting_(setting), stencil_(stencil), start_(start), gradients_(gradients) {}

  /// For N corners of a stencil cell, with the values `u` there.
  template <std::size_t N>
  CornerData<N> read(Index number, const std::array<int, N>& corners, const Scalars<N>& u, double contrast) const {
    const StencilCell<Dim>& cell = stencil_.cell(number);
    contrast = std::max(contrast, least_contrast(cell.nodes[corners[0]]));
    CornerData<N> data{.u = u, .contrast = contrast};
    if (contrast > 0) data.tip = tip_value(cell.nodes[corners[std::ranges::min_element(u) - u.begin()]]);
    std::array<bool, N> holds{};
    bool anchors = false;
    for (std::size_t i = 0; i < N; ++i) {
      holds[i] = u[i] < infinity && gradient_holds(number, corners[i]);
      data.sources[i] = u[i] < infinity ? gradients_.sources[cell.nodes[corners[i]]] : no_index;
      // Beyond an interface a front is no cone about its source.
      data.tips[i] = stencil_.is_on_interface(cell.nodes[corners[i]]) ? -infinity : start_.tip_value(data.sources[i]);
      anchors |= start_.is_anchor(cell.nodes[corners[i]]);
    }
    for (std::size_t i = 1; i < N; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (u[i] == infinity || u[j] == infinity) continue;
        const Index a = cell.nodes[corners[i]];
        const Index b = cell.nodes[corners[j]];
        const bool is_ordinary = holds[i] && holds[j] && !anchors;
        const double length = data.length[i][j] = data.length[j][i] = cell.length(corners[i], corners[j]);
        const double steepest = (1.2 + contrast) * length;
        const Vec<3> edge = stencil_.place(number, corners[j]) - stencil_.place(number, corners[i]);
        const double at_a = slope_towards(number, corners[i], corners[j], edge);
        const double at_b = slope_towards(number, corners[j], corners[i], -edge);
        data.excess[i][j] = is_ordinary ? excess_from_slope(at_a, u[j] - u[i], steepest)
                                        : excess(a, b, holds[i], at_a, u[j] - u[i], steepest);
        data.excess[j][i] = is_ordinary ? excess_from_slope(at_b, u[i] - u[j], steepest)
                                        : excess(b, a, holds[j], at_b, u[i] - u[j], steepest);
        if constexpr (Dim == 3) {
          drop_diffracted_slope(a, data.excess[i][j], data.excess[j][i], length);
          drop_diffracted_slope(b, data.excess[j][i], data.excess[i][j], length);
        }
        const bool bends_down = holds[i] && holds[j] && data.excess[i][j] + data.excess[j][i] < 0;
        data.gradients_differ |= bends_down && gradients_differ(a, b, stencil_.sample(number, corners[i]));
      }
    }
    return data;
  }

  /// Whether a node's gradient is valid in a stencil cell that has this sample there.
  bool gradient_holds_at(Index node, Index sample) const {
    const Index side = gradients_.sides[node];
    // A medium stored on cells jumps a little everywhere, and there a gradient is better than none.
    return side == sample || (side != no_index && setting_.medium.velocities().contrast(sample, side) <
                                                      (stencil_.is_rough(node) ? 0.05 : rounding_contrast));
  }

  /// What u would rise by along an edge of a stencil cell, at the slope that it has at the first corner. On a surface
  /// the gradient is unfolded around its node to get there (schemes.md, equation 10).
  [[gnu::always_inline]] double slope_towards(Index number, int from, int to, const Vec<3>& edge) const {
    const Index node = stencil_.cell(number).nodes[from];
    const Vec<3> gradient = to_vec(gradients_.values[node]);
    if (Dim == 3 || !setting_.polar_angles) return edge.dot(gradient);
    const double angle =
        setting_.polar_angles->between(node, gradients_.bearings[node], stencil_.polar_angle(number, from, to));
    return -std::sqrt(edge.squaredNorm() * gradient.squaredNorm()) * std::cos(angle);
  }

  /// A medium stored on cells varies too, although not within one of them.
  double least_contrast(Index node) const { return stencil_.is_rough(node) ? 0.02 : 0; }

  /// g at the point source that reached a node, or minus infinity.
  double tip_value(Index node) const { return start_.tip_value(gradients_.sources[node]); }

 private:
  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

  /// An entry of CornerData::excess. No solution rises by more than `steepest` along the edge, so a gradient that
  /// says otherwise belongs to another medium.
  double excess(Index from, Index to, bool holds, double slope, double rise, double steepest) const {
    const bool joined = start_.joins(from, to);
    // An edge between anchors may pass through a point source, where the least error in its slopes is magnified.
    if (joined && start_.is_anchor(from) && start_.is_anchor(to)) return unknown;
    if (!holds && !holds_along(from, to)) return joined ? unknown : -infinity;
    return excess_from_slope(slope, rise, joined ? steepest : infinity);
  }

  static double excess_from_slope(double slope, double rise, double steepest) {
    return std::abs(slope) <= steepest ? rise - slope : unknown;
  }

  /// A node on a re-entrant edge has the gradient of the front that passes it. Into the shadow u rises more steeply
  /// than that, from the very start, and a cubic that began with the node's slope would dip.
  void drop_diffracted_slope(Index node, double& own_excess, double other_excess, double length) const {
    constexpr double least_turn = 0.03;
    if (own_excess > 2 * std::abs(other_excess) + least_turn * length && setting_.is_on_wall(node))
      own_excess = unknown;
  }

  /// Under anisotropy all edges of a cell may run nearly along a ridge, and their slopes then hide it.
  bool gradients_differ(Index a, Index b, Index sample) const {
    if (setting_.medium.is_isotropic()) return false;
    const Vec<3> difference = to_vec(gradients_.values[a]) - to_vec(gradients_.values[b]);
    return (setting_.medium.velocities().matrix(sample) * difference).norm() > 1;
  }

  bool gradient_holds(Index number, int corner) const {
    return gradient_holds_at(stencil_.cell(number).nodes[corner], stencil_.sample(number, corner));
  }

  /// The slope along an edge is the same in all its cells, also along an interface.
  bool holds_along(Index from, Index to) const {
    if (gradients_.sides[from] == no_index) return false;
    for (const Index number : setting_.mesh.topology().cells_at(from)) {
      const StencilCell<Dim>& cell = stencil_.cell(number);
      if (std::ranges::count(cell.nodes, to) > 0 && gradient_holds(number, cell.corner_of(from))) return true;
    }
    return false;
  }

  const Setting& setting_;
  const Stencil<Dim>& stencil_;
  const Start& start_;
  Gradients gradients_;
};

}  // namespace eikomesh
