#pragma once

// Derivatives of travel times. By default they are those of the rays, by f / speed in each cell, which is Solution::f:
// by Fermat's principle, a time changes to first order as the cost of its unchanged path does. With Derivative::scheme
// in the options they are those of the computed times, by the values that the medium was given by.

#include <Eigen/SparseCore>
#include <span>
#include <vector>

#include "eikomesh/analysis/table.h"

namespace eikomesh {

/// A row for each of Table::times, and the columns of `jacobian_layout`. A time with no path has an empty row.
using Jacobian = Eigen::SparseMatrix<double, Eigen::RowMajor>;

RateLayout jacobian_layout(const Solver& solver, Derivative derivative);

struct LinearizedTable {
  Table table{};
  Jacobian jacobian{};
};

/// As `travel_times`, with the derivatives.
LinearizedTable linearize(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                          const TableOptions& options = {});

/// The rows of these shots, in turn. Throws Error if there are more than 2^31 - 1 entries.
Jacobian assemble_jacobian(std::span<const Shot> shots, Index cell_count);

struct Misfit {
  double value = 0;                ///< Half the sum of weight * (time - observed)^2.
  std::vector<double> gradient{};  ///< By f or the speed, as the Jacobian's columns.
  Table table{};

  // The other derivatives of the scheme that `TableOptions::unknowns` asks for, by each field's `values`.
  /// A matrix row by row, or the direction of fibres and then the speeds along and across. A tensor's is symmetric.
  std::vector<std::vector<double>> by_anisotropy{};
  std::vector<std::vector<double>> by_drift{};
  std::vector<Point> by_places{};  ///< For each source; zero unless it is a point.
  std::vector<double>
      by_start_values{};  ///< For each source, by a constant that is added to its g. It is always given.
};

/// A weighted misfit and its gradient, without forming the Jacobian. `observed` is laid out as Table::times, and so is
/// `weights` unless it is empty, which means 1. A pair whose observation is NaN or whose weight is 0 is left out.
/// Throws InputError for a wrong size, a bad weight or observation, and a pair that counts but has no finite time.
Misfit misfit(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
              std::span<const double> observed, std::span<const double> weights = {}, const TableOptions& options = {});

}  // namespace eikomesh
