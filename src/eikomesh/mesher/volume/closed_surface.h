#pragma once

#include "eikomesh/mesher/draft.h"
#include "eikomesh/mesher/job.h"

namespace eikomesh::mesher {

/// Triangles in local coordinates, two at each edge, that share a point wherever they share a place.
struct ClosedSurface {
  std::vector<Point> points{};
  std::vector<std::array<std::size_t, 3>> triangles{};
};

/// Throws InputError, naming an edge, for a surface that is open or branches.
ClosedSurface closed_surface(const Mesh& surface, const Frame& frame);

/// Fills a surface by CGAL's Delaunay refinement, starting from its sharp edges and from a cubic lattice of this
/// spacing. Boundary edges obey the mesh's size, and inner ones nearly do. Cells have positive orientation.
/// Throws InputError, naming the place, for a surface that cuts itself or needs too many nodes.
Draft fill_surface(ClosedSurface surface, double sharp_angle, double spacing, const Job& job);

}  // namespace eikomesh::mesher
