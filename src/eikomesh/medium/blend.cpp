#include "eikomesh/medium/blend.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>
#include <numeric>

#include "eikomesh/medium/recovery.h"
#include "eikomesh/mesh/geometry.h"

namespace eikomesh {

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Smaller eigenvalues of a tensor, as a share of its largest, are rounding and say nothing of its axes.
constexpr double least_eigenvalue_share = 1e-6;

bool is_interpolated(const Field& field) { return field.cell_samples() != nullptr; }

/// A column for each field. One that is interpolated between cells gives the values that it was made from.
ValueRows rows_at(const Mesh& mesh, std::span<const Field> fields, std::span<const Index> cells,
                  std::span<const Point> points) {
  ValueRows rows(cells.size(), fields.size());
  std::vector<double> column(cells.size());
  for (int k = 0; k < rows.cols(); ++k) {
    if (const CellSamples* samples = fields[k].cell_samples()) {
      std::ranges::transform(cells, column.begin(), [&](Index cell) { return samples->values[cell]; });
    } else {
      fields[k].evaluate(mesh, cells, points, column);
    }
    std::ranges::copy(column, rows.col(k).begin());
  }
  return rows;
}

ValueRows rows_at_centroids(const Mesh& mesh, std::span<const Field> fields) {
  std::vector<Index> cells(mesh.cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  std::vector<Point> points(cells.size());
  centroids(mesh, 0, points);
  return rows_at(mesh, fields, cells, points);
}

/// Two cells are in one part if they are so for every field.
std::vector<int> common_parts(const Mesh& mesh, std::span<const Field> fields) {
  std::vector<int> parts(mesh.cell_count(), 0);
  for (const Field& field : fields) {
    if (!is_interpolated(field) || field.cell_samples()->parts.empty()) continue;
    std::map<std::pair<int, int>, int> numbers;
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      parts[cell] = numbers.try_emplace({parts[cell], field.cell_samples()->parts[cell]}, numbers.size()).first->second;
    }
  }
  return parts;
}

/// `finish` turns the recovered row at a point into the fields' values.
template <typename Finish>
Blend blend_of(Recovery recovery, Finish finish) {
  return {[pieces = std::move(recovery.pieces), finish](Index cell, const Point& point) -> ValueRow {
            return finish(pieces.at(cell, point), point);
          },
          recovery.has_unlabelled_jumps};
}

/// d d^T for the unit vector d along a direction, or 0 if it has no length.
ValueRow projector_on(const ValueRow& direction) {
  Vec<3> unit = Vec<3>::Zero();
  unit.head(direction.size()) = direction;
  unit.normalize();
  return symmetric_row(unit * unit.transpose());
}

ValueRows projectors_on(const ValueRows& directions) {
  ValueRows projectors(directions.rows(), symmetric_entries);
  for (Index i = 0; i < directions.rows(); ++i) projectors.row(i) = projector_on(directions.row(i));
  return projectors;
}

ValueRow principal_axis(const ValueRow& projectors, const Point& /*point*/) {
  if (!projectors.allFinite()) return ValueRow::Constant(3, not_a_number);
  const Eigen::Matrix3d sum = symmetric_matrix(projectors);
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen;
  // The product restores the digits that the closed form loses, and is 0 where there is no fibre.
  return (sum * eigen.computeDirect(sum).eigenvectors().col(2)).transpose();
}

Blend fibres_between_cells(const Mesh& mesh, std::span<const Field> direction) {
  ValueRows projectors = projectors_on(rows_at_centroids(mesh, direction));
  for (auto row : projectors.rowwise()) {
    if (row.isZero(0)) row = not_a_number;
  }
  return blend_of(recover(mesh, projectors, common_parts(mesh, direction)), principal_axis);
}

Blend fibres_between_nodes(const Mesh& mesh, std::span<const Field> direction) {
  LinearPieces pieces{mesh, {mesh.cells().begin(), mesh.cells().end()}};
  std::vector<Index> cells(mesh.node_count(), 0);
  std::vector<Point> points(mesh.node_count(), centroid(mesh, 0));
  // The cells at a node share its row, unless a component is constant in each of them.
  const bool shared = std::ranges::none_of(direction, [](const Field& f) { return f.is_cellwise() && !f.constant(); });
  if (!shared) {
    std::iota(pieces.corner_rows.begin(), pieces.corner_rows.end(), 0);
    cells.resize(mesh.cells().size());
    points.resize(cells.size());
  }
  for (std::size_t corner = 0; corner < mesh.cells().size(); ++corner) {
    cells[pieces.corner_rows[corner]] = static_cast<Index>(corner / mesh.nodes_per_cell());
    points[pieces.corner_rows[corner]] = mesh.point(mesh.cells()[corner]);
  }
  pieces.rows = projectors_on(rows_at(mesh, direction, cells, points));
  return blend_of({std::move(pieces)}, principal_axis);
}

/// With the weights that `raster` gives the centres of its pixels.
ValueRow fibre_between_pixels(const Raster& raster, std::span<const Field> direction, const Point& point) {
  ValueRow sum = ValueRow::Zero(symmetric_entries);
  ValueRow fibre(direction.size());
  for (int corner = 0; corner < 8; ++corner) {
    Point centre = point;
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const int upper = corner >> axis & 1;
      if (raster.shape[axis] == 1) {
        weight *= 1 - upper;
        continue;
      }
      const double pixel = raster.box.side(axis) / raster.shape[axis];
      const double position =
          std::clamp((point[axis] - raster.box.lower[axis]) / pixel - 0.5, 0.0, raster.shape[axis] - 1.0);
      const double index = std::floor(position) + upper;
      weight *= 1 - std::abs(position - index);
      centre[axis] = raster.box.lower[axis] + (index + 0.5) * pixel;
    }
    if (!(weight > 0)) continue;
    for (int k = 0; k < fibre.size(); ++k) fibre[k] = direction[k](centre);
    sum += weight * projector_on(fibre);
  }
  return principal_axis(sum, point);
}

Mat<3> matrix_of(const ValueRow& entries, int rows) {
  const auto columns = entries.size() / rows;
  Mat<3> matrix = Mat<3>::Zero();
  for (int k = 0; k < entries.size(); ++k) matrix(k / columns, k % columns) = entries[k];
  return matrix;
}

ValueRow square_entries(const Mat<3>& tensor, int rows) {
  ValueRow entries(rows * rows);
  for (int k = 0; k < entries.size(); ++k) entries[k] = tensor(k / rows, k % rows);
  return entries;
}

/// The tensor's logarithm, and then its speeds in ascending order. Only the axes are read from the logarithm: in the
/// tensor itself, a slight turn of the fastest axis would swamp the other two.
ValueRow axes_and_speeds(const Mat<3>& tensor) {
  ValueRow row = ValueRow::Constant(symmetric_entries + 3, tensor.allFinite() ? 0 : not_a_number);
  if (!tensor.allFinite() || tensor.isZero(0)) return row;
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(tensor);
  const Vec<3> logarithms =
      (eigen.eigenvalues() / eigen.eigenvalues()[2]).cwiseMax(least_eigenvalue_share).array().log();
  row.head(symmetric_entries) =
      symmetric_row(eigen.eigenvectors() * logarithms.asDiagonal() * eigen.eigenvectors().transpose());
  row.tail(3) = eigen.eigenvalues().cwiseMax(0).cwiseSqrt().transpose();
  return row;
}

Mat<3> tensor_from_axes_and_speeds(const ValueRow& row) {
  if (!row.allFinite()) return Mat<3>::Constant(not_a_number);
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(symmetric_matrix(row));
  const Vec<3> squares = row.tail(3).square().transpose();
  return eigen.eigenvectors() * squares.asDiagonal() * eigen.eigenvectors().transpose();
}

}  // namespace

std::optional<Blend> blend_magnitude(const Mesh& mesh, const Field& field) {
  if (!is_interpolated(field)) return std::nullopt;
  return blend_of(recover(mesh, rows_at_centroids(mesh, {&field, 1}), field.cell_samples()->parts, 1),
                  [](const ValueRow& row, const Point&) { return row; });
}

std::optional<Blend> blend_fibres(const Mesh& mesh, std::span<const Field> direction) {
  if (std::ranges::any_of(direction, is_interpolated)) return fibres_between_cells(mesh, direction);
  if (std::ranges::any_of(direction, [](const Field& field) { return field.needs_mesh() && !field.is_cellwise(); })) {
    return fibres_between_nodes(mesh, direction);
  }
  // Beside a formula or a constant other than 0, a raster's sign is not free.
  const auto is_smooth_raster = [](const Field& field) { return field.raster() != nullptr && !field.is_cellwise(); };
  const auto smooth = std::ranges::find_if(direction, is_smooth_raster);
  if (smooth == direction.end() ||
      !std::ranges::all_of(direction, [&](const Field& f) { return is_smooth_raster(f) || f.constant() == 0; })) {
    return std::nullopt;
  }
  return Blend{[pixels = *smooth, fields = std::vector(direction.begin(), direction.end())](Index, const Point& point) {
    return fibre_between_pixels(*pixels.raster(), fields, point);
  }};
}

std::optional<Blend> blend_tensor(const Mesh& mesh, std::span<const Field> entries, int rows,
                                  const std::function<Mat<3>(const Mat<3>&, const Point&)>& tensor_of) {
  if (std::ranges::none_of(entries, is_interpolated)) return std::nullopt;
  const ValueRows given = rows_at_centroids(mesh, entries);
  ValueRows split(mesh.cell_count(), symmetric_entries + 3);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    split.row(cell) = axes_and_speeds(tensor_of(matrix_of(given.row(cell), rows), centroid(mesh, cell)));
  }
  const std::vector<int> parts = common_parts(mesh, entries);
  // Linear entries leave nothing to guess, and their speeds are not linear.
  if (Recovery plain = recover(mesh, given, parts); plain.is_linear) {
    return blend_of(std::move(plain), [=](const ValueRow& row, const Point& point) {
      return square_entries(tensor_of(matrix_of(row, rows), point), rows);
    });
  }
  return blend_of(recover(mesh, split, parts, 3), [rows](const ValueRow& row, const Point&) {
    return square_entries(tensor_from_axes_and_speeds(row), rows);
  });
}

}  // namespace eikomesh
