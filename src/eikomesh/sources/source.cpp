#include "eikomesh/sources/source.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "eikomesh/error.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Where a condition holds on the boundary.
struct Choice {
  std::vector<bool> nodes;
  std::vector<bool> facet_centres;
};

Choice choose(const Mesh& mesh, std::span<const Index> facets, const Field& where) {
  if (where.needs_mesh()) where.check_fits(mesh, "where");
  const std::vector<bool> on_cut = nodes_on_cut(mesh);

  // Each facet's corners, then its centre.
  const std::size_t size = mesh.dimension();
  std::vector<Index> cells;
  std::vector<Point> points;
  for (std::size_t first = 0; first < facets.size(); first += size) {
    const auto facet = facets.subspan(first, size);
    cells.insert(cells.end(), size + 1, cell_with(mesh, facet));
    Point centre = between(mesh.point(facet[0]), mesh.point(facet[1]), 0.5);
    if (size == 3) centre = between(centre, mesh.point(facet[2]), 1.0 / 3);
    // A node on Sigma_0 is judged from its own side, but without leaving the boundary.
    for (const Index node : facet)
      points.push_back(between(mesh.point(node), centre, on_cut[node] ? threshold::side_inset : 0));
    points.push_back(centre);
  }
  std::vector<double> values(points.size());
  where.evaluate(mesh, cells, points, values);

  Choice choice{std::vector<bool>(mesh.node_count(), false), {}};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) throw InputError(message("where is NaN at ", points[i]));
    if (i % (size + 1) == size) {
      choice.facet_centres.push_back(values[i] != 0);
    } else if (values[i] != 0) {
      choice.nodes[facets[i - i / (size + 1)]] = true;
    }
  }
  return choice;
}

}  // namespace

Source point_source(const Point& point, Field g) { return {point, std::move(g)}; }

Source polyline_source(std::vector<Point> points, Field g) {
  return {Source::Polyline{std::move(points)}, std::move(g)};
}

Source level_set_source(Field level_set, Field g) { return {Source::ZeroSet{std::move(level_set)}, std::move(g)}; }

Source signed_source(Field level_set) { return {Source::ZeroSet{std::move(level_set), true}}; }

Source group_source(const Mesh& mesh, const Group& group, Field g) {
  Source::Simplices simplices{group.dimension, group.members};
  if (group.dimension == mesh.dimension()) {
    simplices.nodes.clear();
    for (const Index cell : group.members) {
      if (cell < 0 || cell >= mesh.cell_count()) throw InputError(message("the mesh has no cell ", cell));
      simplices.nodes.insert(simplices.nodes.end(), mesh.cell(cell).begin(), mesh.cell(cell).end());
    }
  }
  return {std::move(simplices), std::move(g), group.name};
}

Source boundary_source(const Mesh& mesh, Field g) {
  std::vector<Index> facets = boundary_facets(mesh);
  if (facets.empty()) throw InputError("the mesh is closed and has no boundary; give a source instead");
  return {Source::Simplices{mesh.dimension() - 1, std::move(facets)}, std::move(g)};
}

Source boundary_source(const Mesh& mesh, Field g, const Field& where) {
  Source source = boundary_source(mesh, std::move(g));
  std::vector<Index>& result = std::get<Source::Simplices>(source.shape).nodes;
  const std::vector<Index> facets = std::exchange(result, {});
  const Choice choice = choose(mesh, facets, where);
  const std::vector<bool>& chosen = choice.nodes;
  const std::vector<bool>& centres = choice.facet_centres;
  const std::size_t size = mesh.dimension();
  const auto facet = [&](std::size_t i) { return std::span(facets).subspan(i * size, size); };

  std::vector<bool> covered(mesh.node_count(), false);
  for (std::size_t i = 0; i < centres.size(); ++i) {
    if (!centres[i] || !std::ranges::all_of(facet(i), [&](Index node) { return chosen[node]; })) continue;
    result.insert(result.end(), facet(i).begin(), facet(i).end());
    for (const Index node : facet(i)) covered[node] = true;
  }
  // On a curved boundary the centres miss the curve. There, and at lone nodes, the chosen nodes alone decide.
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const auto lone = std::ranges::find_if(facet(i), [&](Index node) { return chosen[node] && !covered[node]; });
    if (lone == facet(i).end()) continue;
    for (const Index node : facet(i)) result.push_back(chosen[node] ? node : *lone);
  }
  if (result.empty()) throw InputError("where holds at no node of the boundary; allow for rounding, as in x < 1e-9");
  if (!where.needs_mesh()) source.where = where;
  return source;
}

}  // namespace eikomesh
