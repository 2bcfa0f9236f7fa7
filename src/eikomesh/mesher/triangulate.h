#pragma once

#include <optional>

#include "eikomesh/error.h"
#include "eikomesh/mesher/domain.h"

namespace eikomesh {

struct MeshOptions {
  std::optional<Field> size{};  ///< Bound on the longest edge. By default `default_size`.
  double min_angle = 20;        ///< In degrees. Sharper angles of the input stay.
  Index max_nodes = 20'000'000;
  /// False gives plain Delaunay refinement in the plane: an irregular mesh, with more nodes and slower to make.
  bool lattice = true;
  /// A raster field whose pixels the mesh follows, each split as often as `size` asks. Other fields are ignored.
  std::optional<Field> pixels{};
  /// Called now and then while a mesh is refined. It may throw to abandon the work.
  std::function<void()> heartbeat{};
};

/// The smallest box around the domain's shape.
Box bounds(const Domain& domain);

/// The size that `triangulate` takes if none is given: the diagonal of the pixels that it follows, or else a hundredth
/// of the domain's longest side.
double default_size(const Domain& domain, const MeshOptions& options = {});

/// Meshes a domain. Edges follow its curves, regions are numbered from 1, and the mesh is cut along Sigma_0.
/// Throws InputError, naming the place, for a shape that is not valid or that needs more than `max_nodes`.
Mesh triangulate(const Domain& domain, const MeshOptions& options = {}, Warnings* warnings = nullptr);

}  // namespace eikomesh
