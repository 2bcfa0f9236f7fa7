#pragma once

// A second-order step takes the velocity as linear between the corners of its simplex. This adds what the rest of the
// medium does to its cost and to the gradient, to first order (mathematics.md, equation 25).

#include <Eigen/LU>

#include "eikomesh/medium/cell_velocity.h"
#include "eikomesh/scheme/thresholds.h"

namespace eikomesh {

/// A simplex with N corners, the target among them, in the cell whose polynomial gives the medium.
template <std::size_t N, typename Velocity>
struct BulgedSimplex {
  CellVelocity<N, Velocity> medium;
  std::array<Scalars<N>, N> places{};  ///< The corners' weights in that cell. A wide stencil reaches beyond it.
  std::array<Velocity, N> corners{};   ///< The polynomial's values there.
  Corners<N> offsets{};                ///< From the target.
  std::size_t target = 0;

  Scalars<N> in_cell(const Scalars<N>& weights) const {
    Scalars<N> sum{};
    for (std::size_t k = 0; k < N; ++k) {
      for (std::size_t i = 0; i < N; ++i) sum[i] += weights[k] * places[k][i];
    }
    return sum;
  }
};

/// `priced_at` is the velocity at the midpoint that the step was priced with.
template <std::size_t N, typename Velocity>
void correct_for_bulges(const BulgedSimplex<N, Velocity>& simplex, const Scalars<N>& foot, const Velocity& priced_at,
                        double& value, Vec<3>& gradient) {
  const auto& [medium, places, corners, offsets, target] = simplex;
  Scalars<N> middle;
  for (std::size_t k = 0; k < N; ++k) middle[k] = (foot[k] + (k == target ? 1 : 0)) / 2;
  const Velocity slowness = slowness_of(priced_at);
  const Vec<3> control = slowness * blend(offsets, foot);
  const double length = control.norm();
  const Vec<3> covector = slowness * control / length;
  const auto saving = [&](const Velocity& excess) { return covector.dot(excess * control); };

  // Simpson's rule; the excess is zero at the target.
  const auto at_middle = medium.expand(simplex.in_cell(middle), 1.0);
  const double halfway = saving(at_middle.value - blend(corners, middle));
  const double at_foot = saving(medium.at(simplex.in_cell(foot)) - blend(corners, foot));
  if (!(std::max(std::abs(halfway), std::abs(at_foot)) < threshold::most_bulge_correction * length)) return;
  const auto actual = [&](double linearised) { return linearised / (1 + linearised / length); };
  value -= (4 * actual(halfway) + actual(at_foot)) / 6;

  Mat<3, N - 1> edges;
  Vec<N - 1> rises;
  for (std::size_t k = 0; k + 1 < N; ++k) {
    const std::size_t corner = k < target ? k : k + 1;
    Velocity rise = corners[target] - corners[corner];
    for (std::size_t i = 0; i < N; ++i) rise += (places[corner][i] - places[target][i]) * at_middle.slopes[i];
    edges.col(k) = offsets[corner];
    rises[k] = saving(rise);
  }
  const Vec<3> turned = gradient - edges * ((edges.transpose() * edges).inverse() * rises);
  const double scale = (corners[target] * gradient).norm() / (corners[target] * turned).norm();
  if (std::abs(scale - 1) < threshold::most_bulge_correction) gradient = scale * turned;
}

}  // namespace eikomesh
