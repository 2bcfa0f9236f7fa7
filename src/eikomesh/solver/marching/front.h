#pragma once

// u on a simplex, rebuilt from the values and gradients at its corners.

#include <algorithm>
#include <optional>

#include "eikomesh/solver/marching/cubic.h"

namespace eikomesh {

/// Where the medium changes by more across a cell, as beside a line on which sigma loses rank, the lengths of its edges
/// say nothing of a front's shape, and a cone would be far too late.
inline constexpr double most_conical_contrast = 0.1;

/// What is known of u at the N corners of a simplex.
template <std::size_t N>
struct CornerData {
  Scalars<N> u{};  ///< Infinite at a node without a value.
  /// By how much u at corner j exceeds the tangent plane at corner i. NaN if the slope at i is not known, and minus
  /// infinity on an edge along which u may not be interpolated.
  std::array<Scalars<N>, N> excess{};
  std::array<Scalars<N>, N> length{};  ///< The costs of the edges.
  double contrast = 0;                 ///< The relative change of the medium across the simplex.

  /// g at the point source that the front came from, or minus infinity.
  double tip = -infinity;

  bool gradients_differ = false;  ///< By more than a resolved front would allow.

  /// By how much a weight of the foot may be negative. A ray that runs along the rim then counts as inside.
  double overhang = 0;

  Scalars<N> tips{};  ///< As `tip`, for each corner's own front. They are read only at a kink.
  std::array<Index, N> sources{};

  CornerData<N - 1> facet(std::size_t dropped) const {
    CornerData<N - 1> rest{without(u, dropped),      {}, {}, contrast, tip, gradients_differ, 0, without(tips, dropped),
                           without(sources, dropped)};
    for (std::size_t i = 0; i + 1 < N; ++i) {
      rest.excess[i] = without(excess[i < dropped ? i : i + 1], dropped);
      rest.length[i] = without(length[i < dropped ? i : i + 1], dropped);
    }
    return rest;
  }

  /// Whether two fronts meet between the corners: they come from two points, or u bends down more sharply than a
  /// resolved front would.
  bool has_kink() const {
    for (std::size_t i = 1; i < N; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (sources[i] != sources[j] && std::min(tips[i], tips[j]) > -infinity) return true;
        const double one = std::isnan(excess[i][j]) ? excess[j][i] : excess[i][j];
        const double other = std::isnan(excess[j][i]) ? one : excess[j][i];
        if (one + other < -(gradients_differ ? 1e-9 : std::max(0.1, 2 * contrast)) * length[i][j]) return true;
      }
    }
    return false;
  }

  /// The front of one corner alone: a cone about its point source, or else a plane. Across a kink, u is the least of
  /// these. A plane would be early wherever it stood in for a cone.
  CornerData front_from(std::size_t corner) const {
    CornerData front{u, {}, length, contrast};
    const double radius = u[corner] - tips[corner];
    const bool is_cone = radius > 0 && radius < infinity && contrast < most_conical_contrast;
    for (std::size_t j = 0; j < N; ++j) {
      if (j == corner) continue;
      if (std::isnan(excess[corner][j])) {
        if (excess[j][corner] < 0 || sources[j] != sources[corner]) front.u[j] = infinity;
        continue;
      }
      const double slope = u[j] - u[corner] - excess[corner][j];
      const double aside = std::max(length[corner][j] * length[corner][j] - slope * slope, 0.0);
      const double ahead = radius + slope;
      front.u[j] = std::max(u[j], u[corner] + slope + (is_cone ? std::sqrt(ahead * ahead + aside) - ahead : 0));
    }
    for (std::size_t i = 0; is_cone && i < N; ++i) {
      for (std::size_t j = 0; j < N; ++j) {
        const double rise = front.u[j] - front.u[i];
        if (std::abs(rise) < length[i][j] && front.u[i] > tips[corner])
          front.excess[i][j] = (length[i][j] * length[i][j] - rise * rise) / (2 * (front.u[i] - tips[corner]));
      }
    }
    return front;
  }
};

/// A function's value and derivatives with respect to the weights of corners 1 to N - 1.
template <std::size_t N>
struct Taylor {
  double value = 0;
  Vec<N - 1> slope = Vec<N - 1>::Zero();
  Mat<N - 1> curvature = Mat<N - 1>::Zero();
};

/// The cubic that matches values and slopes along each edge, applied to (u - c)^2 rather than to u. The data give c,
/// as the value at the centre of the front's curvature. The result is exact for plane fronts and for the cone around a
/// point source in any constant metric, so fans cost no accuracy and nothing has to track where they began.
template <std::size_t N>
class CubicFront {
 public:
  explicit CubicFront(const CornerData<N>& data) {
    cubic_.base = std::ranges::min(data.u);
    cubic_.bend = bend_of(data, cubic_.base);
    for (std::size_t i = 0; i < N; ++i) {
      const double height = data.u[i] - cubic_.base;
      cubic_.squares[i] = height + cubic_.bend * height * height / 2;
    }
    for (int edge = 0; edge < Cubic<N>::edges; ++edge) fit_edge(data, edge);
  }

  Taylor<N> at(const Scalars<N>& weights) const {
    const Expansion<N - 1> u = cubic_.at(weights);
    Taylor<N> result{u.value};
    for (std::size_t i = 0; i + 1 < N; ++i) {
      result.slope[i] = u.slope[i];
      for (std::size_t j = 0; j + 1 < N; ++j) result.curvature(i, j) = u.curvature[i][j];
    }
    return result;
  }

  double bend() const { return cubic_.bend; }

  /// The most by which the sags at an edge's two ends differ, relative to its cost; infinite if one is not known.
  double roughness() const { return roughness_; }

 private:
  /// 1 / (base - c): on a cone, (u - c)^2 has the second derivative 2 length^2 along every edge.
  static double bend_of(const CornerData<N>& data, double base) {
    double excess = 0;
    double spread = 0;
    for (std::size_t i = 0; i < N; ++i) {
      for (std::size_t j = 0; j < N; ++j) {
        if (i == j || std::isnan(data.excess[i][j])) continue;
        const double rise = data.u[j] - data.u[i];
        excess += 2 * data.excess[i][j];
        spread += data.length[i][j] * data.length[i][j] - rise * rise - 2 * (data.u[i] - base) * data.excess[i][j];
      }
    }
    const double fitted = excess > 0 && spread > 1e-6 * excess * data.length[0][1] ? excess / spread : 0;
    // A varying medium blurs the fit, which matters near a point source. Unless it points to a nearer fan, g is better.
    const double height = base - data.tip;
    const bool tells_little = spread < 0.2 * data.length[0][1] * data.length[0][1];
    return height > 0 && height < infinity && (fitted * height < 2 || tells_little) ? 1 / height : fitted;
  }

  void fit_edge(const CornerData<N>& data, int edge) {
    const auto [i, j] = simplex_edges[edge];
    const double bend = cubic_.bend;
    const double rise = data.u[j] - data.u[i];
    const double stretch_i = 1 + bend * (data.u[i] - cubic_.base);
    const double stretch_j = 1 + bend * (data.u[j] - cubic_.base);
    double at_i = bend * rise * rise / 2 + stretch_i * data.excess[i][j];
    double at_j = bend * rise * rise / 2 + stretch_j * data.excess[j][i];
    const double difference = std::abs(at_i - at_j) / data.length[i][j];
    roughness_ = std::isnan(difference) ? infinity : std::max(roughness_, difference);
    if (std::isnan(at_i)) at_i = std::isnan(at_j) ? bend * rise * rise / 2 : at_j;
    if (std::isnan(at_j)) at_j = at_i;
    // Only data that is plainly not smooth is limited. Each limited edge makes an error of one order less, and on an
    // irregular mesh a limiter that answers to small noise keeps that noise alive.
    if (std::abs(at_i - at_j) > 0.03 * data.length[i][j] * std::min(stretch_i, stretch_j)) {
      const double most = at_i * at_j > 0 ? 2 * std::min(std::abs(at_i), std::abs(at_j)) : 0;
      at_i = std::clamp(at_i, -most, most);
      at_j = std::clamp(at_j, -most, most);
    }
    cubic_.mean_sag[edge] = (at_i + at_j) / 2;
    cubic_.skew[edge] = (at_i - at_j) / 2;
  }

  Cubic<N> cubic_;
  double roughness_ = 0;
};

/// u on an edge for a front that is a circular arc with a straight continuation. That is its shape where a fan opens
/// beside a shadow's border, behind a re-entrant corner or the end of a line source, which no polynomial can follow.
class ArcFront {
 public:
  /// None unless the front turns sharply along the edge and is no cone, both by more than the medium explains.
  static std::optional<ArcFront> fit(const CornerData<2>& data) {
    const double first = data.excess[0][1];
    const double second = data.excess[1][0];
    if (!(std::min(first, second) > 0 && first + second > std::max(0.01, 2 * data.contrast) * data.length[0][1])) {
      return std::nullopt;
    }
    ArcFront front;
    front.u_ = data.u;
    front.slopes_ = {data.u[1] - data.u[0] - first, data.u[1] - data.u[0] + second};
    const double length = std::max({data.length[0][1], std::abs(front.slopes_[0]), std::abs(front.slopes_[1])});
    front.squared_length_ = length * length;
    const auto across = [&](int end) {
      return std::sqrt(front.squared_length_ - front.slopes_[end] * front.slopes_[end]);
    };
    const double versine = (Vec<2>(first + second, across(1) - across(0))).squaredNorm() / (2 * front.squared_length_);
    const double off_cone = first - second - versine * (data.u[1] - data.u[0]);
    if (std::abs(off_cone) < std::max(0.03, 10 * data.contrast) * (first + second)) return std::nullopt;
    front.arc_end_ = off_cone <= 0 ? 1 : 0;
    front.radius_ = (front.arc_end_ == 1 ? first : second) / versine;
    return front;
  }

  Taylor<2> at(const Scalars<2>& weights) const {
    const double shift = weights[1] - arc_end_;
    const double half_slope = radius_ * slopes_[arc_end_] + squared_length_ * shift;
    const double growth = (radius_ * slopes_[arc_end_] + half_slope) * shift;
    const double radius = std::sqrt(std::max(radius_ * radius_ + growth, 1e-24 * squared_length_));
    const double slope = half_slope / radius;
    const int straight_end = 1 - arc_end_;
    if (arc_end_ == 1 ? slope < slopes_[0] : slope > slopes_[1]) {
      return {u_[straight_end] + slopes_[straight_end] * (weights[1] - straight_end), Vec<1>(slopes_[straight_end])};
    }
    return {u_[arc_end_] + growth / (radius + radius_), Vec<1>(slope),
            Mat<1>((squared_length_ - slope * slope) / radius)};
  }

 private:
  Scalars<2> u_{};
  Scalars<2> slopes_{};  ///< With respect to the weight of corner 1.
  double squared_length_ = 0;
  int arc_end_ = 0;
  double radius_ = 0;  ///< At arc_end_.
};

}  // namespace eikomesh
