#include "eikomesh/mesher/named_interfaces.h"

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh::mesher {

namespace {

/// A node lies on a curve if it is nearer than this share of the edges around it. The mesher's snapping leaves far
/// less.
constexpr double share_on_curve = 0.01;

/// A level set, or the distance to a polyline.
std::vector<double> levels_at(const Curve& curve, std::span<const Point> points) {
  std::vector<double> levels(points.size(), infinity);
  if (const auto* level_set = std::get_if<Field>(&curve.shape)) {
    level_set->evaluate(points, levels);
    return levels;
  }
  const auto& line = std::get<std::vector<Point>>(curve.shape);
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t k = 1; k < line.size(); ++k) {
      const Corners<2> ends{to_vec(line[k - 1]) - to_vec(points[i]), to_vec(line[k]) - to_vec(points[i])};
      levels[i] = std::min(levels[i], cheapest_point(ends).value);
    }
  }
  return levels;
}

bool lies_on(const Mesh& mesh, const Curve& curve, Index node) {
  std::vector<Point> points{mesh.point(node)};
  for (const Index cell : mesh.topology().cells_at(node)) points.push_back(centroid(mesh, cell));
  const std::vector<double> levels = levels_at(curve, points);
  return std::ranges::any_of(levels,
                             [&](double level) { return std::abs(levels[0]) < share_on_curve * std::abs(level); });
}

}  // namespace

Mesh with_named_interfaces(Mesh mesh, const std::vector<Curve>& interfaces, Warnings* warnings) {
  for (const Curve& curve : interfaces) {
    if (curve.name.empty()) continue;
    // One that runs along the boundary names that part of it.
    std::vector<Index> candidates = boundary_facets(mesh);
    candidates.insert(candidates.end(), mesh.labels().interface_facets.begin(), mesh.labels().interface_facets.end());
    std::vector<Index> facets;
    for (std::size_t first = 0; first < candidates.size(); first += mesh.dimension()) {
      const auto facet = std::span(candidates).subspan(first, mesh.dimension());
      if (std::ranges::all_of(facet, [&](Index node) { return lies_on(mesh, curve, node); }))
        facets.insert(facets.end(), facet.begin(), facet.end());
    }
    if (facets.empty())
      warn(warnings, message("the interface \"", curve.name, "\" does not pass through the domain and is ignored"));
    mesh = with_facet_group(mesh, curve.name, facets);
  }
  return mesh;
}

}  // namespace eikomesh::mesher
