#include "eikomesh/marching/update/sight_lines.h"

#include <Eigen/Geometry>
#include <utility>
#include "eikomesh/marching/thresholds.h"

namespace eikomesh {

namespace {

/// A place on a taut path, relative to the target and in units of cost. Under a drift, u is in the target's gauge.
struct Pivot {
  Vec<3> place;
  double u;
  Index node;  ///< no_index for the source.
  Index source;

  double value_at(const Vec<3>& point) const { return u + (point - place).norm(); }
};

class TautPaths {
 public:
  TautPaths(const Mesh& mesh, const InitialFront& initial, const MarchNodes& nodes, Index target, LocalCost cost,
            double tolerance)
      : mesh_(mesh),
        initial_(initial),
        nodes_(nodes),
        target_(to_vec(mesh.point(target))),
        cost_(std::move(cost)),
        tolerance_(tolerance) {}

  Pivot at(const Point& point, double u, Index node, Index source) const {
    const Vec<3> offset = to_vec(point) - target_;
    return {cost_.slowness * offset, u - cost_.one_form.dot(offset), node, source};
  }

  Pivot at_node(Index node) const {
    return at(mesh_.point(node), nodes_.states[node].value, node, nodes_.sources[node]);
  }

  double cross(const Vec<3>& a, const Vec<3>& b) const { return a.cross(b)[*mesh_.flat_axis()]; }

  /// The pivot that a node was reached straight from, if it was.
  std::optional<Pivot> before(const Pivot& pivot) const {
    if (pivot.node == no_index || pivot.source == no_index) return std::nullopt;
    const Index last = nodes_.pivots[pivot.node];
    const Pivot found = last != no_index ? at_node(last)
                                         : at(initial_.origin(pivot.source), initial_.origin_time(pivot.source),
                                              no_index, pivot.source);
    return std::abs(found.value_at(pivot.place) - pivot.u) <= tolerance_ ? std::optional(found) : std::nullopt;
  }

  /// Moves the end of a path from `end` to `point`, and lets it come off the pivots that it no longer bends around.
  Pivot pulled_taut(Pivot pivot, Vec<3> end, const Vec<3>& point) const {
    while (const std::optional<Pivot> earlier = before(pivot)) {
      const Vec<3> heading = pivot.place - earlier->place;
      if (cross(heading, end - pivot.place) * cross(heading, point - pivot.place) >= 0 || !(earlier->u < pivot.u))
        break;
      end = std::exchange(pivot, *earlier).place;
    }
    return pivot;
  }

 private:
  const Mesh& mesh_;
  const InitialFront& initial_;
  const MarchNodes& nodes_;
  Vec<3> target_;
  LocalCost cost_;
  double tolerance_;
};

}  // namespace

std::optional<Step> step_along_sight_line(const Discretisation& discretisation, const Stencil<2>& stencil,
                                          const InitialFront& initial, const MarchNodes& nodes, const Facet<2>& facet) {
  const Velocities& velocities = discretisation.medium.velocities();
  const std::array nodes_at{facet.node(0), facet.node(1)};
  if (std::max(nodes.states[nodes_at[0]].value, nodes.states[nodes_at[1]].value) == infinity) return std::nullopt;
  const auto origin = [&](Index node) { return std::pair(nodes.pivots[node], nodes.sources[node]); };
  if (origin(nodes_at[0]) == origin(nodes_at[1])) return std::nullopt;
  const Index sample = stencil.sample(facet.number, facet.target);
  for (const int corner : facet.corners) {
    if (!discretisation.medium.agree(sample, stencil.sample(facet.number, corner))) return std::nullopt;
  }
  const Mat<3> slowness = velocities.is_isotropic() ? Mat<3>(Mat<3>::Identity() / velocities.speed(sample))
                                                    : slowness_matrix(velocities.matrix(sample));
  const double tolerance = threshold::sight_tolerance * facet.side(0, 1);
  const TautPaths paths(discretisation.mesh, initial, nodes, facet.target_node(),
                        {slowness, velocities.one_form(sample)}, tolerance);
  const std::array ends{paths.at_node(nodes_at[0]), paths.at_node(nodes_at[1])};
  const std::array firsts{paths.before(ends[0]), paths.before(ends[1])};
  if (!firsts[0] || !firsts[1]) return std::nullopt;

  // If one end's path would reach the other too soon, something is in the way, and only the later path is real.
  // Otherwise two fronts meet here, and the sooner wins.
  bool has_shadow = false;
  std::array<Pivot, 2> pivots{};
  for (int k = 0; k < 2; ++k) {
    const Pivot& other = ends[1 - k];
    pivots[k] = paths.pulled_taut(*firsts[k], ends[k].place, Vec<3>::Zero());
    has_shadow = has_shadow || (paths.pulled_taut(*firsts[k], ends[k].place, other.place).value_at(other.place) <
                                other.u - 2 * tolerance);  // Each of the two values may be off by one.
  }
  const std::array values{pivots[0].value_at(Vec<3>::Zero()), pivots[1].value_at(Vec<3>::Zero())};
  Pivot pivot = pivots[(values[1] < values[0]) != has_shadow ? 1 : 0];

  // A line that misses the facet is another cell's business, and the step keeps to the facet's end.
  const double turn = paths.cross(ends[0].place, ends[1].place);
  const std::array shares{paths.cross(pivot.place, ends[1].place) / turn,
                          paths.cross(ends[0].place, pivot.place) / turn};
  const double least = -threshold::sight_tolerance * (std::abs(shares[0]) + std::abs(shares[1]));
  const int nearer = ends[1].value_at(Vec<3>::Zero()) < ends[0].value_at(Vec<3>::Zero()) ? 1 : 0;
  if (!(std::min(shares[0], shares[1]) >= least && shares[0] + shares[1] > 1 + least)) {
    pivot = ends[nearer];
  }

  const int end = pivot.node == ends[0].node ? 0 : pivot.node == ends[1].node ? 1 : -1;
  return Step{.arrival = {pivot.value_at(Vec<3>::Zero()),
                          to_point(velocities.one_form(sample) - slowness * pivot.place.normalized()), pivot.source,
                          sample, pivot.node},
              .cell = facet.number,
              .support = static_cast<std::uint8_t>(end < 0 ? 1 << facet.corners[0] | 1 << facet.corners[1]
                                                           : 1 << facet.corners[end]),
              .is_constrained = end >= 0,
              .has_rival = true,
              .is_sight_line = true,
              .length = facet.to_target(nearer)};
}

}  // namespace eikomesh
