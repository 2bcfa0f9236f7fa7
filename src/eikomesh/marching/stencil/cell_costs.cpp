#include "eikomesh/marching/stencil/cell_costs.h"

#include <algorithm>
#include <complex>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

namespace {

/// The angle by which the medium's axes turn across a cell, times the ratio of its speeds.
template <std::size_t N>
double twist_of(const std::array<Mat<3>, N>& corners, const Mat<3>& mean, const Mat<3>& slowness) {
  double largest = 0;
  for (const Mat<3>& corner : corners) {
    // The commutator of two symmetric matrices has three different entries.
    const auto entry = [&](int i, int j) { return mean.col(i).dot(corner.col(j)) - mean.col(j).dot(corner.col(i)); };
    const double xy = entry(0, 1), xz = entry(0, 2), yz = entry(1, 2);
    largest = std::max(largest, (xy * slowness.col(1) + xz * slowness.col(2)).squaredNorm() +
                                    (xy * slowness.col(0) - yz * slowness.col(2)).squaredNorm() +
                                    (xz * slowness.col(0) + yz * slowness.col(1)).squaredNorm());
  }
  return 2 * std::sqrt(largest / mean.squaredNorm());
}

/// Measures each edge of a wide cell against the fast direction at its own midpoint. One direction for the whole
/// triangle would let some of its edges cross the fibres for free, and blending matrices raises the slow speed.
void measure_along_turning_axes(const Mesh& mesh, const std::array<Mat<3>, 3>& corners, const Scalars<3>& shares,
                                StencilCell<2>& cell) {
  const int x = (*mesh.flat_axis() + 1) % 3;
  const int y = (*mesh.flat_axis() + 2) % 3;
  std::array<std::complex<double>, 3> doubled_angles;
  double fast = 0;
  double slow = 0;
  for (int k = 0; k < 3; ++k) {
    const Mat<3>& s = corners[k];
    const std::complex<double> deviation((s(x, x) - s(y, y)) / 2, s(x, y));
    const double half_gap = std::sqrt(std::norm(deviation));
    const double mean = (s(x, x) + s(y, y)) / 2;
    if (mean + half_gap < threshold::least_ratio_for_axes * (mean - half_gap)) return;
    doubled_angles[k] = deviation / half_gap;
    fast += shares[k] * (mean + half_gap);
    slow += shares[k] * (mean - half_gap);
  }
  for (int k = 0; k < 3; ++k) {
    // Axes that are over 60 degrees apart have no direction at their midpoint to speak of.
    if (std::norm(doubled_angles[k] + doubled_angles[(k + 1) % 3]) < 1) return;
  }
  slow = std::max(slow, threshold::least_speed_share * fast);
  cell.measure_edges([&](int i, int j) {
    const Point& from = mesh.point(cell.nodes[i]);
    const Point& to = mesh.point(cell.nodes[j]);
    const std::complex<double> edge(to[x] - from[x], to[y] - from[y]);
    const std::complex<double> axis = doubled_angles[i] + doubled_angles[j];
    const double along_less_across = (edge * edge * std::conj(axis)).real() / std::sqrt(std::norm(axis));
    const double across = std::max(std::norm(edge) - along_less_across, 0.0) / 2;
    return std::sqrt((std::norm(edge) - across) / (fast * fast) + across / (slow * slow));
  });
  // Lengths that make no triangle allow steps along the edges only.
  if (2 * std::ranges::max(cell.lengths) >= cell.lengths[0] + cell.lengths[1] + cell.lengths[2])
    cell.is_barred = cell.is_twisted = true;
}

}  // namespace

template <int Dim>
void measure_costs(const Discretisation& discretisation, const std::array<Index, Dim + 1>& samples, Placement placement,
                   StencilCell<Dim>& cell) {
  const Mesh& mesh = discretisation.mesh;
  const Velocities& velocities = discretisation.medium.velocities();
  // A wide cell has one target, so the medium is taken at the midpoint of its steps rather than at the centroid.
  Scalars<Dim + 1> shares;
  shares.fill(placement.is_wide ? 0.5 / Dim : 1.0 / (Dim + 1));
  if (placement.is_wide) shares[0] = 0.5;
  Corners<Dim + 1> places;
  for (int k = 0; k <= Dim; ++k) {
    places[k] =
        k > 0 && placement.unfolded != nullptr ? (*placement.unfolded)[k - 1].place : to_vec(mesh.point(cell.nodes[k]));
  }
  if (velocities.is_isotropic()) {
    double speed = 0;
    for (int k = 0; k <= Dim; ++k) speed += shares[k] * velocities.speed(samples[k]);
    return cell.measure_edges([&](int i, int j) { return (places[i] - places[j]).norm() / speed; });
  }
  std::array<Mat<3>, Dim + 1> corners;
  const bool varies = std::ranges::count(samples, samples[0]) <= Dim;
  for (int k = 0; k <= (varies ? Dim : 0); ++k) corners[k] = velocities.matrix(samples[k]);
  for (int k = 1; k <= Dim && placement.unfolded != nullptr; ++k)
    corners[k] = (*placement.unfolded)[k - 1].unfolded(corners[k]);
  Mat<3> mean = varies ? blend(corners, shares) : corners[0];
  if (placement.cut_normal != nullptr) {
    // On Sigma_0 no direction of travel leaves the curve. Turning the cell's to match keeps travel along it possible.
    const Mat<3> across = *placement.cut_normal * placement.cut_normal->transpose();
    const Mat<3> along = Mat<3>::Identity() - across;
    mean = along * mean * along + across * mean * across;
  }
  const Mat<3> slowness = slowness_matrix(mean);
  cell.measure_edges([&](int i, int j) { return (slowness * (places[i] - places[j])).norm(); });
  if (!varies) return;
  const double twist = twist_of(corners, mean, slowness);
  cell.is_twisted = twist > (placement.cut_normal != nullptr ? threshold::rounding_twist : threshold::most_twist);
  if constexpr (Dim == 2) {
    if (placement.is_wide && mesh.flat_axis() && twist > threshold::rounding_twist)
      measure_along_turning_axes(mesh, corners, shares, cell);
  }
}

template void measure_costs<2>(const Discretisation&, const std::array<Index, 3>&, Placement, StencilCell<2>&);
template void measure_costs<3>(const Discretisation&, const std::array<Index, 4>&, Placement, StencilCell<3>&);

}  // namespace eikomesh
