#pragma once

#include <span>

#include "eikomesh/marching/stencil/stencil.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/scheme/facet_jets.h"
#include "eikomesh/scheme/steep_front.h"
#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// The gradients that the nodes carry, on which side of an interface each holds, and from which source it came.
struct Gradients {
  std::span<const Point> values;
  std::span<const Index> sides;
  std::span<const Index> sources;
  std::span<const double> bearings;  ///< On a surface, the polar angle of each negative gradient.
};

/// Turns nodes' values and gradients into FacetJets. It decides which gradients hold within one cell's medium.
template <int Dim>
class JetReader {
 public:
  JetReader(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
            Gradients gradients)
      : discretisation_(discretisation), stencil_(stencil), initial_(initial), gradients_(gradients) {}

  /// For N corners of a stencil cell, with the values `u` there. Under a drift, those and the result are in a `gauge`.
  template <std::size_t N>
  FacetJets<N> read(Index number, const std::array<int, N>& corners, const Scalars<N>& u, double contrast,
                    const DriftGauge<N>* gauge = nullptr) const {
    const StencilCell<Dim>& cell = stencil_.cell(number);
    FacetJets<N> jets{.u = u, .contrast = contrast};
    jets.origin_time =
        origin_time(gradients_.sources[cell.nodes[corners[std::ranges::min_element(u) - u.begin()]]], gauge);
    std::array<bool, N> holds{};
    for (std::size_t i = 0; i < N; ++i) {
      const Index node = cell.nodes[corners[i]];
      holds[i] = u[i] < infinity && gradient_holds(node, stencil_.sample(number, corners[i]));
      jets.contrast = std::max(jets.contrast, least_contrast(node));
      jets.sources[i] = u[i] < infinity ? gradients_.sources[node] : no_index;
      // A front that is continued from an interface has been refracted, and is no cone about its source.
      jets.origin_times[i] = stencil_.is_on_interface(node) ? -infinity : origin_time(jets.sources[i], gauge);
    }
    if (gauge != nullptr) jets.contrast = std::max(jets.contrast, drift_contrast(number, corners, *gauge));
    for (std::size_t i = 1; i < N; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (u[i] == infinity || u[j] == infinity) continue;
        const Index a = cell.nodes[corners[i]];
        const Index b = cell.nodes[corners[j]];
        const double length = jets.length[i][j] = jets.length[j][i] = cell.length(corners[i], corners[j]);
        const Vec<3> edge = stencil_.place(number, corners[j]) - stencil_.place(number, corners[i]);
        const double at_a = slope(number, corners[i], corners[j], edge) + slope_of(gauge, i, j);
        const double at_b = slope(number, corners[j], corners[i], -edge) + slope_of(gauge, j, i);
        double& forth = jets.excess[i][j] = excess(a, b, holds[i], u[j] - u[i], at_a, length, jets.contrast);
        double& back = jets.excess[j][i] = excess(b, a, holds[j], u[i] - u[j], at_b, length, jets.contrast);
        if constexpr (Dim == 3) {
          if (is_diffracted(a, forth, back, length)) forth = unknown_excess;
          if (is_diffracted(b, back, forth, length)) back = unknown_excess;
        }
        const bool is_concave = holds[i] && holds[j] && forth + back < 0;
        jets.gradients_differ |= is_concave && gradients_differ(a, b, stencil_.sample(number, corners[i]));
      }
    }
    return jets;
  }

  /// The same in a steep cell of an isotropic medium, by cost.
  template <std::size_t N>
  FacetJets<N> read_steep(Index number, const std::array<int, N>& corners, const Scalars<N>& u,
                          const CellVelocity<Dim + 1, double>& velocity) const {
    Corners<N> places;
    for (std::size_t k = 0; k < N; ++k) places[k] = stencil_.place(number, corners[k]);
    return jets_by_cost(read(number, corners, u, steep_contrast(velocity)), velocity, corners, places);
  }

  /// The interface rule: whether a node's gradient is valid in a stencil cell that has this sample of the medium there.
  bool gradient_holds(Index node, Index sample) const {
    const Index side = gradients_.sides[node];
    if (side == sample) return true;
    const double allowed = stencil_.is_rough(node) ? threshold::most_smooth_jump : threshold::least_interface_jump;
    return side != no_index && discretisation_.medium.velocities().contrast(sample, side) < allowed;
  }

  /// The gradient at one corner of a stencil cell, times the edge to another. On a surface the gradient is unfolded
  /// around its node to get there (mathematics.md, equation 33).
  [[gnu::always_inline]] double slope(Index number, int from, int to, const Vec<3>& edge) const {
    const Index node = stencil_.cell(number).nodes[from];
    const Vec<3> gradient = to_vec(gradients_.values[node]);
    if (Dim == 3 || gradients_.bearings.empty()) return edge.dot(gradient);
    const double angle =
        discretisation_.polar_angles->between(node, gradients_.bearings[node], stencil_.polar_angle(number, from, to));
    return -std::sqrt(edge.squaredNorm() * gradient.squaredNorm()) * std::cos(angle);
  }

  /// A node on a re-entrant edge has the gradient of the front that passes it. Into the shadow u rises more steeply
  /// than that, from the very start, and a cubic that began with the node's slope would dip.
  bool is_diffracted(Index node, double own_excess, double other_excess, double length) const {
    return own_excess > threshold::diffracted_excess_ratio * std::abs(other_excess) +
                            threshold::least_diffracted_turn * length &&
           discretisation_.is_on_wall(node);
  }

  double least_contrast(Index node) const { return stencil_.is_rough(node) ? threshold::contrast_of_cell_values : 0; }

  /// g at the point source that reached a node, or minus infinity.
  double origin_time(Index node) const { return initial_.origin_time(gradients_.sources[node]); }

  template <std::size_t N>
  double origin_time(Index source, const DriftGauge<N>* gauge) const {
    const double g = initial_.origin_time(source);
    return gauge != nullptr && g > -infinity ? g + gauge->shift_of(initial_.origin(source)) : g;
  }

 private:
  template <std::size_t N>
  static double slope_of(const DriftGauge<N>* gauge, std::size_t from, std::size_t to) {
    return gauge != nullptr ? gauge->slope(from, to) : 0;
  }

  /// The most by which the one-form's change across the cell changes a step's cost, relative to that.
  template <std::size_t N>
  double drift_contrast(Index number, const std::array<int, N>& corners, const DriftGauge<N>& gauge) const {
    double contrast = 0;
    for (std::size_t i = 0; i < N; ++i) {
      const auto velocity = stencil_.template velocity<Mat<3>>(number, corners[i]);
      contrast = std::max(contrast, (velocity * (gauge.one_forms[i] - gauge.at_target)).norm());
    }
    return contrast;
  }

  /// An entry of FacetJets::excess.
  [[gnu::always_inline]] double excess(Index from, Index to, bool holds, double rise, double slope, double length,
                                       double contrast) const {
    const bool is_at_source = initial_.is_at_source(from) && initial_.is_at_source(to);
    const bool is_barred = is_at_source && !initial_.may_interpolate(from, to);
    // The edge may pass through a point source, where the least error in its slopes is magnified.
    if (is_at_source && !is_barred) return unknown_excess;
    if (!holds && !holds_along(from, to)) return is_barred ? -infinity : unknown_excess;
    return is_barred ? rise - slope : tangent_excess(rise, slope, length, contrast);
  }

  /// Under anisotropy all edges of a cell may run nearly along a ridge, and their slopes then hide it.
  bool gradients_differ(Index a, Index b, Index sample) const {
    if (discretisation_.medium.is_isotropic()) return false;
    const Vec<3> difference = to_vec(gradients_.values[a]) - to_vec(gradients_.values[b]);
    return (discretisation_.medium.velocities().matrix(sample) * difference).norm() > threshold::controls_at_shock;
  }

  /// The slope along an edge is the same in all its cells, also along an interface.
  bool holds_along(Index from, Index to) const {
    if (gradients_.sides[from] == no_index) return false;
    for (const Index number : discretisation_.mesh.topology().cells_at(from)) {
      const StencilCell<Dim>& cell = stencil_.cell(number);
      if (std::ranges::count(cell.nodes, to) > 0 && gradient_holds(from, stencil_.sample(number, cell.corner_of(from))))
        return true;
    }
    return false;
  }

  const Discretisation& discretisation_;
  const Stencil<Dim>& stencil_;
  const InitialFront& initial_;
  Gradients gradients_;
};

}  // namespace eikomesh
