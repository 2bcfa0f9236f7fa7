#include "eikomesh/analysis/tracing/takeoff.h"

namespace eikomesh::tracing {

namespace {

/// Segments that turn by less than this angle make one chord.
constexpr double straight_angle = 1e-6;

/// About five cells, beyond which the descent's angle is good to a thousandth.
constexpr double least_moves_in_chord = 10;

/// A chord that costs so much more than the ray misses a turn of over ten degrees, and its bend is no longer small.
constexpr double most_excess_of_chord = 2e-3;

/// The step of the differences, in lengths of the chord's last segment or of its cell.
constexpr double end_nudge = 1e-5;

/// The cost of the path from its point `first` on, if that straight part ended somewhere else.
double cost_with_end_moved(const Discretisation& discretisation, const Path& path, std::size_t first,
                           const Vec<3>& shift) {
  const double length = distance(path.points[first], path.points.back());
  const auto moved = [&](std::size_t i) {
    return to_point(to_vec(path.points[i]) + distance(path.points[first], path.points[i]) / length * shift);
  };
  double cost = 0;
  for (std::size_t i = first; i < path.cells.size(); ++i) {
    const Index cell = path.cells[i];
    cost += discretisation.medium.chord_cost(cell, barycentric_weights(discretisation.mesh, cell, moved(i)),
                                             barycentric_weights(discretisation.mesh, cell, moved(i + 1)),
                                             to_vec(moved(i + 1)) - to_vec(moved(i)));
  }
  return cost;
}

}  // namespace

Route with_last_chord(const Terrain& terrain, const Route& route) {
  const std::vector<Move>& moves = route.moves;
  if (moves.empty()) return route;
  // So many that the chord spans more cells on a finer mesh, and yet gets shorter.
  const auto wanted = static_cast<std::size_t>(least_moves_in_chord + std::sqrt(moves.size()));
  std::size_t count = 1;
  for (; count < std::min(wanted, moves.size()); ++count) {
    const Move& before = moves[moves.size() - count - 1];
    if (terrain.jumps_at(before.to, before.cell, moves[moves.size() - count].cell)) break;
  }
  for (; count > 1; count /= 2) {
    double cost = 0;
    for (const Move& move : std::span(moves).last(count)) cost += move.cost;
    const Site& from = count < moves.size() ? moves[moves.size() - count - 1].to : route.from;
    if (auto chord = terrain.straight_route(from, route.end(), (1 + most_excess_of_chord) * cost)) return *chord;
  }
  return route;
}

Point takeoff_of(const Discretisation& discretisation, const Path& path) {
  if (path.cells.empty()) return {};
  const Mesh& mesh = discretisation.mesh;
  const auto heading = [&](std::size_t i) -> Vec<3> {
    return (to_vec(path.points[i]) - to_vec(path.points[i + 1])).normalized();
  };
  const std::size_t last = path.cells.size() - 1;
  // A ray along the flow is followed closely, and its sigma may have no inverse to price a chord with.
  if (discretisation.follows_flow || discretisation.lacks_rank) return to_point(heading(last));
  std::size_t first = last;
  while (first > 0 && (heading(first - 1) - heading(last)).norm() < straight_angle) --first;

  const Index cell = path.cells[last];
  const Vec<3> corner = to_vec(mesh.point(mesh.cell(cell)[0]));
  const double nudge =
      end_nudge * std::min(distance(path.points[first], path.points.back()) / longest_edge(mesh, cell), 1.0);
  Weights savings{};
  for (int k = 1; k < mesh.nodes_per_cell(); ++k) {
    const Vec<3> shift = nudge * (to_vec(mesh.point(mesh.cell(cell)[k])) - corner);
    savings[k] = (cost_with_end_moved(discretisation, path, first, -shift) -
                  cost_with_end_moved(discretisation, path, first, shift)) /
                 (2 * nudge);
  }
  const Weights end = barycentric_weights(mesh, cell, path.points.back());
  const Mat<3> velocity = discretisation.medium.velocity(cell, end);
  const Vec<3> momentum = to_vec(linear_gradient(mesh, cell, savings)) - discretisation.medium.one_form(cell, end);
  const Vec<3> direction = (velocity * (velocity * momentum)).normalized();
  return to_point(direction.allFinite() ? direction : heading(last));
}

}  // namespace eikomesh::tracing
