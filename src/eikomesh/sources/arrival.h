#pragma once

#include <cmath>

#include "eikomesh/locator/locator.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/point.h"

namespace eikomesh {

/// How a front gets to a point.
struct Arrival {
  double u = infinity;
  Point gradient{};
  Index source = no_index;
  /// A sample of the medium on the side of any interface where the gradient holds; no_index if it is not known.
  Index side = no_index;
  Index pivot = no_index;  ///< The last node that the path bent around, where that is kept.
  Index cell = no_index;   ///< On a surface, a cell in whose plane the gradient lies, if it has a side.
};

struct Refractor;
struct SourcePiece;

/// A straight part of a ray from a source.
struct Leg {
  Point from{};
  Index host = no_index;  ///< A cell at `from`.
  Location to{};
};

/// An arrival with the way that it came, where that is made of straight legs.
struct TracedArrival : Arrival {
  std::array<Leg, 3> legs{};
  int leg_count = 0;
  // If it has one bend: what to give bent_ray to find it again.
  const SourcePiece* piece = nullptr;
  const Refractor* refractor = nullptr;
};

/// Bounds on u at a point.
struct Bracket {
  Arrival ray{};  ///< A path that can be travelled.
  double least = -infinity;

  /// Whether the ray is the answer.
  bool is_tight() const { return least >= ray.u - threshold::bracket_rounding * std::abs(ray.u); }
};

}  // namespace eikomesh
