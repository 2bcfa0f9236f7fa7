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
};

/// Turns nodes' values and gradients into the data of a curved front, within one cell's medium.
template <int Dim>
class JetReader {
 public:
  JetReader(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, Gradients gradients)
      : setting_(setting),
        stencil_(stencil),
        start_(start),
        gradients_(gradients),
        on_surface_(setting.mesh.is_surface()) {}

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
        data.excess[i][j] = is_ordinary ? excess_from_slope(a, b, u[j] - u[i], steepest)
                                        : excess(a, b, holds[i], u[j] - u[i], steepest);
        data.excess[j][i] = is_ordinary ? excess_from_slope(b, a, u[i] - u[j], steepest)
                                        : excess(b, a, holds[j], u[i] - u[j], steepest);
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
  bool gradient_holds(Index number, Index node, Index sample) const {
    return (gradients_.sides[node] == sample && !on_surface_) || gradient_carries_over(number, node, sample);
  }

  /// A medium stored on cells varies too, although not within one of them.
  double least_contrast(Index node) const { return stencil_.is_rough(node) ? 0.02 : 0; }

  /// g at the point source that reached a node, or minus infinity.
  double tip_value(Index node) const { return start_.tip_value(gradients_.sources[node]); }

 private:
  static constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

  /// An entry of CornerData::excess. No solution rises by more than `steepest` along the edge, so a gradient that
  /// says otherwise belongs to another medium.
  double excess(Index from, Index to, bool holds, double rise, double steepest) const {
    const bool joined = start_.joins(from, to);
    // An edge between anchors may pass through a point source, where the least error in its slopes is magnified.
    if (joined && start_.is_anchor(from) && start_.is_anchor(to)) return unknown;
    if (!holds && !holds_along(from, to)) return joined ? unknown : -infinity;
    return excess_from_slope(from, to, rise, joined ? steepest : infinity);
  }

  double excess_from_slope(Index from, Index to, double rise, double steepest) const {
    const Vec<3> edge = to_vec(setting_.mesh.point(to)) - to_vec(setting_.mesh.point(from));
    const double slope = edge.dot(to_vec(gradients_.values[from]));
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
    return gradient_holds(number, stencil_.cell(number).nodes[corner], stencil_.sample(number, corner));
  }

  bool gradient_carries_over(Index number, Index node, Index sample) const {
    const Index side = gradients_.sides[node];
    if (side == no_index) return false;
    if (on_surface_) {
      // Beyond a crease the gradient lies in another plane.
      const Vec<3> gradient = to_vec(gradients_.values[node]);
      if (std::abs(gradient.dot(to_vec(cell_normal(setting_.mesh, number)))) > 0.3 * gradient.norm()) return false;
    }
    // A medium stored on cells jumps a little everywhere, and there a gradient is better than none.
    return sample == side ||
           setting_.medium.velocities().contrast(sample, side) < (stencil_.is_rough(node) ? 0.05 : 1e-6);
  }

  /// The slope along an edge is the same in all its cells, also along an interface or a crease.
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
  bool on_surface_;
};

}  // namespace eikomesh
