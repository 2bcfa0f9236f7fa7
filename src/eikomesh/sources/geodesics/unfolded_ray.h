#pragma once

#include "eikomesh/sources/geodesics/windows.h"
#include "eikomesh/sources/straight_ray.h"

namespace eikomesh {

/// A path on a surface, from a point back to a source.
struct UnfoldedPath {
  struct Stretch {
    Index cell;
    Weights from;
    Weights to;
  };

  std::vector<Stretch> stretches{};
  double g = infinity;  ///< Infinite if there is no path.
  Index source = no_index;
};

/// The shortest path through the windows.
UnfoldedPath unfolded_path(const Discretisation& discretisation, const Windows& windows, const Location& target);

/// What that path costs in the medium as it is, and what any path must (mathematics.md, equation 34).
Bracket unfolded_ray(const Discretisation& discretisation, const Windows& windows, const Location& target);
Bracket unfolded_ray(const Discretisation& discretisation, const Windows& windows, Index node);

}  // namespace eikomesh
