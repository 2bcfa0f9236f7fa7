#include "eikomesh/analysis/tracing/control_step.h"

namespace eikomesh::tracing {

namespace {

/// u on a face, as the quadratic with the solution's values at the corners and at the middles of the edges.
template <std::size_t N>
struct QuadraticFace {
  Scalars<N> u{};
  std::array<Scalars<N>, N> deflections{};

  double at(const Scalars<N>& weights) const {
    double value = blend(u, weights);
    for (std::size_t i = 0; i < N; ++i) value -= 2 * weights[i] * blend(deflections[i], weights);
    return value;
  }

  /// The tangent plane's values at the corners, up to a constant.
  Scalars<N> tangent(const Scalars<N>& weights) const {
    Scalars<N> values = u;
    for (std::size_t i = 0; i < N; ++i) values[i] -= 4 * blend(deflections[i], weights);
    return values;
  }
};

}  // namespace

/// How far u at the middle of an edge lies below the mean of its ends.
double ControlSearch::deflection(Index cell, int one, int other) {
  const auto nodes = terrain_.mesh().cell(cell);
  const std::pair<Index, Index> edge = std::minmax(nodes[one], nodes[other]);
  KnownDeflection& known =
      deflections_[(31 * static_cast<std::size_t>(edge.first) + edge.second) % deflections_.size()];
  if (known.edge != edge) {
    Location middle{cell, {}};
    middle.weights[one] = middle.weights[other] = 0.5;
    const double u = solution_.reader->value(solution_, middle);
    known = {edge, u < infinity ? (solution_.u[edge.first] + solution_.u[edge.second]) / 2 - u : 0};
  }
  return known.deflection;
}

template <std::size_t N>
void ControlSearch::add_target(const Site& from, Index cell, const LocalCost& cost, const std::array<int, N>& corners) {
  const auto nodes = terrain_.mesh().cell(cell);
  Corners<N> offsets;
  Scalars<N> u;
  bool whole = true;
  double width = 0;
  for (std::size_t i = 0; i < N; ++i) {
    const Vec<3> offset = to_vec(terrain_.mesh().point(nodes[corners[i]])) - to_vec(from.point);
    offsets[i] = cost.slowness * offset;
    u[i] = solution_.u[nodes[corners[i]]] - cost.one_form.dot(offset);
    whole = whole && u[i] < infinity;
    for (std::size_t j = 0; j < i; ++j) {
      whole = whole && solution_.reader->initial().may_interpolate(nodes[corners[i]], nodes[corners[j]]);
      width = std::max(width, (offsets[i] - offsets[j]).norm());
    }
  }
  if (whole) {
    const SimplexOptimum<N> best = cheapest_point(offsets, u);
    Target target{cell, static_cast<int>(N), {}, {}, best.value, width / 4};
    std::ranges::copy(corners, target.corners.begin());
    std::ranges::copy(best.weights, target.weights.begin());
    if (best.value < infinity) targets_.push_back(target);
  } else if constexpr (N > 1) {
    for (std::size_t k = 0; k < N; ++k) add_target(from, cell, cost, without(corners, k));
  }
}

template <std::size_t N>
ControlStep ControlSearch::step_to(const Site& from, const Target& target) {
  const Mesh& mesh = terrain_.mesh();
  const auto nodes = mesh.cell(target.cell);
  QuadraticFace<N> face;
  Scalars<N> weights;
  for (std::size_t i = 0; i < N; ++i) {
    face.u[i] = solution_.u[nodes[target.corners[i]]];
    weights[i] = target.weights[i];
    for (std::size_t j = 0; j < i; ++j) {
      face.deflections[i][j] = face.deflections[j][i] = deflection(target.cell, target.corners[i], target.corners[j]);
    }
  }

  // The move is shorter than the front's radius of curvature, so stepping to the tangent plane is a contraction.
  constexpr int refinements = N == 1 ? 0 : 2;
  ControlStep best;
  for (int round = 0;; ++round) {
    Location end{target.cell, {}};
    for (std::size_t i = 0; i < N; ++i) end.weights[target.corners[i]] = weights[i];
    const Site site = terrain_.site_at(end);
    const ControlStep step{{site, target.cell, terrain_.cost_in(target.cell, from, site)}, face.at(weights)};
    if (step.total() < best.total()) best = step;
    if (round == refinements) break;

    Weights middle = terrain_.weights_in(target.cell, from);
    for (int k = 0; k < 4; ++k) middle[k] = (middle[k] + end.weights[k]) / 2;
    const LocalCost cost = terrain_.local_cost(target.cell, middle);
    Scalars<N> tangent = face.tangent(weights);
    Corners<N> offsets;
    for (std::size_t i = 0; i < N; ++i) {
      const Vec<3> offset = to_vec(mesh.point(nodes[target.corners[i]])) - to_vec(from.point);
      offsets[i] = cost.slowness * offset;
      tangent[i] -= cost.one_form.dot(offset);
      // Moving the end towards a corner moves the midpoint half as far, which is what bends a ray.
      if (terrain_.varies_in_cells()) {
        const Weights corner = corner_location(target.cell, target.corners[i]).weights;
        Weights moved = middle;
        for (int k = 0; k < 4; ++k) moved[k] += (corner[k] - end.weights[k]) / 2;
        tangent[i] += terrain_.local_cost(target.cell, moved)(to_vec(from.point) - to_vec(site.point));
      }
    }
    const SimplexOptimum<N> next = cheapest_point(offsets, tangent);
    if (!(next.value < infinity) || next.weights == weights) break;
    weights = next.weights;
  }
  return best;
}

ControlStep ControlSearch::best_step(const Site& from, double level) {
  const Mesh& mesh = terrain_.mesh();
  const double share = 1.0 / mesh.nodes_per_cell();
  targets_.clear();
  terrain_.for_each_cell_at(from, [&](Index cell) {
    const LocalCost cost = terrain_.local_cost(cell, {share, share, share, share});
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
      if (from.weight_of(mesh.cell(cell)[k]) == 0) continue;
      if (mesh.dimension() == 2) {
        add_target(from, cell, cost, without(std::array{0, 1, 2}, k));
      } else {
        add_target(from, cell, cost, without(std::array{0, 1, 2, 3}, k));
      }
    }
  });

  std::ranges::sort(targets_, {}, &Target::total);
  ControlStep best;
  for (const Target& target : targets_) {
    if (target.total - target.margin >= best.total()) continue;
    const ControlStep step = target.count == 1   ? step_to<1>(from, target)
                             : target.count == 2 ? step_to<2>(from, target)
                                                 : step_to<3>(from, target);
    if (step.u < level && step.total() < best.total()) best = step;
  }
  // A move along a facet belongs to the faster of its cells.
  if (best.total() < infinity) best.move = terrain_.move_between(from, best.move.to);
  return best;
}

}  // namespace eikomesh::tracing
