#include "eikomesh/sources/geodesics/unfolded_ray.h"

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"

namespace eikomesh {

namespace {

Weights weights_at(const Mesh& mesh, Index cell, Index node) {
  return corner_location(cell, corner_of(mesh, cell, node)).weights;
}

Vec<3> step_between(const Mesh& mesh, Index cell, const Weights& from, const Weights& to) {
  const auto corner = [&](int k) { return to_vec(mesh.point(mesh.cell(cell)[k])); };
  return (to[1] - from[1]) * (corner(1) - corner(0)) + (to[2] - from[2]) * (corner(2) - corner(0));
}

/// Calls `visit(cell, from, to)` for each stretch of the way back from a point, and returns g at its end.
template <typename Visit>
double follow_back(const Mesh& mesh, const Windows& windows, Approach approach, Weights point, const Visit& visit) {
  while (true) {
    Index cell = approach.cell;
    for (Index number = approach.window; number != no_index;) {
      const Window& window = windows.window(number);
      const Drawing drawing = windows.drawing(window);
      const double length = drawing.corners[window.to][0];
      const double share = window.crossing(drawing.place(point), threshold::window_slack * length) / length;
      Weights crossing{};
      std::tie(crossing[window.from], crossing[window.to]) = std::pair(1 - share, share);
      visit(cell, point, crossing);
      for (int k = 0; k < 3; ++k) {
        const Index node = mesh.cell(window.behind)[k];
        point[k] = node == mesh.cell(cell)[window.from] ? 1 - share : node == mesh.cell(cell)[window.to] ? share : 0;
      }
      cell = window.behind;
      number = windows.part_at(window, std::clamp(share * length, window.low, window.high)).parent;
    }
    const Origin& origin = windows.origin(approach.origin);
    const Weights foot = windows.way_from(origin, cell, point).first;
    visit(cell, point, foot);
    if (origin.node == no_index) {
      const double span = step_between(mesh, cell, origin.ends[0], origin.ends[1]).norm();
      const double share = span > 0 ? step_between(mesh, cell, origin.ends[0], foot).norm() / span : 0;
      return origin.g[0] + share * (origin.g[1] - origin.g[0]);
    }
    approach = windows.approach(origin.node);
    point = weights_at(mesh, approach.cell, origin.node);
  }
}

double cost_of(const Discretisation& discretisation, const Windows& windows, const Approach& approach,
               const Weights& point) {
  double cost = 0;
  const auto add = [&](Index cell, const Weights& from, const Weights& to) {
    const Vec<3> step = step_between(discretisation.mesh, cell, from, to);
    if (!step.isZero(0)) cost += discretisation.medium.chord_cost(cell, from, to, step);
  };
  const double g = follow_back(discretisation.mesh, windows, approach, point, add);
  return g + cost;
}

/// The direction in which a path arrives, as a step in the plane of its last cell. It is zero on the source.
Vec<3> last_heading(const Mesh& mesh, const Windows& windows, const Approach& approach, const Weights& point) {
  if (approach.window == no_index) {
    const Weights foot = windows.way_from(windows.origin(approach.origin), approach.cell, point).first;
    const Vec<3> step = step_between(mesh, approach.cell, foot, point);
    return step.norm() > threshold::shortest_ray * longest_edge(mesh, approach.cell) ? step : Vec<3>(Vec<3>::Zero());
  }
  const Window& window = windows.window(approach.window);
  const Drawing drawing = windows.drawing(window);
  const int apex = 3 - window.from - window.to;
  const Vec<2> ray = drawing.place(point) - window.focus;
  Weights rates{};
  rates[apex] = ray[1] / drawing.corners[apex][1];
  rates[window.to] = (ray[0] - rates[apex] * drawing.corners[apex][0]) / drawing.corners[window.to][0];
  rates[window.from] = -rates[apex] - rates[window.to];
  return step_between(mesh, approach.cell, {}, rates);
}

Arrival arrival_by(const Discretisation& discretisation, const Windows& windows, const Approach& approach,
                   const Weights& point) {
  if (approach.distance == infinity) return {};
  const Index cell = approach.cell;
  const bool is_uniform = windows.is_time(approach.distance);
  Arrival arrival{.u = is_uniform ? approach.distance : cost_of(discretisation, windows, approach, point),
                  .source = windows.origin(approach.origin).source};
  if (!std::isfinite(arrival.u)) return {};
  const Vec<3> heading = last_heading(discretisation.mesh, windows, approach, point);
  if (heading.isZero(0)) return arrival;

  const Mat<3> velocity = discretisation.medium.velocity(cell, point);
  const Mat<3> slowness = slowness_matrix(velocity);
  const Vec<3> one_form = discretisation.medium.one_form(cell, point);
  Vec<3> gradient = slowness * (slowness * heading).normalized();
  if (!is_uniform) {
    // The gradient of the path's cost includes the bending that the path itself lacks.
    const auto rise_towards = [&](int corner) {
      std::array<Weights, 2> moved{point, point};
      for (const int side : {0, 1}) {
        moved[side][0] -= (2 * side - 1) * threshold::path_nudge;
        moved[side][corner] += (2 * side - 1) * threshold::path_nudge;
      }
      return (cost_of(discretisation, windows, approach, moved[1]) -
              cost_of(discretisation, windows, approach, moved[0])) /
             (2 * threshold::path_nudge);
    };
    gradient = to_vec(linear_gradient(discretisation.mesh, cell, {0, rise_towards(1), rise_towards(2)})) - one_form;
  }
  const double size = (velocity * gradient).norm();
  if (!(std::abs(size - 1) < threshold::largest_path_residual)) return arrival;
  arrival.gradient = to_point(gradient / size + one_form);
  arrival.side = discretisation.medium.sample(cell, static_cast<int>(std::ranges::max_element(point) - point.begin()));
  arrival.cell = cell;
  return arrival;
}

Bracket bracket_by(const Discretisation& discretisation, const Windows& windows, const Approach& approach,
                   const Weights& point) {
  const Arrival ray = arrival_by(discretisation, windows, approach, point);
  return {ray, std::min(windows.least_time(approach.distance), ray.u)};
}

}  // namespace

UnfoldedPath unfolded_path(const Discretisation& discretisation, const Windows& windows, const Location& target) {
  const Approach approach = windows.approach(target);
  if (approach.distance == infinity) return {};
  UnfoldedPath path{.source = windows.origin(approach.origin).source};
  const auto add = [&](Index cell, const Weights& from, const Weights& to) {
    path.stretches.push_back({cell, from, to});
  };
  path.g = follow_back(discretisation.mesh, windows, approach, target.weights, add);
  return path;
}

Bracket unfolded_ray(const Discretisation& discretisation, const Windows& windows, const Location& target) {
  const Approach approach = windows.approach(target);
  if (approach.distance == infinity) return {};
  return bracket_by(discretisation, windows, approach, target.weights);
}

Bracket unfolded_ray(const Discretisation& discretisation, const Windows& windows, Index node) {
  const Approach approach = windows.approach(node);
  return bracket_by(discretisation, windows, approach, weights_at(discretisation.mesh, approach.cell, node));
}

}  // namespace eikomesh
