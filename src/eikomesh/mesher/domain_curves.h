#pragma once

#include "eikomesh/mesher/domain.h"

namespace eikomesh::mesher {

/// Null if the domain has no level set and is no surface's inside, so that its mesh follows it exactly.
std::shared_ptr<const StatedCurves> stated_curves(const Domain& domain, const Box& bounds);

}  // namespace eikomesh::mesher
