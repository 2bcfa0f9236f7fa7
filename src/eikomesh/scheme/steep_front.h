#pragma once

// u in a cell whose medium varies steeply (mathematics.md, equation 28). It is smoother as a function of cost than of
// length, so the weights and the slopes are measured by cost.

#include "eikomesh/medium/cell_velocity.h"
#include "eikomesh/scheme/facet_jets.h"

namespace eikomesh {

/// Each corner counts by the inverse of the mean slowness on the way to it, by Simpson's rule. A front that meets
/// layers head on is linear in these weights.
template <std::size_t M, typename Velocity>
Scalars<M> weights_by_cost(const CellVelocity<M, Velocity>& velocity, const Scalars<M>& place) {
  const double at_place = 1 / mean_speed(velocity.at(place));
  Scalars<M> weights{};
  double total = 0;
  for (std::size_t k = 0; k < M; ++k) {
    if (place[k] == 0) continue;
    Scalars<M> halfway = place;
    halfway[k] += 1;
    for (double& weight : halfway) weight /= 2;
    const double at_corner = velocity.divisors[k] / mean_speed(velocity.corners[k]);
    total += weights[k] = place[k] / (at_place + 4 / mean_speed(velocity.at(halfway)) + at_corner);
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

/// The relative change of speed between a cell's corners.
template <std::size_t M>
double steep_contrast(const CellVelocity<M, double>& velocity) {
  Scalars<M> speeds;
  for (std::size_t k = 0; k < M; ++k) speeds[k] = velocity.corners[k] / velocity.divisors[k];
  return greatest_of(speeds) / least_of(speeds) - 1;
}

/// The jets of N of the cell's `corners`, with the edges' true costs, and with slopes by those weights.
template <std::size_t N, std::size_t M>
FacetJets<N> jets_by_cost(FacetJets<N> jets, const CellVelocity<M, double>& velocity, const std::array<int, N>& corners,
                          const Corners<N>& places) {
  for (std::size_t edge = 0; edge < edge_count(N); ++edge) {
    const auto [i, j] = simplex_edges[edge];
    std::array<Scalars<M>, 2> ends{};
    ends[0][corners[i]] = ends[1][corners[j]] = 1;
    const Vec<3> step = places[j] - places[i];
    const double cost = jets.length[i][j] = jets.length[j][i] = velocity.chord_cost(ends[0], ends[1], step);
    for (const auto& [from, to] : {std::pair(i, j), std::pair(j, i)}) {
      const double rise = jets.u[to] - jets.u[from];
      const double speed = velocity.corners[corners[from]] / velocity.divisors[corners[from]];
      jets.excess[from][to] = rise - (rise - jets.excess[from][to]) * cost / step_cost(speed, step);
    }
  }
  return jets;
}

}  // namespace eikomesh
