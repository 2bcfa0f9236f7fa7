#include "eikomesh/analysis/tracing/terrain.h"

#include <Eigen/Geometry>

namespace eikomesh::tracing {

namespace {

/// Weights and rates below this are rounding, so that a path along an edge stays on it.
constexpr double negligible = 1e-9;

}  // namespace

Site Terrain::site_at(const Location& place) const {
  Site site;
  double sum = 0;
  for (int k = 0; k < mesh_.nodes_per_cell(); ++k) {
    if (place.weights[k] < negligible) continue;
    site.nodes[site.count] = mesh_.cell(place.cell)[k];
    sum += site.weights[site.count++] = place.weights[k];
  }
  const Vec<3> origin = to_vec(mesh_.point(site.nodes[0]));
  Vec<3> offset = Vec<3>::Zero();
  for (int k = 0; k < site.count; ++k) {
    site.weights[k] /= sum;
    offset += site.weights[k] * (to_vec(mesh_.point(site.nodes[k])) - origin);
  }
  site.point = to_point(origin + offset);
  return site;
}

Site Terrain::site_at(const Location& place, const Point& point) const {
  Site site = site_at(place);
  if (distance(site.point, point) < negligible * longest_edge(mesh_, place.cell)) site.point = point;
  return site;
}

Weights Terrain::weights_in(Index cell, const Site& site) const {
  Weights weights{};
  for (int k = 0; k < mesh_.nodes_per_cell(); ++k) weights[k] = site.weight_of(mesh_.cell(cell)[k]);
  return weights;
}

Mat<3> Terrain::slowness(Index cell, const Weights& weights) const {
  const SampledMedium& medium = discretisation_.medium;
  // A straight move cannot follow a single direction of travel that turns, so such a sigma is frozen in each cell.
  const Mat<3> velocity = discretisation_.lacks_rank ? medium.centre_velocity(cell) : medium.velocity(cell, weights);
  return medium.is_isotropic() ? Mat<3>(Mat<3>::Identity() / velocity(0, 0)) : slowness_matrix(velocity);
}

bool Terrain::jumps_at(const Site& site, Index one, Index other) const {
  const SampledMedium& medium = discretisation_.medium;
  for (int k = 0; k < site.count; ++k) {
    if (!medium.agree(medium.sample_at(one, site.nodes[k]), medium.sample_at(other, site.nodes[k]))) return true;
  }
  return false;
}

double Terrain::cost_in(Index cell, const Site& from, const Site& to) const {
  const Vec<3> step = to_vec(to.point) - to_vec(from.point);
  if (step.isZero(0)) return 0;
  if (discretisation_.lacks_rank) return (slowness(cell, {}) * step).norm();
  return discretisation_.medium.chord_cost(cell, weights_in(cell, from), weights_in(cell, to), step);
}

Move Terrain::move_between(const Site& from, const Site& to) const {
  Move best{to};
  for_each_cell_at(from, [&](Index cell) {
    if (!holds(cell, to)) return;
    const double cost = cost_in(cell, from, to);
    if (cost < best.cost) best = {to, cell, cost};
  });
  return best;
}

/// The mean of a surface's normals at two sites. Cells have either orientation, so of the two means it is the one that
/// stands more nearly upright on the chord.
Vec<3> Terrain::upright_between(const Site& from, const Site& to) const {
  const auto normal_at = [&](const Site& site) {
    Vec<3> sum = Vec<3>::Zero();
    for_each_cell_at(site, [&](Index cell) {
      const Vec<3> normal = to_vec(cell_normal(mesh_, cell));
      sum += (sum.dot(normal) < 0 ? -1.0 : 1.0) * normal;
    });
    return Vec<3>(sum.normalized());
  };
  const Vec<3> chord = to_vec(to.point) - to_vec(from.point);
  const Vec<3> first = normal_at(from);
  const Vec<3> last = normal_at(to);
  const Vec<3> sum = first + last;
  const Vec<3> difference = first - last;
  return (sum.cross(chord).squaredNorm() >= difference.cross(chord).squaredNorm() ? sum : difference).normalized();
}

/// Where a step from a site leaves a cell. None if it does not enter the cell, or ends inside it.
std::optional<Site> Terrain::exit_from(Index cell, const Site& site, Vec<3> step, const Vec<3>& upright) const {
  if (mesh_.is_surface()) {
    const Vec<3> normal = to_vec(cell_normal(mesh_, cell));
    if (std::abs(upright.dot(normal)) < 0.05) return std::nullopt;
    step -= step.dot(normal) / upright.dot(normal) * upright;
  }
  const std::optional<WalkEnd> end = walk_in_cell(mesh_, {cell, weights_in(cell, site)}, to_point(step));
  return end && end->fraction < 1 ? std::optional(site_at(end->location)) : std::nullopt;
}

/// Along a step, to where it leaves the next cell after the one `behind`. Its cell is no_index at a wall.
Move Terrain::next_move(const Site& from, Index behind, const Vec<3>& step, const Vec<3>& upright) const {
  Index cell = no_index;
  std::optional<Site> exit;
  if (behind != no_index && from.count == mesh_.dimension()) {
    const auto nodes = mesh_.cell(behind);
    const auto opposite = std::ranges::find_if(nodes, [&](Index node) { return from.weight_of(node) == 0; });
    cell = topology_.neighbour(behind, static_cast<int>(opposite - nodes.begin()));
    if (cell != no_index && !discretisation_.medium.is_blocked(cell)) exit = exit_from(cell, from, step, upright);
  }
  if (!exit) {
    for_each_cell_at(from, [&](Index other) {
      if (exit || other == behind) return;
      cell = other;
      exit = exit_from(cell, from, step, upright);
    });
  }
  if (!exit) return {};
  const bool along_a_facet = std::ranges::any_of(
      mesh_.cell(cell), [&](Index node) { return from.weight_of(node) == 0 && exit->weight_of(node) == 0; });
  return along_a_facet ? move_between(from, *exit) : Move{*exit, cell, cost_in(cell, from, *exit)};
}

std::optional<Route> Terrain::straight_route(const Site& from, const Site& to, double limit) const {
  const Vec<3> upright = mesh_.is_surface() ? upright_between(from, to) : Vec<3>(Vec<3>::Zero());
  std::vector<Index> goal_cells;
  goal_cells.reserve(topology_.cells_at(to.nodes[0]).size());
  for_each_cell_at(to, [&](Index cell) { goal_cells.push_back(cell); });
  Route route{from};
  route.moves.reserve(8);
  // A straight line enters no cell twice.
  while (route.cost <= limit && std::ssize(route.moves) <= mesh_.cell_count()) {
    const Site here = route.end();
    const bool near = std::ranges::any_of(goal_cells, [&](Index cell) { return holds(cell, here); });
    if (const Move last = near ? move_between(here, to) : Move{}; last.cell != no_index) {
      route.append(last);
      return route.cost <= limit ? std::optional(std::move(route)) : std::nullopt;
    }
    const Index behind = route.moves.empty() ? no_index : route.moves.back().cell;
    const Move move = next_move(here, behind, to_vec(to.point) - to_vec(here.point), upright);
    if (!(move.cost < infinity)) break;
    route.append(move);
  }
  return std::nullopt;
}

}  // namespace eikomesh::tracing
