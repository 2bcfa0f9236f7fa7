// Exact distances on a manifold surface of triangles, by CGAL, for surfaces.py to load with ctypes.

#include <CGAL/AABB_face_graph_triangle_primitive.h>
#include <CGAL/AABB_traits.h>
#include <CGAL/AABB_tree.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Polygon_mesh_processing/orient_polygon_soup.h>
#include <CGAL/Surface_mesh.h>
#include <CGAL/Surface_mesh_shortest_path.h>

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

namespace {

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Surface = CGAL::Surface_mesh<Kernel::Point_3>;
using ShortestPaths = CGAL::Surface_mesh_shortest_path<CGAL::Surface_mesh_shortest_path_traits<Kernel, Surface>>;
using Traits = CGAL::AABB_traits<Kernel, CGAL::AABB_face_graph_triangle_primitive<Surface>>;

std::vector<Kernel::Point_3> points_from(int count, const double* coordinates) {
  std::vector<Kernel::Point_3> points;
  points.reserve(count);
  for (int i = 0; i < count; ++i, coordinates += 3) points.emplace_back(coordinates[0], coordinates[1], coordinates[2]);
  return points;
}

/// A hair inside a cell, because CGAL 5.5 gives wrong distances from a source that is exactly on an edge.
ShortestPaths::Face_location locate(const Kernel::Point_3& point, const Surface& surface,
                                    const CGAL::AABB_tree<Traits>& tree) {
  ShortestPaths::Face_location place = ShortestPaths::locate<Traits>(point, tree, surface, surface.points());
  for (double& weight : place.second) weight = std::max(weight, 1e-7);
  const double sum = place.second[0] + place.second[1] + place.second[2];
  for (double& weight : place.second) weight /= sum;
  return place;
}

}  // namespace

/// Fills a row of `distances` for each source, with one for each target. Both are points on the surface. Returns 0 if
/// that is no manifold.
extern "C" int exact_geodesics(int node_count, const double* nodes, int cell_count, const int* corners,
                               int source_count, const double* sources, int target_count, const double* targets,
                               double* distances) {
  std::vector<Kernel::Point_3> points = points_from(node_count, nodes);
  std::vector<std::array<std::size_t, 3>> cells(cell_count);
  for (auto& cell : cells) {
    for (std::size_t& node : cell) node = *corners++;
  }
  if (!CGAL::Polygon_mesh_processing::orient_polygon_soup(points, cells)) return 0;
  Surface surface;
  for (const Kernel::Point_3& point : points) surface.add_vertex(point);
  using Node = Surface::Vertex_index;
  for (const auto& [a, b, c] : cells) surface.add_face(Node(a), Node(b), Node(c));
  const CGAL::AABB_tree<Traits> tree(surface.faces().begin(), surface.faces().end(), surface);
  for (const Kernel::Point_3& source : points_from(source_count, sources)) {
    ShortestPaths paths(surface);
    paths.add_source_point(locate(source, surface, tree));
    for (const Kernel::Point_3& target : points_from(target_count, targets)) {
      const auto [cell, weights] = locate(target, surface, tree);
      const double distance = paths.shortest_distance_to_source_points(cell, weights).first;
      *distances++ = distance < 0 ? std::numeric_limits<double>::infinity() : distance;
    }
  }
  return 1;
}
