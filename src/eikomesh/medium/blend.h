#pragma once

// Coefficients whose components cannot be interpolated one by one.

#include <functional>
#include <optional>
#include <span>

#include "eikomesh/medium/field.h"
#include "eikomesh/medium/linear_pieces.h"

namespace eikomesh {

/// Gives several fields' values at a point of a cell, in place of those fields.
struct Blend {
  std::function<ValueRow(Index cell, const Point& point)> at;
  bool has_unlabelled_jumps = false;  ///< As in Recovery.
};

/// For an interpolated speed or slowness, which must stay positive and keep its obstacles.
std::optional<Blend> blend_magnitude(const Mesh& mesh, const Field& field);

/// For the direction of fibres, if it is interpolated between nodes, cells or pixels. A fibre and its reverse are the
/// same, so the blend is the principal axis of the weighted sum of d d^T. It is NaN or 0 where there is none.
std::optional<Blend> blend_fibres(const Mesh& mesh, std::span<const Field> direction);

/// For a matrix of `rows` rows with an entry that is interpolated between cells. It gives the entries of the square
/// tensor that `tensor_of` makes of the matrix at a point. A mean of tensors whose axes differ is faster across than
/// any of them, so speeds and axes are interpolated apart.
std::optional<Blend> blend_tensor(const Mesh& mesh, std::span<const Field> entries, int rows,
                                  const std::function<Mat<3>(const Mat<3>& matrix, const Point& point)>& tensor_of);

}  // namespace eikomesh
