#pragma once

#include <optional>

#include "eikomesh/error.h"
#include "eikomesh/mesher/domain.h"

namespace eikomesh {

struct MeshOptions {
  std::optional<Field> size{};  ///< Bound on the longest edge. By default a hundredth of the domain's longest side.
  double min_angle = 20;        ///< In degrees. Sharper angles of the input stay.
  Index max_nodes = 20'000'000;
};

/// Meshes a domain. Edges follow its curves, regions are numbered, and the mesh is cut along Sigma_0.
/// Throws InputError, naming the place, for a shape that is not valid or that needs more than `max_nodes`.
Mesh triangulate(const Domain& domain, const MeshOptions& options = {}, Warnings* warnings = nullptr);

}  // namespace eikomesh
