#pragma once

// The values that a medium was given by, and how the numbers of the sampled medium change with them.

#include <Eigen/SparseCore>

#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/solver/derivatives.h"

namespace eikomesh {

/// The unknown values in one list: those of the rate, of each field of the anisotropy, and of the drift's.
class Parameters {
 public:
  /// Throws InputError for an unknown field that has no values.
  Parameters(const Discretisation& given, const Unknowns& unknowns);

  /// The medium to solve with. A rate without values has a factor of 1 on each cell in it, to be the unknown.
  const std::shared_ptr<Discretisation>& discretisation() const { return discretisation_; }

  Index count() const { return ends_.empty() ? 0 : ends_.back(); }

  /// Where the values of each unknown field end, and how many of those fields the anisotropy has.
  const std::vector<Index>& ends() const { return ends_; }
  std::size_t anisotropy_fields() const { return anisotropy_fields_; }

  /// A row for each of SampledMedium's numbers, and a column for each value.
  using Slopes = Eigen::SparseMatrix<double, Eigen::RowMajor, std::ptrdiff_t>;
  const Slopes& slopes() const { return slopes_; }

  /// Whether a number changes with any value.
  bool is_free(std::size_t number) const {
    return slopes_.outerIndexPtr()[number + 1] > slopes_.outerIndexPtr()[number];
  }

 private:
  std::shared_ptr<Discretisation> discretisation_;
  std::vector<Index> ends_;
  std::size_t anisotropy_fields_ = 0;
  Slopes slopes_;
};

/// The size against which the numbers of a sample are nudged: its speed, or for the one-form its slowness.
inline double scale_of_number(const Velocities& velocities, Index sample, int k) {
  return k < 6 ? velocities.magnitude(sample) : 1 / velocities.magnitude(sample);
}

}  // namespace eikomesh
