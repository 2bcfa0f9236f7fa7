#include "eikomesh/solver/festa_falcone/step.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <numbers>

namespace eikomesh {

namespace {

/// The step is measured at a slowness within this factor of the typical one. An isotropic medium takes the slow side,
/// so that steps reach across cells there too. From this ratio of speeds on it takes the fast side, since long steps
/// along the fast direction would cut its bends. Either way that is f = 1 in the paper's tests, which take h = dx.
constexpr double widest_spread = 2;

/// Interpolating exp(-u / scale) across the slow direction takes a little off u at each step along the fast one, in all
/// a share that grows as the square of the ratio of speeds. Above this ratio it is the larger error, so the scale grows
/// likewise. The paper's second test has a typical ratio of e.
constexpr double harmless_speed_ratio = 3;

/// A cell's ratio counts up to this. With a scale much larger still, a step would be lost in rounding.
constexpr double greatest_speed_ratio = 1e3;

/// In ascending order.
Vec<3> principal_speeds(const SampledMedium& medium, Index cell) {
  const Mat<3> velocity = medium.centre_velocity(cell);
  if (medium.is_isotropic()) return velocity.diagonal();
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(velocity, Eigen::EigenvaluesOnly).eigenvalues();
}

struct Slowness {
  double unit = 1;
  double spread = 1;  ///< The slowest over the fastest, up to `widest_spread`.
  double ratio = 1;   ///< The typical one of the speeds in a cell's fastest and slowest directions.
};

/// Of each cell's fastest direction. It is proportional to f, and a cell fades out of it as it turns into an obstacle.
Slowness slowness_of(const Setting& setting) {
  double total = 0;
  double log_speeds = 0;
  double log_ratios = 0;
  std::vector<double> slownesses;
  for (Index cell = 0; cell < setting.mesh.cell_count(); ++cell) {
    if (setting.medium.is_blocked(cell)) continue;
    const Vec<3> speeds = principal_speeds(setting.medium, cell);
    const double weight = cell_measure(setting.mesh, cell) * speeds[2];
    if (!(weight > 0)) continue;
    slownesses.push_back(1 / speeds[2]);
    total += weight;
    log_speeds += weight * std::log(speeds[2]);
    // Without full rank there is no slowest speed, and what leaks across grows with the scale.
    if (!setting.lacks_rank)
      log_ratios += weight * std::log(speeds[2] / std::max(speeds[0], speeds[2] / greatest_speed_ratio));
  }
  if (total == 0) return {};
  const double typical = std::exp(-log_speeds / total);
  const double ratio = std::exp(log_ratios / total);
  const double bound = widest_spread * typical;
  double slowest = typical;
  for (const double slowness : slownesses) slowest = std::max(slowest, std::min(slowness, bound * bound / slowness));
  const double wanted = typical * std::max(widest_spread / (ratio * ratio), 1 / widest_spread);
  const double least = std::ranges::min(slownesses);
  return {std::min(std::max(wanted, least), slowest), std::min(slowest / least, widest_spread), ratio};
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

SuggestedParameters suggest_parameters(const Setting& setting) {
  const auto [slowness, spread, ratio] = slowness_of(setting);
  const double size = setting.options.mesh_size ? *setting.options.mesh_size : longest_edge(setting.mesh);
  // The paper does not scale u. Its domains are 2 wide, and its f varies by a factor of 2.
  const double length = width_of(setting.mesh) / spread;
  const double stretch = std::max(ratio / harmless_speed_ratio, 1.0);
  return {.step = tidied(slowness) * size, .scale = tidied(slowness * length * stretch * stretch)};
}

}  // namespace eikomesh
