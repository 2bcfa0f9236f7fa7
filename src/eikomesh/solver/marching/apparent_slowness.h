#pragma once

#include "eikomesh/solver/marching/node_state.h"
#include "eikomesh/solver/marching/stencil.h"
#include "eikomesh/solver/start.h"

namespace eikomesh {

/// A front whose sags at the two ends of an edge differ by more than this share of its cost is not smooth there. Up to
/// it, the cubic dips by a tenth as much at most.
inline constexpr double smooth_skew = 2e-3;

/// Whether a step needs the limiter. A smooth front can dip below the cone from its source only if it is more sharply
/// curved; `bend` is the cubic's, and `elapsed` its least value less g.
inline bool may_dip(bool is_smooth, double bend, double elapsed) {
  return elapsed < infinity && (!is_smooth || bend * elapsed > 1 + smooth_skew);
}

/// The limiter for a front from a point source. Where it is not smooth on the facet, as beside a shadow, a cubic dips
/// below the data on both sides. The apparent slowness (u - g) / distance may not fall below both its values on the
/// facet and the cell's own slowness (schemes.md, equation 5). A step that breaks this takes that cone instead.
template <int Dim>
void limit_apparent_slowness(const Setting& setting, const Stencil<Dim>& stencil, const Start& start,
                             const MarchNodes& nodes, Index number, int target, bool is_smooth, Arrival& arrival);

}  // namespace eikomesh
