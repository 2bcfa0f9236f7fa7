#pragma once

// The partial derivatives of values that come along a ray from a source, and not from other nodes. By Fermat's
// principle the ray's bends may be held still.

#include "eikomesh/solver/adjoint/parameters.h"
#include "eikomesh/solver/adjoint/partials.h"
#include "eikomesh/sources/arrival.h"
#include "eikomesh/sources/geodesics/unfolded_ray.h"

namespace eikomesh {

/// A straight part of a path within one cell, on its way back to the source.
struct RayStretch {
  Location from;
  Weights to;
  Vec<3> step;
};

std::vector<RayStretch> stretches_of(const Discretisation& discretisation, std::span<const Leg> legs);
std::vector<RayStretch> stretches_of(const Mesh& mesh, const UnfoldedPath& path);

/// The straight ray along a leg, from a start that is shifted.
Arrival ray_along(const Discretisation& discretisation, const Leg& leg, const Vec<3>& shift = Vec<3>::Zero());

/// Calls `visit(number, scale)` for the free numbers of some samples, each once, and then of a cell's bulges.
template <typename Visit>
void for_each_free_number(const Parameters& parameters, const SampledMedium& medium, std::span<const Index> samples,
                          Index cell, const Visit& visit) {
  for (auto sample = samples.begin(); sample != samples.end(); ++sample) {
    if (std::find(samples.begin(), sample, *sample) != sample) continue;
    for (int k = 0; k < medium.velocities().width(); ++k) {
      const std::size_t number = medium.sample_numbers(*sample) + k;
      if (parameters.is_free(number)) visit(number, scale_of_number(medium.velocities(), *sample, k));
    }
  }
  for (std::size_t number = medium.bulge_numbers(cell); number < medium.bulge_numbers(cell + 1); ++number) {
    if (parameters.is_free(number)) visit(number, medium.velocities().magnitude(samples[0]));
  }
}

/// The same for a cell of the mesh.
template <typename Visit>
void for_each_free_number(const Parameters& parameters, const Discretisation& discretisation, Index cell,
                          const Visit& visit) {
  std::array<Index, 4> samples{};
  for (int k = 0; k < discretisation.mesh.nodes_per_cell(); ++k) samples[k] = discretisation.medium.sample(cell, k);
  for_each_free_number(parameters, discretisation.medium,
                       std::span(samples).first(discretisation.mesh.nodes_per_cell()), cell, visit);
}

/// Appends those of the cost of a path by the medium.
void linearise_cost(const Parameters& parameters, Discretisation& discretisation, std::span<const RayStretch> stretches,
                    std::vector<Partial>& partials);

}  // namespace eikomesh
