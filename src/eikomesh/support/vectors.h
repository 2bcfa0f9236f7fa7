#pragma once

// Eigen's view of points. Public headers leave this one out, so that they compile quickly.

#include <Eigen/Core>

#include "eikomesh/support/point.h"

namespace eikomesh {

template <int N, typename Real = double>
using Vec = Eigen::Matrix<Real, N, 1, Eigen::DontAlign>;

template <int Rows, int Columns = Rows, typename Real = double>
using Mat = Eigen::Matrix<Real, Rows, Columns,
                          Eigen::DontAlign | (Rows == 1 && Columns != 1 ? Eigen::RowMajor : Eigen::ColMajor)>;

inline Vec<3> to_vec(const Point& point) { return {point[0], point[1], point[2]}; }

inline Point to_point(const Vec<3>& vector) { return {vector[0], vector[1], vector[2]}; }

}  // namespace eikomesh
