#pragma once

#include "eikomesh/medium/sampled_medium.h"

namespace eikomesh {

/// The greatest ratio of speeds among the cells in which the medium's axes turn; 1 if they turn in none, and infinite
/// if sigma lacks a direction there.
double turning_ratio(const Mesh& mesh, const SampledMedium& medium);

}  // namespace eikomesh
