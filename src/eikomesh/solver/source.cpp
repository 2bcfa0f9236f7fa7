#include "eikomesh/solver/source.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "eikomesh/error.h"
#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

/// Whether `where` holds at the centre of each facet.
std::vector<double> at_facet_centres(const Mesh& mesh, std::span<const Index> facets, const Field& where) {
  const std::size_t size = mesh.dimension();
  std::vector<Index> cells;
  std::vector<Point> centres;
  for (std::size_t first = 0; first < facets.size(); first += size) {
    cells.push_back(cell_with(mesh, facets.subspan(first, size)));
    Point centre = between(mesh.point(facets[first]), mesh.point(facets[first + 1]), 0.5);
    centres.push_back(size == 2 ? centre : between(centre, mesh.point(facets[first + 2]), 1.0 / 3));
  }
  std::vector<double> values(cells.size());
  where.evaluate(mesh, cells, centres, values);
  return values;
}

std::vector<bool> chosen_nodes(const Mesh& mesh, std::span<const Index> nodes, const Field& where) {
  const std::vector<double> values = where.at_nodes(mesh, nodes);
  std::vector<bool> chosen(mesh.node_count(), false);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (std::isnan(values[i])) throw InputError(message("where is NaN at ", mesh.point(nodes[i])));
    chosen[nodes[i]] = values[i] != 0;
  }
  return chosen;
}

}  // namespace

Source point_source(const Point& point, Field g) { return {point, std::move(g)}; }

Source polyline_source(std::vector<Point> points, Field g) {
  return {Source::Polyline{std::move(points)}, std::move(g)};
}

Source level_set_source(Field level_set, Field g) { return {Source::ZeroSet{std::move(level_set)}, std::move(g)}; }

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
  const std::vector<bool> chosen = chosen_nodes(mesh, facets, where);
  const std::vector<double> centres = at_facet_centres(mesh, facets, where);
  const std::size_t size = mesh.dimension();
  const auto facet = [&](std::size_t i) { return std::span(facets).subspan(i * size, size); };

  std::vector<bool> covered(mesh.node_count(), false);
  for (std::size_t i = 0; i < centres.size(); ++i) {
    if (centres[i] == 0 || !std::ranges::all_of(facet(i), [&](Index node) { return chosen[node]; })) continue;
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
  return source;
}

}  // namespace eikomesh
