#pragma once

// It uses no Eigen, whose own vector instructions would keep a loop over many cubics from being vectorised.

#include "eikomesh/mesh/simplex.h"
#include "eikomesh/solver/marching/lanes.h"

namespace eikomesh {

template <std::size_t N>
using Square = std::array<Scalars<N>, N>;

/// A function's value and its derivatives with respect to the weights of corners 1 to M.
template <std::size_t M>
struct Expansion {
  double value;
  Scalars<M> slope;
  Square<M> curvature;
};

/// The function u on a simplex with N corners for which v + bend v^2 / 2, with v = u - base, is a cubic.
/// That is (u - c)^2, scaled to stay finite as c falls away.
template <std::size_t N>
struct Cubic {
  static constexpr int edges = N * (N - 1) / 2;

  double base = 0;
  double bend = 0;
  Scalars<N> squares{};  ///< The cubic's values at the corners.
  Scalars<edges> mean_sag{};
  Scalars<edges> skew{};

  Expansion<N - 1> at(const Scalars<N>& weights) const {
    double square = blend(squares, weights);
    Scalars<N> slope = squares;
    Square<N> curvature{};
#pragma GCC unroll 6
    for (int edge = 0; edge < edges; ++edge) {
      const auto [i, j] = simplex_edges[edge];
      const double sag = mean_sag[edge] + skew[edge] * (weights[i] - weights[j]);
      square -= weights[i] * weights[j] * sag;
      slope[i] -= weights[j] * (sag + skew[edge] * weights[i]);
      slope[j] -= weights[i] * (sag - skew[edge] * weights[j]);
      curvature[i][i] -= 2 * skew[edge] * weights[j];
      curvature[j][j] += 2 * skew[edge] * weights[i];
      curvature[i][j] = curvature[j][i] = -sag - skew[edge] * (weights[i] - weights[j]);
    }
    const double root = std::sqrt(greater(1 + 2 * bend * square, 1e-12));
    const double inverse = 1 / root;
    Expansion<N - 1> u;
    u.value = base + 2 * square / (1 + root);
    for (std::size_t i = 1; i < N; ++i) u.slope[i - 1] = (slope[i] - slope[0]) * inverse;
    for (std::size_t i = 1; i < N; ++i) {
      for (std::size_t j = 1; j < N; ++j) {
        const double of_square = curvature[i][j] - curvature[i][0] - curvature[0][j] + curvature[0][0];
        u.curvature[i - 1][j - 1] = (of_square - bend * u.slope[i - 1] * u.slope[j - 1]) * inverse;
      }
    }
    return u;
  }
};

}  // namespace eikomesh
