#include "eikomesh/solver/festa_falcone/step.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace eikomesh {

namespace {

/// A medium takes in the slownesses within so many standard deviations of its mean, on a logarithmic axis. The paper's
/// tests need 2.2.
constexpr double deviations_in_spread = 3;

/// The largest factor by which a unit is moved to make it 1. The paper's domains are 2 wide, so they need this much;
/// more would only make steps longer or shorter than a cell.
constexpr double widest_spread = 2;

/// Interpolating exp(-u / scale) across the slow direction takes a little off u at each step along the fast one, in all
/// a share that grows as the square of the ratio of speeds. Above this ratio it is the larger error, so the scale grows
/// likewise. The paper's second test has a typical ratio of e.
constexpr double harmless_speed_ratio = 3;

/// A cell's ratio counts up to this. With a scale much larger still, a step would be lost in rounding.
constexpr double greatest_speed_ratio = 1e3;

double speed_ratio(const Mat<3>& velocity) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen;
  const Vec<3> speeds = eigen.computeDirect(velocity, Eigen::EigenvaluesOnly).eigenvalues();
  return speeds[2] / std::max(speeds[0], speeds[2] / greatest_speed_ratio);
}

struct Slowness {
  double typical = 1;
  double spread = 1;  ///< The factor by which it varies about the typical value, up to `widest_spread`.
  double ratio = 1;   ///< The typical one of the speeds in a cell's fastest and slowest directions.
};

/// Of each cell's fastest direction. Cells count by measure times speed, so that one fades out as it turns into an
/// obstacle.
Slowness slowness_of(const Setting& setting) {
  double total = 0;
  double mean = 0;
  double squares = 0;
  double log_ratios = 0;
  for (Index cell = 0; cell < setting.mesh.cell_count(); ++cell) {
    if (setting.medium.is_blocked(cell)) continue;
    const Mat<3> velocity = setting.medium.centre_velocity(cell);
    const double speed = velocity.diagonal().maxCoeff();
    const double weight = cell_measure(setting.mesh, cell) * speed;
    if (!(weight > 0)) continue;
    // Welford's update, which leaves a uniform medium with no variance at all.
    const double deviation = -std::log(speed) - mean;
    const double share = weight / (total + weight);
    mean += share * deviation;
    squares += total * share * deviation * deviation;
    total += weight;
    // Without full rank there is no slowest speed, and what leaks across grows with the scale.
    if (!setting.medium.is_isotropic() && !setting.lacks_rank) log_ratios += weight * std::log(speed_ratio(velocity));
  }
  if (total == 0) return {};
  return {std::exp(mean), std::min(std::exp(deviations_in_spread * std::sqrt(squares / total)), widest_spread),
          std::exp(log_ratios / total)};
}

/// 1 for a unit within a factor `spread` of 1, the unit itself beyond the square of that, and continuous in between.
double drawn_to_one(double unit, double spread) {
  if (unit < 1) return std::clamp(unit * spread * unit * spread, unit, 1.0);
  return std::clamp(unit / spread * unit / spread, 1.0, unit);
}

}  // namespace

SuggestedParameters suggest_parameters(const Setting& setting) {
  // The paper takes h = dx and does not scale u, since its data are near 1. Data in other units must carry theirs.
  const auto [typical, spread, ratio] = slowness_of(setting);
  const double slowness = drawn_to_one(typical, spread);
  const double size = setting.options.mesh_size ? *setting.options.mesh_size : longest_edge(setting.mesh);
  const double length = drawn_to_one(setting.mesh.bounds().longest_side(), spread);
  const double stretch = std::max(ratio / harmless_speed_ratio, 1.0);
  return {.step = slowness * size, .scale = slowness * length * stretch * stretch};
}

}  // namespace eikomesh
