#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/medium/blend.h"
#include "eikomesh/medium/drift.h"
#include "eikomesh/medium/medium.h"
#include "eikomesh/medium/thresholds.h"
#include "eikomesh/support/large_array.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// The largest difference between the entries of two velocity matrices, over their magnitude.
inline double contrast(const Mat<3>& a, const Mat<3>& b) {
  const double gap = (a - b).cwiseAbs().maxCoeff();
  return gap == 0 ? 0 : gap / std::max(a.diagonal().maxCoeff(), b.diagonal().maxCoeff());
}

/// Values of the velocity matrix S = sqrt(sigma sigma^T) / f, in terms of which the equation is |S grad u| = 1
/// (mathematics.md, equation 2) and a short step d costs |S^-1 d|. On triangles, S is that in their plane (OnSurface),
/// and has its mean speed along the normal.
class Velocities {
 public:
  explicit Velocities(bool isotropic = true) : isotropic_(isotropic) {}

  bool is_isotropic() const { return isotropic_; }
  Index size() const { return static_cast<Index>(entries_.size() / (isotropic_ ? 1 : 6)); }
  /// Only while it is empty.
  void reserve(std::size_t count) { reserve_large(entries_, count * (isotropic_ ? 1 : 6)); }
  void resize(std::size_t count) {
    entries_.resize(count * (isotropic_ ? 1 : 6));
    if (has_drift()) one_forms_.resize(count, Vec<3>::Zero());
  }

  /// With a drift, the matrices are R of drift.h.
  bool has_drift() const { return !one_forms_.empty(); }
  Vec<3> one_form(std::size_t i) const { return has_drift() ? one_forms_[i] : Vec<3>(Vec<3>::Zero()); }
  void set_one_form(std::size_t i, const Vec<3>& one_form) {
    one_forms_.resize(size(), Vec<3>::Zero());
    one_forms_[i] = one_form;
  }

  /// The numbers that make up a value: its speed or its six entries, and then its one-form.
  int width() const { return isotropic_ ? 1 : has_drift() ? 9 : 6; }
  double& number(std::size_t i, int k) { return k < 6 ? entries_[i * (isotropic_ ? 1 : 6) + k] : one_forms_[i][k - 6]; }

  /// Only if isotropic.
  double speed(Index i) const { return entries_[i]; }
  std::span<const double> speeds() const { return entries_; }
  std::span<double> speeds() { return entries_; }

  Mat<3> matrix(std::size_t i) const {
    if (isotropic_) return entries_[i] * Mat<3>::Identity();
    const double* s = &entries_[i * 6];
    Mat<3> result;
    result << s[0], s[3], s[4], s[3], s[1], s[5], s[4], s[5], s[2];
    return result;
  }

  /// `speed` or `matrix`, by the type that is asked for.
  template <typename Velocity>
  Velocity get(std::size_t i) const {
    if constexpr (std::is_same_v<Velocity, double>) {
      return entries_[i];
    } else {
      return matrix(i);
    }
  }

  /// The inverse of `get`.
  void store(std::size_t i, double speed) { entries_[i] = speed; }
  void store(std::size_t i, const Mat<3>& s) {
    std::ranges::copy(std::array{s(0, 0), s(1, 1), s(2, 2), s(0, 1), s(0, 2), s(1, 2)}, &entries_[i * 6]);
  }

  void set(Index i, const Mat<3>& s) { isotropic_ ? store(i, std::max(s(0, 0), 0.0)) : store(i, s); }

  void append(const Mat<3>& s) {
    resize(size() + 1);
    set(size() - 1, s);
  }

  /// Leaves out the one-forms.
  void append(const Velocities& more) { entries_.insert(entries_.end(), more.entries_.begin(), more.entries_.end()); }

  [[gnu::always_inline]] void prefetch(std::size_t i) const { __builtin_prefetch(&entries_[i * (isotropic_ ? 1 : 6)]); }

  /// The largest entry's magnitude.
  double magnitude(Index i) const { return isotropic_ ? entries_[i] : matrix(i).diagonal().maxCoeff(); }

  double contrast(Index i, Index j) const {
    if (has_drift())
      return std::max(eikomesh::contrast(matrix(i), matrix(j)), (matrix(i) * (one_forms_[i] - one_forms_[j])).norm());
    if (!isotropic_) return eikomesh::contrast(matrix(i), matrix(j));
    return speed(i) == speed(j) ? 0 : std::abs(speed(i) - speed(j)) / std::max(speed(i), speed(j));
  }

 private:
  bool isotropic_;
  std::vector<double> entries_;
  std::vector<Vec<3>> one_forms_;
};

/// S^-1, with no speed less than a millionth of the largest, so that a singular S has one too. S is symmetric
/// and not zero.
Mat<3> slowness_matrix(const Mat<3>& velocity);

/// Evaluates and checks a medium on a mesh.
class Coefficients {
 public:
  /// Throws InputError if a matrix has the wrong shape or a field does not fit the mesh.
  Coefficients(Mesh mesh, Medium medium);

  /// As it was given.
  const Medium& medium() const { return medium_; }
  /// Whether its fields belong to a coarser mesh.
  bool is_refined() const { return !ancestors_.empty(); }

  bool has_drift() const { return !medium_.drift.empty(); }
  bool has_anisotropy() const { return !isotropic_; }
  bool is_isotropic() const { return isotropic_ && !has_drift(); }
  bool is_uniform() const { return !varies_by_cell_ && !varies_in_cells_; }
  /// Some coefficient has one value for each cell.
  bool varies_by_cell() const { return varies_by_cell_; }
  bool varies_in_cells() const { return varies_in_cells_; }
  /// Whether it is the same all over each cell, whatever the mesh. A raster's pixels need not follow the cells.
  bool is_given_by_cells() const { return !varies_in_cells_ && !may_hide_detail(); }

  /// Whether a formula or a raster is among its fields, which can hold what is smaller than any cell.
  bool may_hide_detail() const;

  /// The same medium on a finer mesh, given the cell of the present one that each of its cells lies in.
  Coefficients refined(std::span<const Index> parents) const;

  /// The same medium, in which the marked cells are obstacles.
  Coefficients with_obstacles(std::vector<bool> closed) const;

  /// Appends S at points of cells to `velocities`, and f / speed to `slowness` unless that is null.
  /// Throws InputError, naming the place, for a value that is not allowed. With `tolerant`, a place where sigma is
  /// undefined, such as the centre of circular fibres, gives NaN instead.
  void evaluate(std::span<const Index> cells, std::span<const Point> points, bool tolerant, Velocities& velocities,
                std::vector<double>* slowness = nullptr);

  /// Warns if the medium leaves `on_surface` unset, and the choice changes its speeds.
  void warn_of_leaving_surface(Warnings& warnings);

  /// min f / M_sigma over all that was evaluated: the paper's bound on h / dx.
  double step_limit() const { return least_f_ / largest_row_sum_; }

 private:
  void add_field(const Field& field, std::string_view name);
  void add_matrix(const FieldMatrix& rows, std::string_view name, bool square);
  void place_rows(std::size_t count, std::string_view name);
  void add_blends();
  /// Lets a blend stand in for `count` fields.
  void add_blend(std::optional<Blend> blend, std::size_t first, std::size_t count);
  void evaluate_fields(std::span<const Index> cells, std::span<const Point> points);
  Vec<3> normal_of(Index cell) const;
  /// The share of b's trace that is lost in rounding.
  double rounding() const;
  Mat<3> tensor_at(std::size_t i, const Point& point);
  Mat<3> root_in_cell(const Mat<3>& tensor, Index cell) const;
  void find_slowness(std::span<const Point> points);
  void append_speeds(std::span<const Point> points, bool tolerant, Velocities& velocities);
  void append_matrices(std::span<const Index> cells, std::span<const Point> points, bool tolerant,
                       Velocities& velocities);
  void add_drift();
  /// Appends R and beta, given S.
  void append_with_drift(std::span<const Index> cells, std::span<const Point> points, bool tolerant,
                         const Velocities& still, Velocities& velocities) const;
  /// NaN if `tolerant`; otherwise it throws.
  double undefined_at(const Point& point, bool tolerant) const;

  struct BlendedFields {
    Blend blend;
    std::size_t first;
    std::size_t count;
  };

  Mesh mesh_;
  Medium medium_;
  std::vector<Index> ancestors_;  ///< The cell of mesh_ for each cell of a refinement, or empty.
  std::vector<bool> closed_;      ///< For each cell, or empty.
  std::optional<int> flat_axis_;
  std::vector<Field> fields_;  ///< f, speed, then the entries of the anisotropy.
  std::vector<BlendedFields> blends_;
  std::vector<std::vector<double>> values_;  ///< Of each field, at the points of the last evaluation.
  std::vector<double> slowness_;             ///< f / speed there.
  std::vector<int> row_axes_;                ///< The coordinate that each row of the anisotropy stands for.
  bool isotropic_ = true;
  bool holds_sigma_ = false;  ///< Whether the entries among the fields are those of sigma, and not of a tensor.
  bool varies_by_cell_ = false;
  bool varies_in_cells_ = false;
  double least_f_ = infinity;
  double largest_row_sum_ = 0;
};

}  // namespace eikomesh
