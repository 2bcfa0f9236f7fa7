#pragma once

// Paths from a point source that lies within a cell or so of an interface. They refract there or run along it, which
// no interpolation between nodes can show.

#include "eikomesh/sources/straight_ray.h"

namespace eikomesh {

/// A facet across which the medium jumps.
struct Refractor {
  Index near_cell = no_index;  ///< On the source's side.
  Index far_cell = no_index;
  std::array<Index, 3> nodes{};
};

/// The few that are nearest to a point source, among the facets that touch its cells.
std::vector<Refractor> refractors_near(const Discretisation& discretisation, const SourcePiece& point);

/// The best path that bends on one of the facets. As a straight ray, it bounds u from above.
TracedArrival bent_ray(const Discretisation& discretisation, const SourcePiece& point,
                       std::span<const Refractor> refractors, const Location& target);

/// The same with a second bend, where a head wave comes back into the source's own cell. It takes much longer.
TracedArrival head_wave_ray(const Discretisation& discretisation, const SourcePiece& point,
                            std::span<const Refractor> refractors, const Location& target);

}  // namespace eikomesh
