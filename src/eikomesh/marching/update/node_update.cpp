#include "eikomesh/marching/update/node_update.h"

#include <bit>

#include "eikomesh/marching/update/sight_lines.h"
#include "eikomesh/scheme/steep_step.h"

namespace eikomesh {

namespace {

double tolerance_of(const Discretisation& discretisation, bool second_order) {
  if (discretisation.options.tolerance) return *discretisation.options.tolerance;
  if (discretisation.mesh.dimension() == 2)
    return second_order ? threshold::second_order_tolerance : threshold::first_order_tolerance;
  const double spacing = 1 / std::cbrt(discretisation.mesh.node_count());
  return second_order ? threshold::second_order_tolerance_in_volumes * spacing * spacing
                      : threshold::first_order_tolerance_in_volumes * spacing;
}

template <std::size_t N>
bool lies_far_from(const Scalars<N>& foot, const Scalars<N>& guess) {
  for (std::size_t k = 0; k < N; ++k) {
    if (std::abs(foot[k] - guess[k]) > threshold::farthest_expanded_foot) return true;
  }
  return false;
}

}  // namespace

template <int Dim>
NodeUpdate<Dim>::NodeUpdate(const Discretisation& discretisation, const Stencil<Dim>& stencil,
                            const InitialFront& initial, MarchNodes& nodes)
    : discretisation_(discretisation),
      stencil_(stencil),
      initial_(initial),
      nodes_(nodes),
      states_(nodes.states.items().data()),
      jets_(discretisation, stencil, initial, {nodes.gradients, nodes.sides, nodes.sources, nodes.bearings}),
      angles_(discretisation.polar_angles ? &*discretisation.polar_angles : nullptr),
      has_bulges_(!discretisation.medium.is_linear()),
      tolerances_{tolerance_of(discretisation, false), tolerance_of(discretisation, true)},
      overhang_angle_(std::min(std::sqrt(tolerances_[1]), threshold::most_overhang)) {}

template <int Dim>
SimplexOptimum<Dim> NodeUpdate<Dim>::first_order_foot(const Facet<Dim>& facet) const {
  if (!facet.cell->is_steep) return hopf_lax(costs(facet));

  const SampledMedium& medium = discretisation_.medium;
  return medium.is_isotropic() ? steep_minimum<Dim>(medium.in_cell<Dim + 1, double>(facet.number), facet.target,
                                                    offsets(facet), costs(facet))
                               : steep_minimum<Dim>(medium.in_cell<Dim + 1, Mat<3>>(facet.number), facet.target,
                                                    offsets(facet), costs(facet));
}

template <int Dim>
Step NodeUpdate<Dim>::step_from(const Facet<Dim>& facet, const SimplexOptimum<Dim>& first_order) const {
  if (first_order.value == infinity) return {};
  const bool takes_jets = states_[facet.target_node()].takes_jets;
  const bool keeps_pivots = takes_jets && !nodes_.pivots.empty();
  std::optional<Step> step;
  if constexpr (Dim == 2) {
    if (keeps_pivots && !is_nan(costs(facet).sides[0]))
      step = step_along_sight_line(discretisation_, stencil_, initial_, nodes_, facet);
  }
  if (!step && takes_jets && facet.cell->is_steep) step = take_steep_step(facet);
  if (!step) {
    step = discretisation_.medium.is_isotropic() ? take_step<double>(facet, first_order, takes_jets)
                                                 : take_step<Mat<3>>(facet, first_order, takes_jets);
  }
  if (keeps_pivots) note_pivot(facet, *step);
  return *step;
}

template <int Dim>
template <typename Velocity>
Step NodeUpdate<Dim>::take_step(const Facet<Dim>& facet, const SimplexOptimum<Dim>& first_order,
                                bool takes_jets) const {
  const auto simplex = stencil_.template simplex<Velocity>(facet);

  SimplexStep<Dim> step;
  if (takes_jets) {
    using Rule = MidpointRule<Dim, double, Velocity>;
    const Rule rule(simplex, first_order.weights, !discretisation_.medium.is_constant_in_cells());
    const CostSimplex<Dim> lengths = costs(facet);
    std::optional<DriftGauge<Dim>> gauge;
    if (facet.cell->has_drift) gauge = stencil_.gauge(facet);
    const FacetJets<Dim> jets =
        jets_.read(facet.number, facet.corners, lengths.u, rule.contrast(), gauge ? &*gauge : nullptr);
    const double overhang = overhang_of(lengths, overhang_angle_);
    step = jet_step(rule, jets, first_order.weights, overhang);
    // Near a source the first-order foot is too far off to expand an anisotropic medium about.
    if (const Scalars<Dim> foot = step.foot.weights; !std::is_same_v<Velocity, double> &&
                                                     rule.contrast() > threshold::least_blurring_contrast &&
                                                     lies_far_from(foot, first_order.weights)) {
      step = jet_step(Rule(simplex, foot, true), jets, foot, overhang);
    }
    takes_jets = is_finite(step);
  }
  if (!takes_jets) {
    step = first_order_step(simplex, first_order);
    // A step of no length has no direction.
    if (!step.gradient.allFinite()) step.gradient.setZero();
  }
  return finish(facet, step, takes_jets);
}

template <int Dim>
Step NodeUpdate<Dim>::take_steep_step(const Facet<Dim>& facet) const {
  const auto velocity = discretisation_.medium.in_cell<Dim + 1, double>(facet.number);
  const CostSimplex<Dim> lengths = costs(facet);
  const FacetJets<Dim> jets = jets_.read_steep(facet.number, facet.corners, lengths.u, velocity);
  return finish(facet, steep_jet_step<Dim>(velocity, facet.target, offsets(facet), lengths, jets), true);
}

template <int Dim>
double NodeUpdate<Dim>::bend_by_drift(const Facet<Dim>& facet, const Scalars<Dim>& foot, Arrival& arrival) const {
  const DriftGauge<Dim> gauge = stencil_.gauge(facet);
  const auto velocity = stencil_.template velocity<Mat<3>>(facet.number, facet.target);
  const Vec<3> bent = to_vec(arrival.gradient) + gauge.bend(foot);
  arrival.gradient = to_point(bent / (velocity * bent).norm());
  return least_of(costs(facet).u) - jets_.origin_time(arrival.source, &gauge);
}

/// A path bends around the node that it comes straight from, if that is on a wall or an interface and the ray turns.
template <int Dim>
void NodeUpdate<Dim>::note_pivot(const Facet<Dim>& facet, Step& step) const {
  if (!std::has_single_bit(step.support)) return;
  const Index end = facet.cell->nodes[std::countr_zero(step.support)];
  const Vec<3> gradient = to_vec(step.arrival.gradient);
  const bool turns = (gradient - to_vec(nodes_.gradients[end])).norm() > overhang_angle_ * gradient.norm();
  const bool bends =
      turns && !stencil_.is_rough(end) && (stencil_.is_on_interface(end) || discretisation_.is_on_wall(end));
  step.arrival.pivot = bends ? end : nodes_.pivots[end];
}

template <int Dim>
void NodeUpdate<Dim>::look_beyond_border(Index node, Step& step) const {
  if (!step.is_constrained || step.has_rival || std::popcount(step.support) != Dim - 1) return;
  if (stencil_.is_wide(step.cell)) return;
  const unsigned shared = step.support | 1U << stencil_.cell(step.cell).corner_of(node);
  const Index beyond = discretisation_.mesh.topology().neighbour(step.cell, std::countr_one(shared));
  if (beyond == no_index) return;
  const Facet<Dim> facet = stencil_.facet(beyond, node);
  if (!facet.is_used() || greatest_of(costs(facet).u) == infinity) return;
  const Step other = step_across(facet);
  if (!other.is_constrained && !other.has_rival && other.arrival.u <= step.arrival.u) step = other;
}

template <int Dim>
void NodeUpdate<Dim>::search_other_cells(Index node, bool all, Step& best) const {
  assert(states_[node].takes_jets);
  const Index tried = best.cell;
  for (const Index number : stencil_.cells_at(node)) {
    const Facet<Dim> facet = stencil_.facet(number, node);
    if (number == tried || !facet.is_used()) continue;
    const CostSimplex<Dim> simplex = costs(facet);
    if (least_of(simplex.u) == infinity) continue;
    const double to_beat = all ? infinity : best.arrival.u + (best.is_constrained ? deepest_dip(*facet.cell) : 0);
    if (!may_undercut(simplex, to_beat)) continue;
    const SimplexOptimum<Dim> first_order = hopf_lax(simplex);
    if (first_order.value >= to_beat) continue;
    if (const Step step = step_from(facet, first_order); step.arrival.u < best.arrival.u) best = step;
  }
}

template <int Dim>
Upwind NodeUpdate<Dim>::upwind_of(Index node, const Step& step) const {
  Upwind upwind{.cell = step.cell, .takes_jets = states_[node].takes_jets, .is_sight_line = step.is_sight_line};
  if (step.is_sight_line) {
    if (step.arrival.pivot != no_index) upwind.add(step.arrival.pivot, 1);
  } else if (step.cell != no_index) {
    const Facet<Dim> facet = stencil_.facet(step.cell, node);
    for (int k = 0; k < Dim; ++k) upwind.add(facet.node(k), step.foot[k]);
  }
  return upwind;
}

template class NodeUpdate<2>;
template class NodeUpdate<3>;

}  // namespace eikomesh
