#pragma once

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

/// Its columns are the gradients of the barycentric weights of a cell's corners 1, 2 and 3. A triangle's last is zero.
Mat<3> weight_gradients(const Mesh& mesh, Index cell);

}  // namespace eikomesh
