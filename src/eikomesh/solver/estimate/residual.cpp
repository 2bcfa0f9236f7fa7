#include "eikomesh/solver/estimate/residual.h"

#include "eikomesh/mesh/weight_gradients.h"

#include "eikomesh/support/parallel.h"

namespace eikomesh {
namespace {

/// The rule of degree 2 has one site towards each corner, with equal weights. This is that corner's share of the site.
template <std::size_t N>
constexpr double site_share = N == 3 ? 2.0 / 3 : 0.5854101966249685;

template <std::size_t N>
constexpr std::array<Weights, N> quadrature_sites() {
  std::array<Weights, N> sites{};
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t k = 0; k < N; ++k) sites[i][k] = i == k ? site_share<N> : (1 - site_share<N>) / (N - 1);
  }
  return sites;
}

/// Where u is rough or the medium anisotropic, a small error in grad u turns the control far, so the nodes' own
/// controls say where the rays go. They are weighted by the time from their source, which makes their blend exact on a
/// cone.
template <std::size_t N>
std::optional<Corners<N>> steering_controls(const Interpolant& interpolant, const Solution& solution, Index cell) {
  Corners<N> controls;
  for (std::size_t k = 0; k < N; ++k) controls[k] = interpolant.control_at(solution, cell, k);
  if (std::ranges::all_of(controls, [](const Vec<3>& control) { return control.isZero(0); })) return std::nullopt;
  const auto nodes = interpolant.discretisation().mesh.cell(cell);
  double centre = -infinity;
  for (const Index node : nodes) centre = std::max(centre, interpolant.centre_of_front(solution, node));
  for (std::size_t k = 0; k < N && centre > -infinity; ++k) controls[k] *= std::max(solution.u[nodes[k]] - centre, 0.0);
  return controls;
}

template <std::size_t N, typename Velocity, bool IsSigned = true>
CellResidual residual_in(const Interpolant& interpolant, const Solution& solution, Index cell) {
  static constexpr std::array<Weights, N> sites = quadrature_sites<N>();
  const Mesh& mesh = interpolant.discretisation().mesh;
  const SampledMedium& medium = interpolant.discretisation().medium;
  const auto nodes = mesh.cell(cell);
  if (medium.is_blocked(cell) || std::ranges::any_of(nodes, [&](Index node) { return solution.u[node] == infinity; }))
    return {};

  std::array<Vec<3>, N> slopes;
  const bool is_one_front = interpolant.slopes_at(solution, cell, sites, slopes);
  const std::optional<Corners<N>> controls = steering_controls<N>(interpolant, solution, cell);

  const Mat<3> to_gradient = weight_gradients(mesh, cell);
  const CellVelocity<N, Velocity> velocities = medium.in_cell<N, Velocity>(cell);
  Vec<3> heading = Vec<3>::Zero();
  double residual = 0;
  for (std::size_t i = 0; i < N; ++i) {
    const Scalars<N> weights = leading<N>(sites[i]);
    const Velocity velocity = velocities.at(weights);
    const Vec<3> climb = velocity * (to_gradient * slopes[i] - medium.one_form(cell, sites[i]));
    const Vec<3> control = (controls ? blend(*controls, weights) : climb).normalized();
    // Per unit of length rather than of time, the residual is linear in the slowness.
    const double pace = 1 / mean_speed(velocity);
    heading += pace * (velocity * control);
    residual += pace * (IsSigned ? control.dot(climb) - 1 : std::abs(control.dot(climb) - 1));
  }
  const double share = cell_measure(mesh, cell) / N;
  const Vec<3> flux = share * (to_gradient.transpose() * heading);
  if (!std::isfinite(flux.sum() + residual)) return {};
  return {{-flux.sum(), flux[0], flux[1], flux[2]}, is_one_front ? share * residual : 0, 0, is_one_front};
}

}  // namespace

void find_step_residuals(const Interpolant& interpolant, const Solution& solution,
                         std::span<const Provenance> provenances, std::span<CellResidual> residuals) {
  const Mesh& mesh = interpolant.discretisation().mesh;
  interpolant.discretisation().medium.with_types([&]<std::size_t N, typename Velocity>() {
    for_each_block(mesh.cell_count(), [&](Index first, Index last) {
      for (Index cell = first; cell < last; ++cell) {
        const bool is_idle =
            std::ranges::all_of(mesh.cell(cell), [&](Index node) { return provenances[node].is_exact; });
        residuals[cell] = is_idle ? CellResidual{} : residual_in<N, Velocity>(interpolant, solution, cell);
      }
    });
  });
}

double unsigned_step_error(const Interpolant& interpolant, const Solution& solution, Index cell) {
  const CellResidual residual = interpolant.discretisation().medium.with_types(
      [&]<std::size_t N, typename Velocity>() { return residual_in<N, Velocity, false>(interpolant, solution, cell); });
  return residual.is_empty() ? 0 : residual.of_steps / residual.outflow();
}

}  // namespace eikomesh
