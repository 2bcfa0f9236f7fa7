#include "eikomesh/sources/bent_ray.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/simplex.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

template <typename Cost>
double least_on_interval(const Cost& cost, double& place) {
  constexpr double golden = 0.6180339887498949;
  double low = 0;
  double high = 1;
  std::array<double, 2> places{1 - golden, golden};
  std::array<double, 2> values{cost(places[0]), cost(places[1])};
  for (int round = 0; round < threshold::golden_sections; ++round) {
    const int kept = values[0] < values[1] ? 0 : 1;
    (kept == 0 ? high : low) = places[1 - kept];
    std::tie(places[1 - kept], values[1 - kept]) = std::pair(places[kept], values[kept]);
    places[kept] = low + high - places[1 - kept];
    values[kept] = cost(places[kept]);
  }
  // The sections alone would move in jumps as the medium changes. A parabola's vertex moves with it.
  const double step = high - low;
  const double middle = std::clamp((low + high) / 2, step, 1 - step);
  const double before = cost(middle - step);
  const double after = cost(middle + step);
  const double bend = before + after - 2 * cost(middle);
  place = std::clamp(bend > 0 ? middle + step * (before - after) / (2 * bend) : middle, low, high);
  // A bend right on a node would leave that node a leg of no length, whose direction is no gradient.
  place = std::clamp(place, (1 - golden) * step, 1 - (1 - golden) * step);
  return cost(place);
}

struct Bend {
  double cost = infinity;
  Vec<3> point = Vec<3>::Zero();
  const Refractor* facet = nullptr;
};

/// Of a convex function.
template <typename Cost>
Bend least_on_facet(const Mesh& mesh, const Refractor& facet, const Cost& cost) {
  const auto corner = [&](int k) { return to_vec(mesh.point(facet.nodes[k])); };
  const auto on_segment = [&](double height) {
    const Vec<3> from = corner(0) + height * (corner(2) - corner(0));
    const Vec<3> span = (1 - height) * (corner(1) - corner(0));
    double share = 0;
    const double least = least_on_interval([&](double t) { return cost(from + t * span); }, share);
    return Bend{least, from + share * span, &facet};
  };
  double height = 0;
  if (mesh.dimension() == 3) least_on_interval([&](double t) { return on_segment(t).cost; }, height);
  return on_segment(height);
}

/// A point of a facet, moved a hair into one of its cells.
Location beside(const Mesh& mesh, Index cell, const Vec<3>& point) {
  Location place{cell, barycentric_weights(mesh, cell, to_point(point))};
  double sum = 0;
  for (int k = 0; k < mesh.nodes_per_cell(); ++k)
    sum += place.weights[k] = std::max(place.weights[k], threshold::bend_clearance);
  for (double& weight : place.weights) weight /= sum;
  return place;
}

/// The straight ray on from a bend, on one side of it.
TracedArrival go_on(const Discretisation& discretisation, const TracedArrival& at_bend, Index cell, const Vec<3>& point,
                    const Location& target) {
  if (at_bend.u == infinity) return {};
  const Location place = beside(discretisation.mesh, cell, point);
  const TracedArrival last = straight_ray(
      discretisation, {1, {point_at(discretisation.mesh, cell, place.weights)}, {at_bend.u}, {cell}, at_bend.source},
      target);
  TracedArrival whole{last, at_bend.legs, at_bend.leg_count + 1};
  whole.legs.at(at_bend.leg_count) = last.legs[0];
  return whole;
}

/// Prices a bend as if each leg lay wholly in the cell beside it.
class BendFinder {
 public:
  BendFinder(const Discretisation& discretisation, const SourcePiece& point, const Refractor& facet)
      : mesh_(discretisation.mesh),
        facet_(facet),
        source_(to_vec(point.corners[0])),
        near_(discretisation.medium.centre_cost(facet.near_cell)),
        far_(discretisation.medium.centre_cost(facet.far_cell)) {}

  Bend towards(const Vec<3>& end) const {
    return least_on_facet(mesh_, facet_, [&](const Vec<3>& bend) { return near_(bend - source_) + far_(end - bend); });
  }

 private:
  const Mesh& mesh_;
  const Refractor& facet_;
  Vec<3> source_;
  LocalCost near_;
  LocalCost far_;
};

std::optional<Refractor> refractor_at(const Discretisation& discretisation, Index cell, int facet) {
  const Mesh& mesh = discretisation.mesh;
  const SampledMedium& medium = discretisation.medium;
  Refractor found{cell, no_index};
  for (int k = 0; k < 3; ++k)
    found.nodes[k] = mesh.cell(cell)[(facet + 1 + k % mesh.dimension()) % mesh.nodes_per_cell()];
  if (medium.has_one_sample_at(found.nodes[0]) || medium.is_blocked(cell)) return std::nullopt;
  found.far_cell = mesh.topology().neighbour(cell, facet);
  if (found.far_cell == no_index || medium.is_blocked(found.far_cell)) return std::nullopt;
  const double contrast = medium.velocities().contrast(medium.sample_at(cell, found.nodes[0]),
                                                       medium.sample_at(found.far_cell, found.nodes[0]));
  return contrast > threshold::least_refracting_contrast ? std::optional(found) : std::nullopt;
}

}  // namespace

std::vector<Refractor> refractors_near(const Discretisation& discretisation, const SourcePiece& point) {
  const Mesh& mesh = discretisation.mesh;
  if (point.count != 1 || discretisation.options.scheme == Scheme::festa_falcone) return {};
  std::vector<Index> cells;
  for (const Index host : point.hosts) {
    for (const Index node : mesh.cell(host))
      std::ranges::copy(mesh.topology().cells_at(node), std::back_inserter(cells));
  }
  sort_unique(cells);
  std::vector<std::pair<double, Refractor>> ranked;
  for (const Index cell : cells) {
    for (int facet = 0; facet < mesh.nodes_per_cell(); ++facet) {
      const std::optional<Refractor> found = refractor_at(discretisation, cell, facet);
      if (!found || barycentric_weights(mesh, cell, point.corners[0])[facet] < -threshold::bend_clearance) continue;
      Corners<3> corners;
      for (int k = 0; k < 3; ++k) corners[k] = to_vec(mesh.point(found->nodes[k])) - to_vec(point.corners[0]);
      ranked.emplace_back(cheapest_point(corners).value, *found);
    }
  }
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  ranked.resize(std::min(ranked.size(), threshold::refractors_per_corner * mesh.dimension()));
  std::vector<Refractor> nearest(ranked.size());
  std::ranges::transform(ranked, nearest.begin(), [](const auto& entry) { return entry.second; });
  return nearest;
}

TracedArrival bent_ray(const Discretisation& discretisation, const SourcePiece& point,
                       std::span<const Refractor> refractors, const Location& target) {
  const Vec<3> end = to_vec(point_at(discretisation.mesh, target.cell, target.weights));
  TracedArrival best;
  for (const Refractor& facet : refractors) {
    const Bend bend = BendFinder(discretisation, point, facet).towards(end);
    const TracedArrival at_bend =
        straight_ray(discretisation, point, beside(discretisation.mesh, facet.near_cell, bend.point));
    if (at_bend.u >= best.u) continue;
    const TracedArrival arrival = go_on(discretisation, at_bend, facet.far_cell, bend.point, target);
    if (!(arrival.u < best.u)) continue;
    best = arrival;
    std::tie(best.piece, best.refractor) = std::pair(&point, &facet);
  }
  return best;
}

TracedArrival head_wave_ray(const Discretisation& discretisation, const SourcePiece& point,
                            std::span<const Refractor> refractors, const Location& target) {
  const Mesh& mesh = discretisation.mesh;
  const Vec<3> end = to_vec(point_at(mesh, target.cell, target.weights));
  TracedArrival best;
  for (const Refractor& exit : refractors) {
    if (exit.near_cell != target.cell || std::ranges::count(point.hosts, target.cell) == 0) continue;
    const LocalCost cost = discretisation.medium.centre_cost(exit.near_cell);
    if (!discretisation.medium.has_drift() &&
        discretisation.medium.centre_cost(exit.far_cell).slowness.trace() > cost.slowness.trace())
      continue;
    const BendFinder entry(discretisation, point, refractors.front());
    const Bend bend =
        least_on_facet(mesh, exit, [&](const Vec<3>& place) { return entry.towards(place).cost + cost(end - place); });
    const TracedArrival at_bend = bent_ray(discretisation, point, refractors, beside(mesh, exit.far_cell, bend.point));
    if (const TracedArrival arrival = go_on(discretisation, at_bend, exit.near_cell, bend.point, target);
        arrival.u < best.u)
      best = arrival;
  }
  return best;
}

}  // namespace eikomesh
