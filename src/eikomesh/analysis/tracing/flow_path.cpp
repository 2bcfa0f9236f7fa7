#include "eikomesh/analysis/tracing/flow_path.h"

#include <utility>

#include "eikomesh/solver/flow_interpolant.h"

namespace eikomesh::tracing {

namespace {

/// A direct ray ends the path if it is no dearer than u by this share, which allows for the error of u.
constexpr double direct_ray_slack = 1e-2;

template <std::size_t N>
class FlowTracer {
 public:
  FlowTracer(const Solution& solution, const FlowInterpolant<N>& interpolant)
      : solution_(solution),
        interpolant_(interpolant),
        mesh_(interpolant.discretisation().mesh),
        field_(interpolant.flow().field) {}

  std::optional<Path> run(Location here) {
    path_.points = {point_at(mesh_, here.cell, here.weights)};
    double level = interpolant_.value(solution_, here);
    // Each step passes below at least one more node.
    for (Index steps = 0; steps <= mesh_.node_count(); ++steps) {
      if (const Jet data = field_.data_at(here); data.u < infinity) return finish(data.u, data.source);
      const std::optional<DirectRay<N>> direct = interpolant_.direct_ray_to(here);
      if (direct && (interpolant_.is_alone(*direct, here.cell) ||
                     direct->jet.u - level <= direct_ray_slack * (level - direct->jet.centre))) {
        append_reversed(*direct);
        if (direct->jet.centre == field_.initial().origin_time(direct->jet.source))
          return finish(direct->jet.centre, direct->jet.source);
        std::tie(here, level) = std::pair(direct->origin, direct->jet.centre);
        continue;
      }
      const FlowStep<N> step = interpolant_.step_from(here, level);
      if (step.jet.u == infinity) {
        if (!move_to_lowest_corner(here, level)) return std::nullopt;
        continue;
      }
      double time = 0;
      for (const RayPoint<N>& point :
           FlowStepper<N>(field_, here, interpolant_.flow().tolerance, level).trail_of(step)) {
        append(point.cell, point.weights, point.time - std::exchange(time, point.time));
      }
      if (step.ends_on_sheet) return finish(step.foot_value, step.jet.source);
      std::tie(here, level) = std::pair(inside(step.foot.cell, step.foot.weights), std::min(level, step.foot_value));
    }
    return std::nullopt;
  }

 private:
  /// A ray may be a hair outside its cell, or beyond the chord of a curved Sigma_0.
  static Location inside(Index cell, const Scalars<N>& weights) {
    constexpr double hair = 1e-3;
    Location place{cell, padded(weights)};
    double sum = 0;
    for (double& weight : place.weights) sum += weight = weight < hair ? 0 : weight;
    for (double& weight : place.weights) weight /= sum;
    return place;
  }

  void append(Index cell, Scalars<N> weights, double cost) {
    double sum = 0;
    for (double& weight : weights) sum += weight = std::max(weight, 0.0);
    for (double& weight : weights) weight /= sum;
    if (!(cost > 0)) return;
    path_.points.push_back(point_at(mesh_, cell, padded(weights)));
    path_.cells.push_back(cell);
    path_.costs.push_back(cost);
  }

  void append_reversed(const DirectRay<N>& ray) {
    const std::vector<RayPoint<N>> trail = trail_of(field_.rays(), ray);
    for (std::size_t i = trail.size() - 1; i > 0; --i) {
      const Point end = point_at(mesh_, trail[i - 1].cell, padded(trail[i - 1].weights));
      append(trail[i].cell, leading<N>(barycentric_weights(mesh_, trail[i].cell, end)),
             trail[i].time - trail[i - 1].time);
    }
    path_.points.back() = point_at(mesh_, ray.origin.cell, ray.origin.weights);
  }

  /// Where no ray finds a foot, an edge will do, as it did for the node.
  bool move_to_lowest_corner(Location& here, double& level) {
    const Point from = point_at(mesh_, here.cell, here.weights);
    Location best;
    double least = infinity;
    double its_cost = 0;
    for (const Location& place : interpolant_.discretisation().locator.locate_all(from)) {
      if (!touches(mesh_, here, place.cell) || interpolant_.discretisation().medium.is_blocked(place.cell)) continue;
      for (std::size_t k = 0; k < N; ++k) {
        const Index node = mesh_.cell(place.cell)[k];
        const Location corner = corner_location(place.cell, static_cast<int>(k));
        const double cost = interpolant_.discretisation().medium.chord_cost(place.cell, place.weights, corner.weights,
                                                                            to_vec(mesh_.point(node)) - to_vec(from));
        if (field_[node].u < level && field_[node].u + cost < least) {
          std::tie(best, least, its_cost) = std::tuple(corner, field_[node].u + cost, cost);
        }
      }
    }
    if (best.cell == no_index || interpolant_.discretisation().lacks_rank) return false;
    append(best.cell, leading<N>(best.weights), its_cost);
    here = best;
    level = interpolant_.value(solution_, best);
    return true;
  }

  Path finish(double g, Index source) {
    path_.status = PathStatus::reached;
    path_.source = source;
    path_.costs.push_back(g);
    for (std::size_t i = path_.cells.size(); i-- > 0;) path_.costs[i] += path_.costs[i + 1];
    return std::move(path_);
  }

  const Solution& solution_;
  const FlowInterpolant<N>& interpolant_;
  const Mesh& mesh_;
  const FlowField<N>& field_;
  Path path_;
};

template <std::size_t N>
std::optional<Path> follow_flow_in(const Solution& solution, const Location& from) {
  const auto* interpolant = dynamic_cast<const FlowInterpolant<N>*>(solution.reader.get());
  return interpolant != nullptr ? FlowTracer<N>(solution, *interpolant).run(from) : std::nullopt;
}

}  // namespace

std::optional<Path> follow_flow(const Solution& solution, const Location& from) {
  return solution.reader->discretisation().mesh.dimension() == 2 ? follow_flow_in<3>(solution, from)
                                                                 : follow_flow_in<4>(solution, from);
}

}  // namespace eikomesh::tracing
