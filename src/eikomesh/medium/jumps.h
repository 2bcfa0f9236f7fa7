#pragma once

// What becomes of a medium that varies faster than the cells can follow.

#include <span>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/medium/coefficients.h"
#include "eikomesh/mesh/geometry.h"

namespace eikomesh {

/// Evenly spread over a cell: 28 points of a triangle, or 35 of a tetrahedron.
std::vector<Weights> averaging_sites(int dimension);

/// For each node, the mean of an isotropic medium's slowness over its cells, weighted by its hat function. Values at
/// the nodes alone would move a jump by up to a cell, and paths would seek out the places where that gains most.
std::vector<double> mean_slowness_around(const Mesh& mesh, Coefficients& coefficients, std::span<const Index> nodes);

/// Looks for a jump of the medium inside some of the cells whose samples fit no smooth function, and names its place.
/// A steep but continuous medium gives no warning.
void warn_of_hidden_jumps(const Mesh& mesh, Coefficients& coefficients, std::span<const Index> cells,
                          Warnings& warnings);

}  // namespace eikomesh
