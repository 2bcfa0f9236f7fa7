#pragma once

// What a second-order step knows of u on its facet, and whether one front or two are there.

#include <algorithm>
#include <limits>

#include "eikomesh/scheme/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// An excess for which the slope is not known.
inline constexpr double unknown_excess = std::numeric_limits<double>::quiet_NaN();

/// By how much u at the far end of an edge exceeds its tangent at the near end (mathematics.md, equation 13). `slope`
/// is the gradient times the edge. No solution is steeper than the edge's cost, so a gradient that says otherwise
/// belongs to another medium.
template <typename Real>
Real tangent_excess(const Real& rise, const Real& slope, const Real& length, const Real& contrast) {
  return select(abs(slope) <= (threshold::steepest_slope + contrast) * length, rise - slope, unknown_excess);
}

/// The jets, which are values and gradients of u, at the N corners of a simplex. The gradients are held as excesses.
template <std::size_t N, typename Real = double>
struct FacetJets {
  using Table = std::array<Scalars<N, Real>, N>;

  Scalars<N, Real> u{};  ///< Infinite at a corner without a value.
  /// From corner i to corner j. An unknown one on a barred edge is minus infinity, so that the edge counts as a shock.
  Table excess{};
  Table length{};     ///< The costs of the edges.
  Real contrast = 0;  ///< The relative change of the medium across the simplex.

  /// g at the point source that reached the lowest corner, or minus infinity.
  Real origin_time = -infinity;

  // These tell fronts apart, and are the same in all lanes of a batch.
  bool gradients_differ = false;  ///< By more than a resolved front would allow.
  std::array<Index, N> sources{};
  Scalars<N> origin_times{};  ///< As `origin_time`, for each corner's own front.

  FacetJets<N - 1, Real> face(std::size_t dropped) const {
    FacetJets<N - 1, Real> rest{.u = without(u, dropped),
                                .contrast = contrast,
                                .origin_time = origin_time,
                                .gradients_differ = gradients_differ,
                                .sources = without(sources, dropped),
                                .origin_times = without(origin_times, dropped)};
    for (std::size_t i = 0; i + 1 < N; ++i) {
      rest.excess[i] = without(excess[i < dropped ? i : i + 1], dropped);
      rest.length[i] = without(length[i < dropped ? i : i + 1], dropped);
    }
    return rest;
  }
};

/// Two fronts meet between the corners if they come from two points, or if u is more concave on an edge than the
/// medium can explain (equation 18).
template <std::size_t N, typename Real>
Mask<Real> has_shock(const FacetJets<N, Real>& jets, double least_concavity = threshold::shock_concavity) {
  const Real explained = jets.gradients_differ
                             ? Real(threshold::rounding_concavity)
                             : greater(threshold::explained_per_contrast * jets.contrast, least_concavity);
  Mask<Real> found = false;
  for (std::size_t i = 1; i < N; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (jets.sources[i] != jets.sources[j] && lesser(jets.origin_times[i], jets.origin_times[j]) > -infinity)
        return true;
      const Real one = select(is_nan(jets.excess[i][j]), jets.excess[j][i], jets.excess[i][j]);
      const Real other = select(is_nan(jets.excess[j][i]), one, jets.excess[j][i]);
      const Real concavity = -(one + other);
      found = any_holds(found, concavity > explained * jets.length[i][j]);
    }
  }
  return found;
}

/// The front of one corner alone, continued over the simplex: a cone about its point source, or else a plane. Across a
/// shock, u is the least of these (equation 19). A plane would be early wherever it stood in for a cone.
template <std::size_t N>
FacetJets<N> continued_front(const FacetJets<N>& jets, std::size_t corner) {
  FacetJets<N> front{.u = jets.u, .length = jets.length, .contrast = jets.contrast};
  const double origin_time = jets.origin_times[corner];
  const double radius = jets.u[corner] - origin_time;
  const bool is_cone = radius > 0 && radius < infinity && jets.contrast < threshold::most_conical_contrast;
  for (std::size_t j = 0; j < N; ++j) {
    if (j == corner) continue;
    if (std::isnan(jets.excess[corner][j])) {
      if (jets.excess[j][corner] < 0 || jets.sources[j] != jets.sources[corner]) front.u[j] = infinity;
      continue;
    }
    const double slope = jets.u[j] - jets.u[corner] - jets.excess[corner][j];
    const double aside = std::max(jets.length[corner][j] * jets.length[corner][j] - slope * slope, 0.0);
    const double ahead = radius + slope;
    front.u[j] = std::max(jets.u[j], jets.u[corner] + slope + (is_cone ? sqrt(ahead * ahead + aside) - ahead : 0));
  }
  for (std::size_t i = 0; is_cone && i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) {
      const double rise = front.u[j] - front.u[i];
      const double length = jets.length[i][j];
      if (abs(rise) < length && front.u[i] > origin_time)
        front.excess[i][j] = (length * length - rise * rise) / (2 * (front.u[i] - origin_time));
    }
  }
  return front;
}

}  // namespace eikomesh
