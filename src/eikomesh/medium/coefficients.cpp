#include "eikomesh/medium/coefficients.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

#include <utility>
#include "eikomesh/error.h"
#include "eikomesh/medium/sheet.h"
#include "eikomesh/medium/thresholds.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

/// Where the anisotropy's entries start among the fields.
constexpr std::size_t first_entry = 2;

[[noreturn]] void refuse_slowness(double f, double speed, const Point& point) {
  if (!(f > 0)) throw InputError(message("f is ", f, " at ", point, "; it must be positive, or inf for an obstacle"));
  throw InputError(
      message("speed is ", speed, " at ", point, "; it must be finite and positive, or 0 for an obstacle"));
}

/// The square root of a 2 x 2 matrix has a closed form in its trace and determinant.
Mat<3> root_in_axis_plane(const Mat<3>& b, int normal) {
  const int x = normal == 0 ? 1 : 0;
  const int y = normal == 2 ? 1 : 2;
  Mat<3> root = Mat<3>::Zero();
  if (!(b(x, x) + b(y, y) > 0)) return root;
  const double product = std::sqrt(std::max(b(x, x) * b(y, y) - b(x, y) * b(x, y), 0.0));
  const double sum = std::sqrt(b(x, x) + b(y, y) + 2 * product);
  root(x, x) = (b(x, x) + product) / sum;
  root(y, y) = (b(y, y) + product) / sum;
  root(x, y) = root(y, x) = b(x, y) / sum;
  root(normal, normal) = sum / 2;
  return root;
}

Eigen::Map<Eigen::ArrayXd> as_array(std::span<double> values) { return {values.data(), std::ssize(values)}; }

void check_tensor(const Mat<3>& b, const Point& point) {
  const double size = b.cwiseAbs().maxCoeff();
  if ((b - b.transpose()).cwiseAbs().maxCoeff() > threshold::tensor_rounding * size) {
    throw InputError(message("tensor is not symmetric at ", point, "; for a matrix of directions, use sigma"));
  }
  if (size == 0) return;
  const Mat<3> lifted = b / size + threshold::tensor_rounding * Mat<3>::Identity();
  if (lifted(0, 0) <= 0 || lifted.topLeftCorner<2, 2>().determinant() <= 0 || lifted.determinant() <= 0) {
    throw InputError(message("tensor has a negative eigenvalue at ", point, "; it must be positive semidefinite"));
  }
}

Mat<3> checked_tensor(const Mat<3>& entries, const Point& point) {
  if (entries.allFinite()) check_tensor(entries, point);
  return (entries + entries.transpose()) / 2;
}

Mat<3> tensor_of_sigma(const Mat<3>& sigma, const Point& /*point*/) { return sigma * sigma.transpose(); }

}  // namespace

OnSurface on_surface_from_name(std::string_view name) {
  if (name == "project") return OnSurface::projected;
  if (name == "restrict") return OnSurface::restricted;
  throw InputError(message("on_surface is '", name, "'; use project or restrict"));
}

Mat<3> slowness_matrix(const Mat<3>& velocity) {
  const double size = velocity.trace();
  const double scale = 1 / size;
  const double xx = scale * velocity(0, 0), yy = scale * velocity(1, 1), zz = scale * velocity(2, 2);
  const double xy = scale * velocity(0, 1), xz = scale * velocity(0, 2), yz = scale * velocity(1, 2);
  const Vec<3> first(yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy);
  const double determinant = xx * first[0] + xy * first[1] + xz * first[2];
  if (determinant > threshold::regular_determinant) {
    const double factor = scale / determinant;
    Mat<3> inverse;
    for (int k = 0; k < 3; ++k) inverse(0, k) = inverse(k, 0) = factor * first[k];
    inverse(1, 1) = factor * (xx * zz - xz * xz);
    inverse(2, 2) = factor * (xx * yy - xy * xy);
    inverse(1, 2) = inverse(2, 1) = factor * (xy * xz - xx * yz);
    return inverse;
  }
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(velocity);
  const Vec<3> speeds = eigen.eigenvalues().cwiseMax(threshold::least_speed_share * eigen.eigenvalues()[2]);
  return eigen.eigenvectors() * speeds.cwiseInverse().asDiagonal() * eigen.eigenvectors().transpose();
}

Coefficients::Coefficients(Mesh mesh, Medium medium)
    : mesh_(std::move(mesh)), medium_(std::move(medium)), flat_axis_(mesh_.flat_axis()) {
  if (medium_.on_surface && mesh_.dimension() == 3) {
    throw InputError("on_surface applies only to triangles, and the mesh is of tetrahedra; leave it out");
  }
  add_field(medium_.f, "f");
  add_field(medium_.speed, "speed");
  if (const auto* sigma = std::get_if<Sigma>(&medium_.anisotropy)) {
    if (sigma->rows.size() == 1 && sigma->rows[0].size() == 1) {
      add_field(sigma->rows[0][0], "sigma");
    } else {
      add_matrix(sigma->rows, "sigma", false);
    }
  } else if (const auto* tensor = std::get_if<Tensor>(&medium_.anisotropy)) {
    add_matrix(tensor->rows, "tensor", true);
  } else if (const auto* fibres = std::get_if<Fibres>(&medium_.anisotropy)) {
    place_rows(fibres->direction.size(), "the direction of fibres");
    for (const Field& component : fibres->direction) add_field(component, "the direction of fibres");
    add_field(fibres->along, "the speed along fibres");
    add_field(fibres->across, "the speed across fibres");
  }
  holds_sigma_ = std::holds_alternative<Sigma>(medium_.anisotropy);
  add_drift();
  varies_by_cell_ = varies_by_cell_ || (!is_isotropic() && mesh_.is_surface());
  add_blends();
}

bool Coefficients::may_hide_detail() const {
  const auto is_free = [](const Field& field) { return !field.constant() && !field.needs_mesh(); };
  return std::ranges::any_of(fields_, is_free) || std::ranges::any_of(medium_.drift, is_free);
}

Coefficients Coefficients::with_obstacles(std::vector<bool> closed) const {
  Coefficients result = *this;
  result.closed_ = std::move(closed);
  result.varies_by_cell_ = varies_by_cell_ || !varies_in_cells_;
  return result;
}

void Coefficients::add_drift() {
  if (!has_drift()) return;
  const std::size_t count = medium_.drift.size();
  if (count != 3 && !(count == 2 && flat_axis_))
    throw InputError(
        message("drift has ", count, " components, but needs one for each coordinate: ", flat_axis_ ? 2 : 3));
  for (const Field& field : medium_.drift) {
    field.check_fits(mesh_, "drift");
    if (!field.constant()) (field.is_cellwise() ? varies_by_cell_ : varies_in_cells_) = true;
  }
}

Coefficients Coefficients::refined(std::span<const Index> parents) const {
  Coefficients finer = *this;
  finer.ancestors_.assign(parents.begin(), parents.end());
  for (Index& cell : finer.ancestors_) cell = ancestors_.empty() ? cell : ancestors_[cell];
  return finer;
}

void Coefficients::add_field(const Field& field, std::string_view name) {
  field.check_fits(mesh_, name);
  fields_.push_back(field);
  values_.emplace_back();
  if (!field.constant()) (field.is_cellwise() ? varies_by_cell_ : varies_in_cells_) = true;
}

void Coefficients::place_rows(std::size_t count, std::string_view name) {
  if (count != 3 && !(count == 2 && flat_axis_)) {
    throw InputError(message(name, " has ", count, " rows, but needs one for each coordinate: ", flat_axis_ ? 2 : 3));
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (count == 3 || axis != flat_axis_) row_axes_.push_back(axis);
  }
  isotropic_ = false;
}

void Coefficients::add_matrix(const FieldMatrix& rows, std::string_view name, bool square) {
  place_rows(rows.size(), name);
  const std::size_t columns = rows[0].size();
  for (const auto& row : rows) {
    if (row.size() != columns) throw InputError(message("the rows of ", name, " differ in length"));
    for (const Field& entry : row) add_field(entry, name);
  }
  if (columns == 0 || columns > rows.size() || (square && columns != rows.size())) {
    throw InputError(message(name, " has ", rows.size(), " rows and ", columns, " columns, but needs ",
                             square ? "" : "from 1 to ", rows.size(), " columns"));
  }
}

void Coefficients::add_blend(std::optional<Blend> blend, std::size_t first, std::size_t count) {
  if (!blend) return;
  varies_by_cell_ = varies_by_cell_ || blend->has_unlabelled_jumps;
  blends_.push_back({std::move(*blend), first, count});
  std::fill_n(fields_.begin() + static_cast<std::ptrdiff_t>(first), count, Field());
}

void Coefficients::add_blends() {
  const std::size_t rows = row_axes_.size();
  const bool fibres = std::holds_alternative<Fibres>(medium_.anisotropy);
  // All but the components of a direction or a matrix are speeds or slownesses.
  const std::size_t components = fibres ? rows : isotropic_ ? 0 : fields_.size() - first_entry;
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    if (k < first_entry || k >= first_entry + components) add_blend(blend_magnitude(mesh_, fields_[k]), k, 1);
  }
  if (isotropic_) return;
  const auto entries = std::span(fields_).subspan(first_entry, components);
  if (fibres) return add_blend(blend_fibres(mesh_, entries), first_entry, rows);
  if (auto blend =
          blend_tensor(mesh_, entries, static_cast<int>(rows), holds_sigma_ ? tensor_of_sigma : checked_tensor)) {
    holds_sigma_ = false;
    fields_.resize(first_entry + rows * rows);
    values_.resize(fields_.size());
    add_blend(std::move(blend), first_entry, rows * rows);
  }
}

void Coefficients::evaluate_fields(std::span<const Index> cells, std::span<const Point> points) {
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    values_[k].resize(points.size());
    fields_[k].evaluate(mesh_, cells, points, values_[k]);
  }
  for (const auto& [blend, first, count] : blends_) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      const ValueRow row = blend.at(cells[i], points[i]);
      for (std::size_t k = 0; k < count; ++k) values_[first + k][i] = row[static_cast<Index>(k)];
    }
  }
}

Vec<3> Coefficients::normal_of(Index cell) const {
  return flat_axis_ ? Vec<3>::Unit(*flat_axis_) : to_vec(cell_normal(mesh_, cell));
}

double Coefficients::rounding() const {
  return holds_sigma_ || std::holds_alternative<Fibres>(medium_.anisotropy) ? threshold::product_rounding
                                                                            : threshold::tensor_rounding;
}

void Coefficients::warn_of_leaving_surface(Warnings& warnings) {
  if (medium_.on_surface || mesh_.dimension() == 3 || row_axes_.size() < 3) return;
  double largest = 0;
  Index worst = 0;
  Index notable = 0;
  std::vector<Index> cells;
  std::vector<Point> points;
  for (Index first = 0; first < mesh_.cell_count(); first += items_per_block) {
    cells.resize(std::min(items_per_block, mesh_.cell_count() - first));
    std::iota(cells.begin(), cells.end(), first);
    points.resize(cells.size());
    centroids(mesh_, first, points);
    evaluate_fields(cells, points);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const double lost = speed_lost_in_sheet(tensor_at(i, points[i]), normal_of(cells[i]), rounding());
      if (lost > threshold::notable_speed_change) ++notable;
      if (lost > largest) std::tie(largest, worst) = std::pair(lost, cells[i]);
    }
  }
  if (notable == 0) return;
  warnings.push_back(message("the anisotropy leaves the surface in ", notable, " of ", mesh_.cell_count(),
                             " cells and is projected onto it; paths that stay in the sheet would be up to ",
                             std::round(100 * largest), "% slower, at ", centroid(mesh_, worst),
                             R"(; set on_surface to "project" or "restrict")"));
}

Mat<3> Coefficients::tensor_at(std::size_t i, const Point& point) {
  const std::size_t rows = row_axes_.size();
  const bool fibres = std::holds_alternative<Fibres>(medium_.anisotropy);
  const std::size_t columns = fibres ? 1 : (values_.size() - first_entry) / rows;
  Mat<3> entries = Mat<3>::Zero();
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      entries(row_axes_[row], row_axes_[column]) = values_[first_entry + row * columns + column][i];
    }
  }
  if (!holds_sigma_ && !fibres) return checked_tensor(entries, point);
  if (!fibres) {
    if (entries.allFinite())
      largest_row_sum_ = std::max(largest_row_sum_, entries.cwiseAbs().rowwise().sum().maxCoeff());
    return tensor_of_sigma(entries, point);
  }
  const double along = values_[first_entry + rows][i];
  const double across = values_[first_entry + rows + 1][i];
  if (along < 0 || across < 0) {
    throw InputError(message("the speeds along and across fibres are ", along, " and ", across, " at ", point,
                             "; neither may be negative"));
  }
  const Mat<3> projector = entries * entries.transpose() / entries.squaredNorm();
  return along * along * projector + across * across * (Mat<3>::Identity() - projector);
}

Mat<3> Coefficients::root_in_cell(const Mat<3>& tensor, Index cell) const {
  if (mesh_.dimension() == 3) {
    const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> eigen(tensor);
    const Vec<3> roots = eigen.eigenvalues().cwiseMax(0).cwiseSqrt();
    return eigen.eigenvectors() * roots.asDiagonal() * eigen.eigenvectors().transpose();
  }
  const bool restricted = medium_.on_surface == OnSurface::restricted;
  if (flat_axis_ && !restricted) return root_in_axis_plane(tensor, *flat_axis_);
  const Vec<3> normal = normal_of(cell);
  // As root_in_axis_plane, without coordinates in the plane.
  const Mat<3> in_plane = Mat<3>::Identity() - normal * normal.transpose();
  const Mat<3> b = restricted ? restricted_to_sheet(tensor, normal, rounding()) : projected_on_sheet(tensor, normal);
  if (!(b.trace() > 0)) return Mat<3>::Zero();
  const double minors = b(0, 0) * b(1, 1) - b(0, 1) * b(0, 1) + b(0, 0) * b(2, 2) - b(0, 2) * b(0, 2) +
                        b(1, 1) * b(2, 2) - b(1, 2) * b(1, 2);
  const double product = std::sqrt(std::max(minors, 0.0));
  const double sum = std::sqrt(b.trace() + 2 * product);
  return (b + product * in_plane) / sum + sum / 2 * normal * normal.transpose();
}

void Coefficients::find_slowness(std::span<const Point> points) {
  const std::span<double> f = values_[0];
  const std::span<double> speed = values_[1];
  // Sums are quicker to check than each value, and a NaN survives them.
  const bool all_fine =
      std::isfinite(as_array(f).sum() + as_array(speed).sum()) && as_array(f).min(as_array(speed)).minCoeff() > 0;
  for (std::size_t i = 0; !all_fine && i < points.size(); ++i) {
    if (!(f[i] > 0 && speed[i] >= 0 && speed[i] < infinity)) refuse_slowness(f[i], speed[i], points[i]);
  }
  slowness_.resize(points.size());
  as_array(slowness_) = as_array(f) / as_array(speed).abs();
  least_f_ = std::min(least_f_, as_array(slowness_).minCoeff());
}

double Coefficients::undefined_at(const Point& point, bool tolerant) const {
  if (tolerant) return std::numeric_limits<double>::quiet_NaN();
  if (std::holds_alternative<Fibres>(medium_.anisotropy)) {
    throw InputError(message("fibres have no direction, or a value that is not finite, at ", point));
  }
  throw InputError(message(holds_sigma_ ? "sigma" : "tensor", " is not finite at ", point));
}

void Coefficients::append_speeds(std::span<const Point> points, bool tolerant, Velocities& velocities) {
  velocities.resize(velocities.size() + points.size());
  const std::span<double> speeds = velocities.speeds().last(points.size());
  if (values_.size() == first_entry) {
    largest_row_sum_ = 1;
    as_array(speeds) = 1 / as_array(slowness_);
    return;
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double sigma = std::abs(values_[first_entry][i]);
    if (std::isfinite(sigma)) largest_row_sum_ = std::max(largest_row_sum_, sigma);
    speeds[i] = std::isfinite(sigma) ? sigma / slowness_[i] : undefined_at(points[i], tolerant);
  }
}

void Coefficients::append_matrices(std::span<const Index> cells, std::span<const Point> points, bool tolerant,
                                   Velocities& velocities) {
  const Index start = velocities.size();
  const auto count = static_cast<Index>(points.size());
  velocities.resize(start + count);
  for (Index i = 0; i < count; ++i) {
    const Mat<3> tensor = tensor_at(i, points[i]);
    velocities.set(start + i, tensor.allFinite() ? tensor : Mat<3>::Constant(undefined_at(points[i], tolerant)));
  }
  // The roots take longest, and cannot fail.
  std::vector<double> row_sums(count);
  const auto take_roots = [&](Index first, Index last) {
    for (Index i = first; i < last; ++i) {
      const Mat<3> tensor = velocities.matrix(start + i);
      if (std::isnan(tensor(0, 0))) continue;
      const Mat<3> root = root_in_cell(tensor, cells[i]);
      row_sums[i] = root.cwiseAbs().rowwise().sum().maxCoeff();
      velocities.set(start + i, root * (1 / slowness_[i]));
    }
  };
  for_each_block(count, take_roots, 1024);
  if (holds_sigma_) return;
  largest_row_sum_ = std::max(largest_row_sum_, std::ranges::max(row_sums));
}

/// Equation 44.
void Coefficients::append_with_drift(std::span<const Index> cells, std::span<const Point> points, bool tolerant,
                                     const Velocities& still, Velocities& velocities) const {
  std::vector<Vec<3>> drifts(points.size(), Vec<3>::Zero());
  std::vector<double> component(points.size());
  for (std::size_t k = 0; k < medium_.drift.size(); ++k) {
    medium_.drift[k].evaluate(mesh_, cells, points, component);
    const int axis =
        static_cast<int>(k) + (medium_.drift.size() == 2 && std::cmp_greater_equal(k, flat_axis_.value_or(2)) ? 1 : 0);
    for (std::size_t i = 0; i < points.size(); ++i) drifts[i][axis] = component[i];
  }
  const Index start = velocities.size();
  velocities.resize(start + points.size());
  for (Index i = 0; i < still.size(); ++i) {
    const Mat<3> own = still.matrix(i);
    Vec<3>& drift = drifts[i];
    velocities.set_one_form(start + i, Vec<3>::Zero());
    velocities.set(start + i, own);
    // Nothing drifts in an obstacle, where a map of currents has no values.
    if (!(own.trace() > 0)) continue;
    if (!drift.allFinite()) {
      if (!tolerant) throw InputError(message("the drift is not finite at ", points[i]));
      velocities.set(start + i, Mat<3>::Constant(std::numeric_limits<double>::quiet_NaN()));
      continue;
    }
    if (mesh_.dimension() == 2) drift -= drift.dot(normal_of(cells[i])) * normal_of(cells[i]);
    const Mat<3> slowness = slowness_matrix(own);
    const double slack = 1 - (slowness * drift).squaredNorm();
    if (!(slack > threshold::least_drift_slack)) {
      throw InputError(message("the drift at ", points[i], " is ", to_point(drift), ", which is ", std::sqrt(1 - slack),
                               " times the speed against it; it must be slower everywhere"));
    }
    velocities.set(start + i, root_in_cell(slack * (own * own - drift * drift.transpose()), cells[i]));
    velocities.set_one_form(start + i, -slowness * (slowness * drift) / slack);
  }
}

void Coefficients::evaluate(std::span<const Index> cells, std::span<const Point> points, bool tolerant,
                            Velocities& velocities, std::vector<double>* slowness) {
  if (points.empty()) return;
  const std::span<const Index> own_cells = cells;
  std::vector<Index> ancestors;
  if (!ancestors_.empty()) {
    for (const Index cell : cells) ancestors.push_back(ancestors_[cell]);
    cells = ancestors;
  }
  evaluate_fields(cells, points);
  find_slowness(points);
  if (slowness != nullptr) slowness->insert(slowness->end(), slowness_.begin(), slowness_.end());
  for (std::size_t i = 0; !closed_.empty() && i < points.size(); ++i) {
    if (is_marked(closed_, own_cells[i])) slowness_[i] = infinity;
  }
  Velocities still(isotropic_);
  Velocities& without_drift = has_drift() ? still : velocities;
  isotropic_ ? append_speeds(points, tolerant, without_drift) : append_matrices(cells, points, tolerant, without_drift);
  if (has_drift()) append_with_drift(cells, points, tolerant, still, velocities);
}

}  // namespace eikomesh
