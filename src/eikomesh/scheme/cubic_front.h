#pragma once

// u on a facet that one smooth front crosses. It is exact for plane fronts and for the cone around a point source in
// any constant medium, so fans cost no accuracy and nothing has to track where they began.

#include "eikomesh/scheme/cubic.h"
#include "eikomesh/scheme/facet_jets.h"

namespace eikomesh {

/// 1 / (base - c), where c is the value at the centre of the front's curvature (mathematics.md, equation 16).
template <std::size_t N, typename Real>
Real front_curvature(const FacetJets<N, Real>& jets, const Real& base) {
  Real excess = 0;
  Real spread = 0;
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N; ++j) {
      if (i == j) continue;
      const Real rise = jets.u[j] - jets.u[i];
      const Real across = jets.length[i][j] * jets.length[i][j] - rise * rise;
      const Mask<Real> is_unknown = is_nan(jets.excess[i][j]);
      excess += select(is_unknown, 0, 2 * jets.excess[i][j]);
      spread += select(is_unknown, 0, across - 2 * (jets.u[i] - base) * jets.excess[i][j]);
    }
  }
  const Real& width = jets.length[0][1];
  const Real fitted = select(all_hold(excess > 0, spread > 0), excess / spread, 0);
  // A varying medium blurs the fit, which matters near a point source. Unless it points to a nearer fan, g is better.
  const Real radius = base - jets.origin_time;
  const Mask<Real> fit_says_little =
      any_holds(fitted * radius < threshold::nearer_fan, spread < threshold::least_telling_spread * width * width);
  return select(
      all_hold(jets.contrast > threshold::least_blurring_contrast, radius > 0, radius < infinity, fit_says_little),
      1 / radius, fitted);
}

/// The limiter (equation 17). It leaves small noise alone: each limited edge makes an error of one order less, and on
/// an irregular mesh those errors would keep it at work.
template <typename Real>
void limit_excesses(Real& one, Real& other, const Real& scale) {
  const Mask<Real> is_rough = abs(one - other) > threshold::limited_roughness * scale;
  if (!in_any_lane(is_rough)) return;
  const Real most = select(is_rough, select(one * other > 0, 2 * lesser(abs(one), abs(other)), 0), infinity);
  one = clamped(one, -most, most);
  other = clamped(other, -most, most);
}

template <std::size_t N, typename Real = double>
struct CubicFront {
  Cubic<N, Real> cubic;
  /// The most by which the excesses of q at an edge's two ends differ, over its cost; infinite if one is not known.
  Real roughness = 0;
};

/// Equations 14 to 17. An edge with one known slope gets a parabola, and one with none a straight line.
template <std::size_t N, typename Real>
CubicFront<N, Real> fit_cubic_front(const FacetJets<N, Real>& jets) {
  const Real base = least_of(jets.u);
  CubicFront<N, Real> front{{jets.u, base, front_curvature(jets, base)}};
  Cubic<N, Real>& cubic = front.cubic;
  constexpr std::size_t edges = edge_count(N);
#pragma GCC unroll 6
  for (std::size_t edge = 0; edge < edges; ++edge) {
    const auto [i, j] = simplex_edges[edge];
    Real at_i = cubic.excess_of_q(i, j, jets.excess[i][j]);
    Real at_j = cubic.excess_of_q(j, i, jets.excess[j][i]);
    const Real roughness = abs(at_i - at_j) / jets.length[i][j];
    front.roughness = select(is_nan(roughness), infinity, greater(front.roughness, roughness));
    if (in_any_lane(is_nan(roughness))) {
      at_i = select(is_nan(at_i), select(is_nan(at_j), cubic.excess_of_q(i, j, 0), at_j), at_i);
      at_j = select(is_nan(at_j), at_i, at_j);
    }
    limit_excesses(at_i, at_j, jets.length[i][j] * lesser(cubic.stretch(i), cubic.stretch(j)));
    cubic.set_edge(edge, at_i, at_j);
  }
  return front;
}

}  // namespace eikomesh
