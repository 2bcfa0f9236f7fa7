#pragma once

// Finding out on which of some level sets a medium jumps or degenerates.

#include "eikomesh/medium/medium.h"

namespace eikomesh {

enum class CurveRole {
  none,        ///< The medium is continuous there, or the curve is declared already or repeats an earlier candidate.
  interface,   ///< The medium jumps across some of it.
  degeneracy,  ///< sigma cannot cross any of it.
};

/// The role of the zeros of each candidate, judged where they cross the edges of the mesh.
/// Throws InputError as a Solver does for the medium, and for a candidate that needs a mesh.
std::vector<CurveRole> implied_curves(const Mesh& mesh, const Medium& medium, const std::vector<Field>& candidates);

/// The determinant of a square sigma, whose zeros may be Sigma_0. None for other media, and for sigma on a mesh.
std::optional<Field> sigma_determinant(const Medium& medium);

}  // namespace eikomesh
