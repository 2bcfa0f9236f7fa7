#pragma once

// Near a point source the front is thinner than the cells, and nothing can be interpolated. There each node gets the
// ray from the source itself, by Newton's method on the ray's start.

#include "eikomesh/marching/flow/flow_field.h"

namespace eikomesh {

/// A ray from a point source.
template <std::size_t N>
struct DirectRay {
  Jet jet{};  ///< At its end.
  Location origin{};
  Vec<3> launch = Vec<3>::Zero();  ///< Its first control times its duration.
  Vec<3> end = Vec<3>::Zero();
  Mat<3> aiming = Mat<3>::Zero();  ///< The change of `launch` that moves the end by a given vector.
};

/// The ray to a place, continued from one that ends nearby. None if Newton's method fails, or a wall is in the way.
template <std::size_t N>
std::optional<DirectRay<N>> aim_at(const RayMedium<N>& rays, const DirectRay<N>& nearby, const Location& target);

/// The points of a direct ray from its origin on.
template <std::size_t N>
std::vector<RayPoint<N>> trail_of(const RayMedium<N>& rays, const DirectRay<N>& ray);

template <std::size_t N>
using DirectRays = std::unordered_map<Index, DirectRay<N>>;

/// The rays to all the nodes around a point at which the mesh does not resolve its front. `hosts` are the cells that
/// hold the point, `origin` has its u and source, and nodes that `field` has a lower value for are left out.
/// If `origin` has a gradient, the point is a corner that this front passes, and only its shadow gets rays.
template <std::size_t N>
DirectRays<N> shoot_from(const FlowField<N>& field, const Point& point, std::span<const Index> hosts,
                         const Jet& origin);

}  // namespace eikomesh
