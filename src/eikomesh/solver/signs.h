#pragma once

// Signed sources. The march knows only times from the contour, and the sign is put on afterwards.

#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

/// -1 where the level set of a signed source is negative, and 1 elsewhere.
double sign_at(const Interpolant& interpolant, Index cell, const Point& point);

/// The gradient of the signed u in a cell that the contour passes through, where the time has a kink. None elsewhere.
std::optional<Point> gradient_at_contour(const Solution& solution, const Location& place);

/// The solution with those signs on u and its gradient.
Solution with_signs(Solution solution);

}  // namespace eikomesh
