#pragma once

#include "eikomesh/scheme/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

/// A function on a simplex with N corners, with its derivatives by the weights of corners 1 to N - 1.
template <std::size_t N, typename Real = double>
struct Taylor {
  Real value;
  Vec<N - 1, Real> slope;
  Mat<N - 1, N - 1, Real> hessian;
};

/// u on a simplex, such that q = v + curvature v^2 / 2, with v = u - base, is a cubic in the weights (mathematics.md,
/// equations 14 and 15). Up to a factor and a constant, q is (u - c)^2 for a front whose centre has the value c.
template <std::size_t N, typename Real = double>
class Cubic {
 public:
  /// Linear in q until the edges are set.
  Cubic(const Scalars<N, Real>& u, const Real& base, const Real& curvature)
      : u_(u), base_(base), curvature_(curvature) {
    for (std::size_t k = 0; k < N; ++k) q_[k] = (u[k] - base) * (1 + stretch(k)) / 2;
  }

  const Real& curvature() const { return curvature_; }

  /// dq / du at a corner.
  Real stretch(std::size_t corner) const { return 1 + curvature_ * (u_[corner] - base_); }

  /// By how much q at corner j exceeds its tangent at corner i, given the same for u (equation 15).
  Real excess_of_q(std::size_t i, std::size_t j, const Real& excess_of_u) const {
    const Real rise = u_[j] - u_[i];
    return curvature_ * rise * rise / 2 + stretch(i) * excess_of_u;
  }

  /// Hermite's cubic along an edge of simplex_edges, from the excesses of q at its two corners.
  void set_edge(std::size_t edge, const Real& at_i, const Real& at_j) {
    even_[edge] = (at_i + at_j) / 2;
    odd_[edge] = (at_i - at_j) / 2;
  }

  Taylor<N, Real> at(const Scalars<N, Real>& weights) const {
    Real q = blend(q_, weights);
    Scalars<N, Real> slope = q_;
    std::array<Scalars<N, Real>, N> hessian{};
    constexpr std::size_t edges = edge_count(N);
#pragma GCC unroll 6
    for (std::size_t edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const Real lean = odd_[edge] * (weights[i] - weights[j]);
      const Real excess = even_[edge] + lean;
      q -= weights[i] * weights[j] * excess;
      slope[i] -= weights[j] * (excess + odd_[edge] * weights[i]);
      slope[j] -= weights[i] * (excess - odd_[edge] * weights[j]);
      hessian[i][i] -= 2 * odd_[edge] * weights[j];
      hessian[j][j] += 2 * odd_[edge] * weights[i];
      hessian[i][j] = hessian[j][i] = -excess - lean;
    }
    // Back from q to u, by the chain rule.
    const Real root = sqrt(greater(1 + 2 * curvature_ * q, threshold::least_squared_stretch));
    const Real inverse = 1 / root;
    Taylor<N, Real> u;
    u.value = base_ + 2 * q / (1 + root);
    for (std::size_t i = 1; i < N; ++i) u.slope[i - 1] = (slope[i] - slope[0]) * inverse;
    for (std::size_t i = 1; i < N; ++i) {
      for (std::size_t j = 1; j <= i; ++j) {
        const Real of_q = hessian[i][j] - hessian[i][0] - hessian[0][j] + hessian[0][0];
        u.hessian(i - 1, j - 1) = u.hessian(j - 1, i - 1) =
            (of_q - curvature_ * u.slope[i - 1] * u.slope[j - 1]) * inverse;
      }
    }
    return u;
  }

 private:
  Scalars<N, Real> u_;
  Real base_;
  Real curvature_;
  Scalars<N, Real> q_;
  Scalars<edge_count(N), Real> even_{};
  Scalars<edge_count(N), Real> odd_{};
};

}  // namespace eikomesh
