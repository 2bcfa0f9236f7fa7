#pragma once

#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// A few numbers for each of many places, such as a matrix for each cell.
using ValueRows = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// One such row, on the stack. The longest holds a 3 x 3 matrix.
using ValueRow = Eigen::Array<double, 1, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign, 1, 9>;

/// A row of numbers that is linear in each cell of a mesh, and may jump from cell to cell.
struct LinearPieces {
  Mesh mesh;
  std::vector<Index> corner_rows{};  ///< For each corner of each cell, its row of `rows`.
  ValueRows rows{};
  Index cells_per_piece = 1;  ///< More than 1 if it is read on a mesh that was subdivided from `mesh`.

  ValueRow at(Index cell, const Point& point) const;
};

/// A symmetric matrix as the row xx, yy, zz, xy, xz, yz.
inline constexpr int symmetric_entries = 6;
ValueRow symmetric_row(const Mat<3>& matrix);
Mat<3> symmetric_matrix(const ValueRow& row);

}  // namespace eikomesh
