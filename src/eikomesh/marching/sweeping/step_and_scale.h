#pragma once

#include "eikomesh/discretisation/discretisation.h"

namespace eikomesh {

/// What the mesh and the medium suggest for the two parameters of the paper's scheme, both in units of u. They vary
/// continuously with the medium (schemes.md, "The step and the scale").
struct SuggestedParameters {
  double step;   ///< The time to cross a cell.
  double scale;  ///< The time to cross the mesh, and more under strong anisotropy.
};

SuggestedParameters suggest_parameters(const Discretisation& discretisation);

/// At a cell's centroid.
double fastest_speed(const SampledMedium& medium, Index cell);

}  // namespace eikomesh
