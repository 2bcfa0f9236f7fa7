#include "eikomesh/solver/adjoint/ray_partials.h"

#include "eikomesh/sources/straight_ray.h"

namespace eikomesh {

std::vector<RayStretch> stretches_of(const Discretisation& discretisation, std::span<const Leg> legs) {
  std::vector<RayStretch> stretches;
  for (const Leg& leg : legs) {
    const Vec<3> step = to_vec(leg.from) - to_vec(point_at(discretisation.mesh, leg.to.cell, leg.to.weights));
    if (step.isZero(0)) continue;
    discretisation.locator.walk(leg.to, to_point(step),
                                [&](const Location& from, const Location& to, double begin, double end) {
                                  if (end > begin) stretches.push_back({from, to.weights, (end - begin) * step});
                                });
  }
  return stretches;
}

std::vector<RayStretch> stretches_of(const Mesh& mesh, const UnfoldedPath& path) {
  std::vector<RayStretch> stretches;
  for (const auto& [cell, from, to] : path.stretches) {
    const Vec<3> step = to_vec(point_at(mesh, cell, to)) - to_vec(point_at(mesh, cell, from));
    if (!step.isZero(0)) stretches.push_back({{cell, from}, to, step});
  }
  return stretches;
}

Arrival ray_along(const Discretisation& discretisation, const Leg& leg, const Vec<3>& shift) {
  const TracedArrival ray =
      straight_ray(discretisation, {1, {to_point(to_vec(leg.from) + shift)}, {0}, {leg.host}}, leg.to);
  return static_cast<const Arrival&>(ray);
}

void linearise_cost(const Parameters& parameters, Discretisation& discretisation, std::span<const RayStretch> stretches,
                    std::vector<Partial>& partials) {
  SampledMedium& medium = discretisation.medium;
  for (const RayStretch& stretch : stretches) {
    const auto cost = [&] {
      return JetState(medium.chord_cost(stretch.from.cell, stretch.from.weights, stretch.to, stretch.step), 0, 0, 0);
    };
    const JetState base = cost();
    const Differences differences(cost, base, JetState::Constant(base[0]));
    for_each_free_number(parameters, discretisation, stretch.from.cell, [&](std::size_t number, double scale) {
      partials.push_back({number, differences.by_number(medium.number(number), scale), Partial::Of::medium});
    });
  }
}

}  // namespace eikomesh
