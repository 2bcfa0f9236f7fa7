#pragma once

#include <string>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// A mesh whose cells divide those of a coarser one.
struct Refinement {
  Mesh mesh;
  std::vector<Index> parents{};  ///< For each cell, the coarser mesh's cell that it comes from.
};

/// Halves each cell at its longest edge at least `times[cell]` times, and others as far as needed to keep the mesh
/// conforming and its cells in shape. A triangle that is halved twice becomes four like itself. Nodes keep their
/// numbers. New nodes lie on the curves of the mesh's domain, if it comes from `triangulate`. All labels are carried
/// over, and the point arrays named in `fibres` as lines. Throws InputError unless there is a number for each cell.
Refinement bisect(const Mesh& mesh, std::span<const int> times, const std::vector<std::string>& fibres = {});

}  // namespace eikomesh
