#pragma once

// A tensor b on a sheet with the unit normal n. See OnSurface for its two meanings.

#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// P b P, with P = 1 - n n^T.
Mat<3> projected_on_sheet(const Mat<3>& b, const Vec<3>& normal);

/// The tensor whose inverse in the sheet is that of b there: b - b n n^T b / (n^T b n), which needs no inverse.
/// b counts as tangent if n^T b n is below the share `rounding` of its trace.
Mat<3> restricted_to_sheet(const Mat<3>& b, const Vec<3>& normal, double rounding);

/// The largest share of a speed in the projected tensor that the restricted one lacks.
double speed_lost_in_sheet(const Mat<3>& b, const Vec<3>& normal, double rounding);

}  // namespace eikomesh
