#pragma once

// Derivatives of travel times with respect to f / speed in each cell, which is Solution::f. They are those of the
// rays: by Fermat's principle, a time changes to first order as the cost of its unchanged path does.

#include <Eigen/SparseCore>
#include <span>
#include <vector>

#include "eikomesh/analysis/table.h"

namespace eikomesh {

/// d time / d f, with a row for each of Table::times and a column for each cell. A time with no path has an empty row.
using Jacobian = Eigen::SparseMatrix<double, Eigen::RowMajor>;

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
  std::vector<double> gradient{};  ///< d value / d f, for each cell.
  Table table{};
};

/// A weighted misfit and its gradient, without forming the Jacobian. `observed` is laid out as Table::times, and so is
/// `weights` unless it is empty, which means 1. A pair whose observation is NaN or whose weight is 0 is left out.
/// Throws InputError for a wrong size, a bad weight or observation, and a pair that counts but has no finite time.
Misfit misfit(const Solver& solver, const std::vector<Source>& sources, const std::vector<Point>& receivers,
              std::span<const double> observed, std::span<const double> weights = {}, const TableOptions& options = {});

}  // namespace eikomesh
