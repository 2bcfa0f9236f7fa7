#pragma once

// The errors of standing flat pieces in for curved sources, walls and interfaces (mathematics.md, equation 40).

#include "eikomesh/solver/estimate/residual.h"

namespace eikomesh {

/// Adds the delay of the rays that enter a cell through a facet of a curved interface.
void add_interface_residuals(const Mesh& mesh, const Solution& solution, std::span<const Chord> chords,
                             std::span<CellResidual> residuals);

/// For each node, the error that it hands on because a source is curved or g is not linear there, or because a path
/// creeps to it along a curved wall.
std::vector<double> flattening_errors(const Interpolant& interpolant, const Solution& solution,
                                      std::span<const Chord> chords);

/// By how much a node is late if it took the straight ray from a point source, where the true ray bends. Otherwise 0.
double straightening_error(const Interpolant& interpolant, const Solution& solution, Index node);

}  // namespace eikomesh
