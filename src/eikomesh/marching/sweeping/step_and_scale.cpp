#include "eikomesh/marching/sweeping/step_and_scale.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>
#include "eikomesh/marching/thresholds.h"

namespace eikomesh {

namespace {

/// In ascending order.
Vec<3> principal_speeds(const SampledMedium& medium, Index cell) {
  const Mat<3> velocity = medium.centre_velocity(cell);
  if (medium.is_isotropic()) return velocity.diagonal();
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(velocity, Eigen::EigenvaluesOnly).eigenvalues();
}

struct Slowness {
  double unit = 1;
  double spread = 1;  ///< The slowest over the fastest, up to `threshold::widest_spread`.
  double ratio = 1;   ///< The typical one of the speeds in a cell's fastest and slowest directions.
};

/// Of each cell's fastest direction. It is proportional to f, and a cell fades out of it as it turns into an obstacle.
Slowness typical_slowness(const Discretisation& discretisation) {
  double total = 0;
  double log_speeds = 0;
  double log_ratios = 0;
  std::vector<double> slownesses;
  for (Index cell = 0; cell < discretisation.mesh.cell_count(); ++cell) {
    if (discretisation.medium.is_blocked(cell)) continue;
    const Vec<3> speeds = principal_speeds(discretisation.medium, cell);
    const double weight = cell_measure(discretisation.mesh, cell) * speeds[2];
    if (!(weight > 0)) continue;
    slownesses.push_back(1 / speeds[2]);
    total += weight;
    log_speeds += weight * std::log(speeds[2]);
    // Without full rank there is no slowest speed, and what leaks across grows with the scale.
    if (!discretisation.lacks_rank)
      log_ratios += weight * std::log(speeds[2] / std::max(speeds[0], speeds[2] / threshold::greatest_speed_ratio));
  }
  if (total == 0) return {};
  const double typical = std::exp(-log_speeds / total);
  const double ratio = std::exp(log_ratios / total);
  const double bound = threshold::widest_spread * typical;
  double slowest = typical;
  for (const double slowness : slownesses) slowest = std::max(slowest, std::min(slowness, bound * bound / slowness));
  const double wanted = typical * std::max(threshold::widest_spread / (ratio * ratio), 1 / threshold::widest_spread);
  const double least = std::ranges::min(slownesses);
  return {std::min(std::max(wanted, least), slowest), std::min(slowest / least, threshold::widest_spread), ratio};
}

/// Without the rounding of the sums that it came from, so that a scale of 1 is reported as 1.
double tidied(double value) {
  constexpr int bits = 40;
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, bits)), exponent - bits);
}

/// The side of the square that reaches as far from its centroid as the mesh does.
double width_of(const Mesh& mesh) {
  Vec<3> sum = Vec<3>::Zero();
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    sum += cell_measure(mesh, cell) * (to_vec(centroid(mesh, cell)) - to_vec(mesh.point(0)));
  }
  const Point centre = to_point(to_vec(mesh.point(0)) + sum / measure(mesh));
  double farthest = 0;
  for (const Index node : mesh.cells()) farthest = std::max(farthest, distance(mesh.point(node), centre));
  return std::numbers::sqrt2 * farthest;
}

}  // namespace

double fastest_speed(const SampledMedium& medium, Index cell) { return principal_speeds(medium, cell)[2]; }

SuggestedParameters suggest_parameters(const Discretisation& discretisation) {
  const auto [slowness, spread, ratio] = typical_slowness(discretisation);
  const double size =
      discretisation.options.mesh_size ? *discretisation.options.mesh_size : longest_edge(discretisation.mesh);
  // The paper does not scale u. Its domains are 2 wide, and its f varies by a factor of 2.
  const double length = width_of(discretisation.mesh) / spread;
  const double stretch = std::max(ratio / threshold::harmless_speed_ratio, 1.0);
  return {.step = tidied(slowness) * size, .scale = tidied(slowness * length * stretch * stretch)};
}

}  // namespace eikomesh
