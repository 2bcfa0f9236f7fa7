#pragma once

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Halves every edge, so that cell c becomes the 4 triangles from 4 c or the 8 tetrahedra from 8 c, oriented as it was.
/// Nodes keep their numbers and the midpoints follow them. All labels are carried over, point arrays linearly.
/// Throws InputError if the result outgrows 32-bit numbers.
Mesh subdivide(const Mesh& mesh);

/// The same for a mesh with fibres on its nodes, held by one named point array or by one for each component.
/// A fibre is a line, so a midpoint's halves the smaller angle between those at its edge's ends, whatever their signs.
/// Throws InputError if there is no such point array.
Mesh subdivide(const Mesh& mesh, const std::vector<std::string>& fibres);

/// Fibres that the last `subdivisions` calls of `subdivide` carried over linearly, as they are if carried as lines.
DataArray carried_as_lines(const Mesh& mesh, DataArray fibres, int subdivisions);

}  // namespace eikomesh
