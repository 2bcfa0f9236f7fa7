#pragma once

#include <functional>
#include <span>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Opens a mesh along facets, given as `mesh.dimension()` nodes each: their nodes get one copy for each further side.
/// Copies are appended, so all node and cell numbers stay. A node that the cells still surround, at the tip or on the
/// rim of the cut, is not doubled. Each facet that comes apart joins `Labels::cut_facets` once for each side, and
/// boundary facets stay boundary. All other labels are carried over.
/// Throws InputError for a facet that the mesh does not have.
Mesh cut(const Mesh& mesh, std::span<const Index> facets);

/// The inner edges of a triangle mesh that lie on a polyline, to a thousandth of a cell.
/// Throws InputError, naming the place, where the polyline runs through a cell, and for tetrahedra.
std::vector<Index> facets_on(const Mesh& mesh, std::span<const Point> polyline);

/// The inner facets across which a level set changes sign.
/// Throws InputError, naming the place, where it changes sign within a cell or is not a number.
std::vector<Index> facets_on(const Mesh& mesh, const std::function<double(const Point&)>& level_set);

}  // namespace eikomesh
