#pragma once

#include "eikomesh/locator/locator.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// u at a point, given the place that the locator found for it. If the point lies in the gap between that place's
/// facet and the stated boundary, u is extrapolated to it.
double value_across_gap(const Solution& solution, const Location& place, const Point& point);

}  // namespace eikomesh
