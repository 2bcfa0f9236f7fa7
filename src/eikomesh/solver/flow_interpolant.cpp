#include "eikomesh/solver/flow_interpolant.h"
#include "eikomesh/marching/thresholds.h"

namespace eikomesh {

template <std::size_t N>
bool FlowInterpolant<N>::is_direct(Index node) const {
  const auto ray = flow_.direct_rays.find(node);
  return ray != flow_.direct_rays.end() && ray->second.jet.u == flow_.field[node].u;
}

template <std::size_t N>
bool FlowInterpolant<N>::is_alone(const DirectRay<N>& ray, Index cell) const {
  return std::ranges::all_of(discretisation().mesh.cell(cell), [&](Index node) {
    const Jet& jet = flow_.field[node];
    return is_direct(node) || jet.u == jet.centre ||
           (jet.source == ray.jet.source && jet.centre == ray.jet.centre &&
            discretisation().medium.has_one_sample_at(node));
  });
}

template <std::size_t N>
std::optional<DirectRay<N>> FlowInterpolant<N>::direct_ray_to(const Location& place) const {
  std::optional<DirectRay<N>> best;
  for (const Index node : discretisation().mesh.cell(place.cell)) {
    if (!is_direct(node)) continue;
    const std::optional<DirectRay<N>> ray = aim_at(flow_.field.rays(), flow_.direct_rays.at(node), place);
    if (ray && (!best || ray->jet.u < best->jet.u)) best = ray;
  }
  return best;
}

template <std::size_t N>
FlowStep<N> FlowInterpolant<N>::step_from(const Location& place, double level) const {
  const FlowStepper<N> stepper(flow_.field, place, flow_.tolerance, level);
  const Mesh& mesh = discretisation().mesh;
  const Vec<3> point = to_vec(point_at(mesh, place.cell, place.weights));
  FlowStep<N> best;
  std::vector<Vec<3>> tried;
  for (int k = 0; k < static_cast<int>(N); ++k) {
    const Index node = mesh.cell(place.cell)[k];
    const Jet& jet = flow_.field[node];
    const Vec<3> control = flow_.field.holds_in(jet, place.cell, k)
                               ? stepper.frame().control(jet.gradient)
                               : Vec<3>(stepper.frame().divided(point - to_vec(mesh.point(node))).normalized());
    const auto resembles = [&](const Vec<3>& other) { return (other - control).norm() < threshold::distinct_controls; };
    if (jet.u == infinity || control.isZero(0) || std::ranges::any_of(tried, resembles)) continue;
    tried.push_back(control);
    const FlowStep<N> step = stepper.best_near(control);
    if (step.jet.u < best.jet.u) best = step;
  }
  return best;
}

template <std::size_t N>
double FlowInterpolant<N>::value(const Solution& solution, const Location& place) const {
  if (discretisation().medium.is_blocked(place.cell)) return infinity;
  const auto nodes = discretisation().mesh.cell(place.cell);
  const Scalars<N> weights = leading<N>(place.weights);
  bool is_reached = false;
  bool may_interpolate = flow_.field.sheets_in(place.cell).empty() && flow_.field.is_whole(place.cell, weights);
  for (std::size_t k = 0; k < N; ++k) {
    if (weights[k] > 1 - threshold::weight_of_node) return solution.u[nodes[k]];
    const Jet& jet = flow_.field[nodes[k]];
    is_reached = is_reached || jet.u < infinity;
    may_interpolate = may_interpolate && flow_.field.holds_in(jet, place.cell, k) && !is_direct(nodes[k]);
  }
  const std::optional<DirectRay<N>> direct = direct_ray_to(place);
  double u = std::min({direct ? direct->jet.u : infinity, initial().ray_to(place).ray.u, flow_.field.data_at(place).u});
  if (is_reached && !(direct && is_alone(*direct, place.cell))) {
    u = std::min(u, may_interpolate ? flow_.field.interpolate(place.cell, weights, Vec<3>::Zero()).u
                                    : step_from(place, infinity).jet.u);
    if (u == infinity && !discretisation().lacks_rank) return Interpolant::value(solution, place);
  }
  return u <= discretisation().options.max_value ? u : infinity;
}

template <std::size_t N>
bool FlowInterpolant<N>::slopes_at(const Solution& solution, Index cell, std::span<const Weights> sites,
                                   std::span<Vec<3>> slopes) const {
  if (!flow_.field.is_second_order()) return Interpolant::slopes_at(solution, cell, sites, slopes);
  const std::optional<Cubic<N>> cubic = is_clear_of_sources(cell) ? flow_.field.cubic_in(cell) : std::nullopt;
  cubic ? fill_slopes(*cubic, sites, slopes) : fill_linear_slopes(solution, discretisation().mesh.cell(cell), slopes);
  return cubic.has_value();
}

template class FlowInterpolant<3>;
template class FlowInterpolant<4>;

}  // namespace eikomesh
