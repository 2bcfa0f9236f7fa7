#include "eikomesh/solver/carrying.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/geodesics/unfolded_ray.h"
#include "eikomesh/sources/straight_ray.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct PathStart {
  Index cell = no_index;
  Point point{};
};

/// Where the path starts that leads straight to a node without parents. It has no cell if that is not known.
PathStart start_of_path(const Solution& solution, Index node) {
  const Discretisation& discretisation = solution.reader->discretisation();
  const InitialFront& initial = solution.reader->initial();
  const Mesh& mesh = discretisation.mesh;
  const Location place = discretisation.locator.at_node(node);
  const auto own = std::ranges::lower_bound(initial.prescribed(), node, {}, &InitialFront::Seed::node);
  if (initial.is_prescribed(node) && own->arrival.u <= solution.u[node])
    return {place.cell, one_sided_points(mesh, {&node, 1})[0]};
  if (initial.windows()) {
    const UnfoldedPath path = unfolded_path(discretisation, *initial.windows(), place);
    if (path.g < infinity && initial.listed_source(path.source) == solution.source[node])
      return {path.stretches.back().cell, point_at(mesh, path.stretches.back().cell, path.stretches.back().to)};
  }
  if (const TracedArrival ray = initial.trace_to(node);
      ray.u < infinity && initial.listed_source(ray.source) == solution.source[node])
    return {ray.legs[0].host, ray.legs[0].from};
  // A sight line or a ray along the flow may come from afar.
  PathStart start;
  double least = infinity;
  for (const SourcePiece& piece : initial.pieces()) {
    if (initial.listed_source(piece.source) != solution.source[node]) continue;
    const RayFoot foot = ray_foot(piece, mesh.point(node), discretisation.medium.centre_cost(piece.hosts[0]));
    if (!(foot.estimate < least)) continue;
    least = foot.estimate;
    start = {piece.hosts[0], to_point(to_vec(mesh.point(node)) + foot.step)};
  }
  return start;
}

/// The parents that the same source has reached, or else the lowest such neighbour.
Upwind kindred_parents(const Solution& solution, const Upwind& upwind, Index node) {
  const auto is_kin = [&](Index other) { return other != no_index && solution.source[other] == solution.source[node]; };
  Upwind kept;
  for (std::size_t k = 0; k < upwind.parents.size(); ++k) {
    if (is_kin(upwind.parents[k]) && upwind.weights[k] > 0) kept.add(upwind.parents[k], upwind.weights[k]);
  }
  if (kept.parents[0] != no_index) return kept;
  const Mesh& mesh = solution.reader->discretisation().mesh;
  Index lowest = node;
  for (const Index cell : mesh.topology().cells_at(node)) {
    for (const Index other : mesh.cell(cell))
      lowest = is_kin(other) && solution.u[other] < solution.u[lowest] ? other : lowest;
  }
  if (lowest != node) kept.add(lowest, 1);
  return kept;
}

/// Parents that have no value yet close a cycle, and are left out.
double inherited_value(const Upwind& upwind, std::span<const double> values, Carried kind) {
  double first = no_value;
  double sum = 0;
  double total = 0;
  double heaviest = 0;
  for (std::size_t k = 0; k < upwind.parents.size() && upwind.parents[k] != no_index; ++k) {
    const double value = values[upwind.parents[k]];
    if (std::isnan(value)) continue;
    if (total == 0 || (kind == Carried::label && upwind.weights[k] > heaviest)) first = value;
    heaviest = std::max(heaviest, upwind.weights[k]);
    // Summing differences carries a constant exactly.
    sum += upwind.weights[k] * (value - first);
    total += upwind.weights[k];
  }
  return kind == Carried::label ? first : first + sum / total;
}

}  // namespace

std::vector<double> carry_along_paths(const Solution& solution, const UpwindGraph& upwind,
                                      std::span<const std::optional<Field>> fields, Carried kind) {
  const Mesh& mesh = solution.reader->discretisation().mesh;
  struct Starts {
    std::vector<Index> nodes;
    std::vector<Index> cells;
    std::vector<Point> points;
  };
  std::vector<Starts> starts(fields.size());
  UpwindGraph graph(upwind.size());
  std::vector<Index> waiting;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (solution.source[node] == no_index || !fields[solution.source[node]]) continue;
    const PathStart start = upwind[node].parents[0] == no_index ? start_of_path(solution, node) : PathStart{};
    if (start.cell == no_index) {
      graph[node] = kindred_parents(solution, upwind[node], node);
      waiting.push_back(node);
      continue;
    }
    Starts& own = starts[solution.source[node]];
    own.nodes.push_back(node);
    own.cells.push_back(start.cell);
    own.points.push_back(start.point);
  }

  std::vector<double> values(mesh.node_count(), no_value);
  for (std::size_t source = 0; source < fields.size(); ++source) {
    const auto& [nodes, cells, points] = starts[source];
    std::vector<double> found(nodes.size());
    if (const std::optional<Field>& field = fields[source]) field->evaluate(mesh, cells, points, found);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (!std::isfinite(found[i]))
        throw InputError(message("carry is ", found[i], " at ", points[i], "; it must be finite"));
      values[nodes[i]] = found[i];
    }
  }

  std::ranges::sort(waiting, {}, [&](Index node) { return std::pair(solution.u[node], node); });
  waiting = upwind_order(waiting, mesh.node_count(), [&](Index node) { return graph[node].parents; });
  for (std::size_t left = 0; left != waiting.size();) {
    left = waiting.size();
    std::erase_if(waiting, [&](Index node) {
      if (std::isnan(values[node])) values[node] = inherited_value(graph[node], values, kind);
      return !std::isnan(values[node]);
    });
  }
  return values;
}

}  // namespace eikomesh
