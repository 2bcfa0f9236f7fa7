#pragma once

// The residual of u between the nodes, cell by cell (mathematics.md, equations 37 and 38).

#include "eikomesh/mesh/stated_curves.h"
#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

/// One cell's part of the equation that carries the error along the rays, integrated over the cell.
struct CellResidual {
  /// For each corner, the rays' velocity times the gradient of its weight. Positive where they leave the cell, and all
  /// zero in a cell that is blocked or not reached, or whose nodes are all exact.
  Weights flux{};
  double of_steps = 0;       ///< Against the sampled medium.
  double of_data = 0;        ///< What sampling the medium and flattening its interfaces add.
  bool is_one_front = true;  ///< Otherwise it is at a source or a shock, and `of_steps` is zero.

  bool is_empty() const { return flux == Weights{}; }
  double outflow() const { return (std::abs(flux[0]) + std::abs(flux[1]) + std::abs(flux[2]) + std::abs(flux[3])) / 2; }
};

/// For each cell, with `of_data` left zero.
void find_step_residuals(const Interpolant& interpolant, const Solution& solution,
                         std::span<const Provenance> provenances, std::span<CellResidual> residuals);

/// What a ray would gather in crossing a cell, if the residual had one sign there.
double unsigned_step_error(const Interpolant& interpolant, const Solution& solution, Index cell);

/// Adds the difference between the medium as it was given and as it was sampled.
void add_medium_residuals(const Interpolant& interpolant, const Solution& solution, std::span<const Chord> chords,
                          std::span<CellResidual> residuals);

}  // namespace eikomesh
