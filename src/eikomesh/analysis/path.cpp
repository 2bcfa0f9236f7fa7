#include "eikomesh/analysis/path.h"

#include <tbb/parallel_for.h>

#include "eikomesh/analysis/tracing/descent.h"
#include "eikomesh/analysis/tracing/flow_path.h"
#include "eikomesh/analysis/tracing/straightening.h"
#include "eikomesh/analysis/tracing/takeoff.h"
#include "eikomesh/solver/interpolant.h"
#include "eikomesh/solver/signs.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

namespace {

Path path_along(const tracing::RouteToSource& way) {
  Path path{.status = PathStatus::reached, .points = {way.route.from.point}, .source = way.source};
  for (const tracing::Move& move : way.route.moves) {
    if (move.to.point == path.points.back()) continue;
    path.points.push_back(move.to.point);
    path.cells.push_back(move.cell);
    path.costs.push_back(move.cost);
  }
  path.costs.push_back(way.g);
  for (std::size_t i = path.cells.size(); i-- > 0;) path.costs[i] += path.costs[i + 1];
  return path;
}

/// Moves an end of a path from a facet to a point in the gap beyond it. By Fermat's principle, only the part of the
/// move that is along the path changes its cost.
void move_end(Path& path, bool is_first, const Point& point) {
  if (path.cells.empty()) return;
  const std::size_t segment = is_first ? 0 : path.cells.size() - 1;
  Point& end = is_first ? path.points.front() : path.points.back();
  const Vec<3> outwards = to_vec(end) - to_vec(path.points[is_first ? 1 : segment]);
  const double stretch = outwards.dot(to_vec(point) - to_vec(end)) / outwards.squaredNorm();
  const double extra = (path.costs[segment] - path.costs[segment + 1]) * std::max(stretch, -1.0);
  end = point;
  for (std::size_t i = 0; i <= segment; ++i) path.costs[i] += extra;
}

/// A route stays in the mesh, but a receiver or a point source on a curved boundary lies just beyond it.
void reach_stated_ends(Path& path, const Interpolant& interpolant, const Location& place, const Point& receiver) {
  const Locator& locator = interpolant.discretisation().locator;
  if (!locator.mesh().labels().stated_boundary) return;
  const Location end = locator.nearest(path.points.back()).location;
  for (const SourcePiece* piece : interpolant.initial().pieces_near(end.cell)) {
    if (piece->count != 1 || piece->source != path.source) continue;
    if (locator.is_beyond(end, piece->corners[0])) move_end(path, false, piece->corners[0]);
  }
  if (locator.is_beyond(place, receiver)) move_end(path, true, receiver);
}

/// The path of one front, without regard to signs or to what came before it.
Path trace_leg(const Solution& solution, const Point& receiver) {
  const std::optional<double> u = solution.at(receiver);
  if (!u || *u == infinity) return {.status = u ? PathStatus::unreached : PathStatus::outside};

  // On Sigma_0 the path leaves on the side whose value the receiver reads.
  const Discretisation& discretisation = solution.reader->discretisation();
  const std::vector<Location> places = discretisation.locator.locate_all(receiver);
  const Location place =
      std::ranges::min(places, {}, [&](const Location& one) { return solution.reader->value(solution, one); });

  const auto finished = [&](Path path) {
    if (path.takeoff == Point{}) path.takeoff = tracing::takeoff_of(discretisation, path);
    reach_stated_ends(path, *solution.reader, place, receiver);
    path.source = solution.reader->initial().listed_source(path.source);
    return path;
  };
  const tracing::Terrain terrain(discretisation);
  if (std::optional<Path> path = tracing::follow_flow(solution, place)) {
    path->points.front() = terrain.site_at(place, receiver).point;
    return finished(std::move(*path));
  }
  std::optional<tracing::RouteToSource> way = tracing::descend(terrain, solution, terrain.site_at(place, receiver));
  if (!way) return {.status = PathStatus::failed};
  // Straightening lowers the cost, but where rays bend, it strays further from them than the descent did.
  const bool rays_bend = solution.scheme == Scheme::second_order && !discretisation.mesh.is_surface() &&
                         !discretisation.medium.is_constant_in_cells();
  const Point takeoff =
      rays_bend ? tracing::takeoff_of(discretisation, path_along({tracing::with_last_chord(terrain, way->route)}))
                : Point{};
  way->route = tracing::straightened(terrain, std::move(way->route));

  // A move that sigma does not allow is charged a million times its length, so the cost gives it away.
  if (discretisation.lacks_rank && way->route.cost > 10 * std::abs(*u - way->g)) return {.status = PathStatus::failed};
  Path path = path_along(*way);
  path.takeoff = takeoff;
  return finished(std::move(path));
}

Path joined_at_reflector(Path path, const Path& incident) {
  if (incident.status != PathStatus::reached) return {.status = PathStatus::failed};
  const double correction = incident.cost() - path.costs.back();
  for (double& cost : path.costs) cost += correction;
  path.points.insert(path.points.end(), incident.points.begin() + 1, incident.points.end());
  path.costs.insert(path.costs.end(), incident.costs.begin() + 1, incident.costs.end());
  path.cells.insert(path.cells.end(), incident.cells.begin(), incident.cells.end());
  path.source = incident.source;
  path.takeoff = incident.takeoff;
  return path;
}

}  // namespace

std::string_view status_name(PathStatus status) {
  constexpr std::array<std::string_view, 4> names{"reached", "outside", "unreached", "failed"};
  return names.at(static_cast<std::size_t>(status));
}

double Path::length() const {
  double sum = 0;
  for (std::size_t i = 1; i < points.size(); ++i) sum += distance(points[i - 1], points[i]);
  return sum;
}

Path trace_path(const Solution& solution, const Point& receiver) {
  Path path = trace_leg(solution.as_marched(), receiver);
  if (!path.cells.empty() && sign_at(*solution.reader, path.cells[0], receiver) < 0)
    std::ranges::transform(path.costs, path.costs.begin(), std::negate{});
  if (!solution.incident || path.status != PathStatus::reached) return path;
  const Path incident = trace_leg(*solution.incident, path.points.back());
  return joined_at_reflector(std::move(path), incident);
}

std::vector<Path> trace_paths(const Solution& solution, std::span<const Point> receivers) {
  std::vector<Path> paths(receivers.size());
  if (paths.empty()) return paths;
  // The first builds the spatial index, which the other threads would only wait for.
  paths[0] = trace_path(solution, receivers[0]);
  tbb::parallel_for(std::size_t{1}, paths.size(),
                    [&](std::size_t i) { paths[i] = trace_path(solution, receivers[i]); });
  return paths;
}

Warnings path_warnings(std::span<const Path> paths, std::span<const double> times) {
  if (paths.size() != times.size()) throw InputError(message(times.size(), " times for ", paths.size(), " paths"));
  std::vector<std::size_t> failed;
  std::vector<std::size_t> astray;
  for (std::size_t i = 0; i < paths.size(); ++i) {
    const Path& path = paths[i];
    if (path.status == PathStatus::failed) failed.push_back(i);
    if (path.cells.empty() || path.length() < 1e-12 * distance(path.points[0], {})) continue;
    const double tolerance = 0.05 * std::abs(path.cost() - path.costs.back()) + 1e-12 * std::abs(times[i]);
    if (std::abs(path.cost() - times[i]) > tolerance) astray.push_back(i);
  }
  Warnings warnings;
  if (!failed.empty()) {
    warnings.push_back(message("no path that sigma can follow was found for ", failed.size(), " of ", paths.size(),
                               " receivers, although u is finite there; the first is number ", failed[0]));
  }
  if (!astray.empty()) {
    const Path& first = paths[astray[0]];
    warnings.push_back(message("the cost of ", astray.size(), " of ", paths.size(),
                               " paths is more than 5% from u; from ", first.points[0], " it is ", first.cost(),
                               " and u is ", times[astray[0]], "; refine the mesh"));
  }
  return warnings;
}

}  // namespace eikomesh
