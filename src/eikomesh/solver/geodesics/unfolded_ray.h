#pragma once

#include "eikomesh/solver/geodesics/windows.h"
#include "eikomesh/solver/straight_ray.h"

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
UnfoldedPath unfolded_path(const Setting& setting, const Windows& windows, const Location& target);

/// What that path costs in the medium as it is, and what any path must.
Bracket unfolded_ray(const Setting& setting, const Windows& windows, const Location& target);
Bracket unfolded_ray(const Setting& setting, const Windows& windows, Index node);

}  // namespace eikomesh
