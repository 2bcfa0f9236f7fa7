#include "eikomesh/medium/sheet.h"

#include <algorithm>
#include <cmath>

namespace eikomesh {

namespace {

/// The product of the two eigenvalues of a tensor that lies in a plane.
double determinant_in_sheet(const Mat<3>& b) { return (b.trace() * b.trace() - b.squaredNorm()) / 2; }

}  // namespace

Mat<3> projected_on_sheet(const Mat<3>& b, const Vec<3>& normal) {
  const Mat<3> in_plane = Mat<3>::Identity() - normal * normal.transpose();
  return in_plane * b * in_plane;
}

Mat<3> restricted_to_sheet(const Mat<3>& b, const Vec<3>& normal, double rounding) {
  const Vec<3> leaving = b * normal;
  const double across = normal.dot(leaving);
  if (!(across > rounding * b.trace())) return projected_on_sheet(b, normal);
  Mat<3> restricted = b - leaving * leaving.transpose() / across;
  // A single direction that leaves the sheet leaves nothing in it but rounding.
  if (!(restricted.trace() > rounding * b.trace())) restricted.setZero();
  return restricted;
}

double speed_lost_in_sheet(const Mat<3>& b, const Vec<3>& normal, double rounding) {
  const Mat<3> projected = projected_on_sheet(b, normal);
  const Mat<3> restricted = restricted_to_sheet(b, normal, rounding);
  if (!(projected.trace() > rounding * b.trace())) return 0;
  // The two differ by a matrix of rank 1, so one direction keeps its speed and the other takes the whole change.
  const double product = determinant_in_sheet(projected);
  const bool has_full_rank = product > rounding * b.trace() * b.trace();
  const double kept =
      has_full_rank ? determinant_in_sheet(restricted) / product : restricted.trace() / projected.trace();
  return 1 - std::sqrt(std::clamp(kept, 0.0, 1.0));
}

}  // namespace eikomesh
