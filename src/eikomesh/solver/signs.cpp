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
