#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// A straight edge that stands for a piece of a curved boundary, interface or Sigma_0.
struct Chord {
  std::array<Index, 2> ends{};  ///< The lower number first.
  Point sagitta{};              ///< From its middle to the curve or surface.
};

/// The curves and surfaces of a domain as they were stated, which its mesh follows with flat facets.
class StatedCurves {
 public:
  virtual ~StatedCurves() = default;

  /// Those of the domain's mesh, or of a refinement of it, in ascending order of their ends.
  virtual std::vector<Chord> chords(const Mesh& mesh) const = 0;
};

/// None for a mesh that knows no curves.
inline std::vector<Chord> chords_of(const Mesh& mesh) {
  return mesh.labels().stated_curves ? mesh.labels().stated_curves->chords(mesh) : std::vector<Chord>{};
}

/// Zero for an edge that is no chord.
inline Point sagitta_of(std::span<const Chord> chords, Index a, Index b) {
  const std::array ends{std::min(a, b), std::max(a, b)};
  const auto found = std::ranges::lower_bound(chords, ends, {}, &Chord::ends);
  return found != chords.end() && found->ends == ends ? found->sagitta : Point{};
}

}  // namespace eikomesh
