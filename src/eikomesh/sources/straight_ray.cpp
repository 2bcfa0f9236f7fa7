#include "eikomesh/sources/straight_ray.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/thresholds.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {

namespace {

template <std::size_t N>
RayFoot foot_on(const SourcePiece& piece, const Point& target, const LocalCost& cost) {
  Corners<N> offsets;
  Corners<N> costs;
  Scalars<N> g;
  Scalars<N> shifted;
  for (std::size_t k = 0; k < N; ++k) {
    offsets[k] = to_vec(piece.corners[k]) - to_vec(target);
    costs[k] = cost.slowness * offsets[k];
    shifted[k] = piece.g[k] - cost.one_form.dot(offsets[k]);
    g[k] = piece.g[k];
  }
  const auto best = cheapest_point(costs, shifted);
  return {best.value, blend(g, best.weights), blend(offsets, best.weights)};
}

/// Sums the cost of a ray, and its derivative with respect to the target, over the stretches of a walk from there.
class RayIntegral {
 public:
  RayIntegral(const Discretisation& discretisation, const RayFoot& foot)
      : discretisation_(discretisation), step_(foot.step), u_(foot.g) {}

  void add(const Location& from, const Location& to, double begin, double end) {
    const SampledMedium& medium = discretisation_.medium;
    const Mat<3> entering = medium.velocity(from.cell, from.weights);
    if (begin == 0) {
      cell_ = from.cell;
      side_ = medium.sample(from.cell, static_cast<int>(std::ranges::max_element(from.weights) - from.weights.begin()));
    } else if ((entering - leaving_).norm() > threshold::most_jump_on_ray * entering.norm()) {
      side_ = no_index;
    }
    leaving_ = medium.velocity(to.cell, to.weights);

    const Mat<3> middle = (entering + leaving_) / 2;
    const Mat<3> slowness = slowness_matrix(middle);
    const Vec<3> control = slowness * step_;
    const Vec<3> pull = slowness * control.normalized();

    const bool possible = control.norm() * middle.trace() < threshold::impossible_cost * step_.norm();
    u_ += possible ? cost_between(from, to, end - begin) : infinity;
    gradient_ -= (end - begin) * pull;
    gradient_ += (end - begin) / 2 * (medium.one_form(from.cell, from.weights) + medium.one_form(to.cell, to.weights));
    if (medium.is_constant_in_cells()) return;
    Weights savings{};
    for (int k = 0; k < discretisation_.mesh.nodes_per_cell(); ++k) {
      const Index sample = medium.sample(from.cell, k);
      savings[k] =
          pull.dot(medium.velocities().matrix(sample) * control) + medium.velocities().one_form(sample).dot(step_);
    }
    gradient_ -=
        (end - begin) * (1 - (begin + end) / 2) * to_vec(linear_gradient(discretisation_.mesh, from.cell, savings));
  }

  Arrival arrival(Index source) const {
    if (!std::isfinite(u_)) return {};
    return gradient_.allFinite() ? Arrival{u_, to_point(gradient_), source, side_, no_index, cell_}
                                 : Arrival{u_, {}, source};
  }

 private:
  double cost_between(const Location& from, const Location& to, double share) const {
    const Mesh& mesh = discretisation_.mesh;
    if (!mesh.is_surface())
      return share * discretisation_.medium.chord_cost(from.cell, from.weights, to.weights, step_);
    const Vec<3> shadow = to_vec(point_at(mesh, to.cell, to.weights)) - to_vec(point_at(mesh, from.cell, from.weights));
    return shadow.isZero(0) ? 0 : discretisation_.medium.chord_cost(from.cell, from.weights, to.weights, shadow);
  }

  const Discretisation& discretisation_;
  Vec<3> step_;
  double u_;
  Vec<3> gradient_ = Vec<3>::Zero();
  Mat<3> leaving_ = Mat<3>::Zero();
  Index side_ = no_index;
  Index cell_ = no_index;
};

/// Adds up a ray, and returns whether it gets through.
bool follow_ray(const Discretisation& discretisation, const SourcePiece& piece, const Location& target,
                const Vec<3>& step, RayIntegral& integral) {
  const Mesh& mesh = discretisation.mesh;
  const auto end = discretisation.locator.walk(
      target, to_point(step), [&](const Location& from, const Location& to, double begin, double until) {
        integral.add(from, to, begin, until);
      });
  if (!mesh.is_surface()) return end.fraction == 1;
  // The shadow of a chord ends beside its foot, or on another part of the surface.
  const auto host = std::ranges::find_if(piece.hosts, [&](Index cell) { return touches(mesh, end.location, cell); });
  if (host == piece.hosts.end()) return false;
  const Point foot = to_point(to_vec(point_at(mesh, target.cell, target.weights)) + step);
  const Point beside = point_at(mesh, end.location.cell, end.location.weights);
  integral.add({*host, barycentric_weights(mesh, *host, beside)}, {*host, barycentric_weights(mesh, *host, foot)},
               end.fraction, 1);
  return true;
}

}  // namespace

RayFoot ray_foot(const SourcePiece& piece, const Point& target, const LocalCost& cost) {
  if (piece.count == 1) return foot_on<1>(piece, target, cost);
  return piece.count == 2 ? foot_on<2>(piece, target, cost) : foot_on<3>(piece, target, cost);
}

TracedArrival straight_ray(const Discretisation& discretisation, const SourcePiece& piece, const Location& target) {
  const Mesh& mesh = discretisation.mesh;
  const Point point = point_at(mesh, target.cell, target.weights);
  const auto host = std::ranges::find_if(piece.hosts, [&](Index cell) { return touches(mesh, target, cell); });
  const Index cell = host != piece.hosts.end() ? *host : piece.hosts[0];
  const RayFoot foot = ray_foot(piece, point, discretisation.medium.centre_cost(cell));
  const auto traced = [&](const Arrival& arrival) {
    return TracedArrival{arrival, {Leg{to_point(to_vec(point) + foot.step), cell, target}}, 1};
  };
  const double rounding = 4 * std::numeric_limits<double>::epsilon() * distance(point, {});
  if (foot.step.norm() <= threshold::shortest_ray * longest_edge(mesh, cell) + rounding)
    return traced({foot.g, {}, piece.source});

  RayIntegral integral(discretisation, foot);
  if (follow_ray(discretisation, piece, target, foot.step, integral)) return traced(integral.arrival(piece.source));
  // Within one cell nothing can be in the way, whatever rounding made of a walk along its border.
  if (host == piece.hosts.end()) return {};
  RayIntegral in_cell(discretisation, foot);
  in_cell.add({cell, barycentric_weights(mesh, cell, point)},
              {cell, barycentric_weights(mesh, cell, to_point(to_vec(point) + foot.step))}, 0, 1);
  return traced(in_cell.arrival(piece.source));
}

}  // namespace eikomesh
