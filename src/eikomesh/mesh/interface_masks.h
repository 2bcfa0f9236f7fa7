#pragma once

#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// For each cell, bit k is set if the facet opposite its k-th node lies on an interface.
std::vector<unsigned char> interface_masks(const Mesh& mesh);

}  // namespace eikomesh
