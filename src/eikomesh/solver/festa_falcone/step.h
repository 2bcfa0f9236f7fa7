#pragma once

#include "eikomesh/solver/setting.h"

namespace eikomesh {

/// The step h that the options ask for, or its default.
double choose_step(const Setting& setting);

}  // namespace eikomesh
