#include "eikomesh/solver/signs.h"

#include "eikomesh/solver/leg.h"

namespace eikomesh {

double sign_at(const Interpolant& interpolant, Index cell, const Point& point) {
  for (const Source& source : interpolant.initial().signed_sources()) {
    double level = 0;
    std::get<Source::ZeroSet>(source.shape)
        .level_set.evaluate(interpolant.discretisation().mesh, {&cell, 1}, {&point, 1}, {&level, 1});
    if (level < 0) return -1;
  }
  return 1;
}

std::optional<Point> gradient_at_contour(const Solution& solution, const Location& place) {
  const InitialFront& initial = solution.reader->initial();
  if (initial.signed_sources().empty() || !initial.is_host(place.cell)) return std::nullopt;
  const Arrival ray = initial.ray_to(place).ray;
  if (ray.u == infinity || !initial.sources()[initial.listed_source(ray.source)].is_signed()) return std::nullopt;
  const auto nodes = solution.reader->discretisation().mesh.cell(place.cell);
  Vec<3> mean = Vec<3>::Zero();
  for (std::size_t k = 0; k < nodes.size(); ++k) mean += place.weights[k] * to_vec(solution.gradient[nodes[k]]);
  // Between the contour and its chord the level set would give the ray the wrong sign, so the corners give it.
  const Vec<3> own = to_vec(ray.gradient);
  return to_point(own.isZero(0) ? mean : Vec<3>(std::copysign(1.0, own.dot(mean)) * own));
}

Solution with_signs(Solution solution) {
  const std::vector<Source>& sources = solution.reader->initial().signed_sources();
  if (sources.empty()) return solution;
  solution.marched = std::make_shared<const Solution>(solution);
  const Discretisation& discretisation = solution.reader->discretisation();
  for (const Source& source : sources) {
    const std::vector<double> levels = std::get<Source::ZeroSet>(source.shape).level_set.at_nodes(discretisation.mesh);
    for (std::size_t node = 0; node < levels.size(); ++node) {
      const double time = solution.marched->u[node];
      if (!(levels[node] < 0) || time == infinity) continue;
      solution.u[node] = -time;
      solution.gradient[node] = to_point(-to_vec(solution.marched->gradient[node]));
    }
  }
  // On the contour the time has a kink, and only the signed u has a gradient.
  for (const InitialFront::Seed& seed : solution.reader->initial().seeds()) {
    if (seed.arrival.gradient == Point{} && solution.u[seed.node] < infinity)
      solution.gradient[seed.node] = gradient_from_cells(discretisation, solution.u, seed.node);
  }
  return solution;
}

}  // namespace eikomesh
