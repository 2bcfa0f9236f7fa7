#include "eikomesh/solver/gap_value.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/solver/interpolant.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

double value_across_gap(const Solution& solution, const Location& place, const Point& point) {
  const Interpolant& interpolant = *solution.reader;
  const Locator& locator = interpolant.discretisation().locator;
  const double on_facet = interpolant.value(solution, place);
  if (on_facet == infinity || !locator.is_beyond(place, point)) return on_facet;

  // A parabola through values further in needs no gradient, which u lacks at a source that is itself in the gap.
  const Point inwards = to_point(to_vec(point_at(locator.mesh(), place.cell, place.weights)) - to_vec(point));
  const WalkEnd once = locator.walk(place, inwards);
  const WalkEnd twice = locator.walk(once.location, inwards);
  if (twice.fraction < 1) return on_facet;
  const double u =
      3 * (on_facet - interpolant.value(solution, once.location)) + interpolant.value(solution, twice.location);
  if (!std::isfinite(u)) return on_facet;

  // Only a point source can lie beyond the facet. Data on the facet stand for data on the boundary itself.
  double floor = on_facet;
  for (const SourcePiece* piece : interpolant.initial().pieces_near(place.cell)) {
    if (piece->count == 1) floor = std::min(floor, piece->g[0]);
  }
  return std::max(u, floor);
}

}  // namespace eikomesh
