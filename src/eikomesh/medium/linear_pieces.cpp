#include "eikomesh/medium/linear_pieces.h"

#include "eikomesh/mesh/geometry.h"

namespace eikomesh {

ValueRow LinearPieces::at(Index cell, const Point& point) const {
  const Index piece = cell / cells_per_piece;
  const auto nodes = mesh.cell(piece);
  const Index* corners = &corner_rows[piece * nodes.size()];
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (mesh.point(nodes[k]) == point) return rows.row(corners[k]);
  }
  const Weights weights = barycentric_weights(mesh, piece, point);
  ValueRow sum = ValueRow::Zero(rows.cols());
  double total = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (!(weights[k] > 0)) continue;
    sum += weights[k] * rows.row(corners[k]);
    total += weights[k];
  }
  return sum / total;
}

ValueRow symmetric_row(const Mat<3>& matrix) {
  ValueRow row(symmetric_entries);
  row << matrix(0, 0), matrix(1, 1), matrix(2, 2), matrix(0, 1), matrix(0, 2), matrix(1, 2);
  return row;
}

Mat<3> symmetric_matrix(const ValueRow& row) {
  Mat<3> matrix;
  matrix << row[0], row[3], row[4], row[3], row[1], row[5], row[4], row[5], row[2];
  return matrix;
}

}  // namespace eikomesh
