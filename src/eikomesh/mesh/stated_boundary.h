#pragma once

#include "eikomesh/support/point.h"

namespace eikomesh {

/// The boundary of a domain as it was stated. Where it is convex, a mesh's flat facets cut a thin gap off the domain,
/// and a station on the boundary lies in that gap. Any number of threads may ask one.
class StatedBoundary {
 public:
  virtual ~StatedBoundary() = default;

  /// Whether a point that is outside the mesh, by less than a cell's width, is in the domain or on its boundary.
  virtual bool encloses(const Point& point) const = 0;
};

}  // namespace eikomesh
