#include "eikomesh/solver/marching/node_update.h"

#include <bit>

#include "eikomesh/solver/marching/apparent_slowness.h"
#include "eikomesh/solver/marching/bulge_correction.h"
#include "eikomesh/solver/marching/sight_lines.h"
#include "eikomesh/solver/marching/steep_step.h"
#include "eikomesh/solver/marching/step_geometry.h"

namespace eikomesh {

namespace {

template <std::size_t N>
bool lies_far_from(const Scalars<N>& foot, const Scalars<N>& guess) {
  return (Eigen::Map<const Vec<N>>(foot.data()) - Eigen::Map<const Vec<N>>(guess.data())).cwiseAbs().maxCoeff() > 0.01;
}

}  // namespace

double tolerance_of(const Setting& setting, bool curved) {
  if (setting.options.tolerance) return *setting.options.tolerance;
  if (setting.mesh.dimension() == 2) return curved ? 1e-10 : 1e-7;
  // Tetrahedra are rarely acute and need iterating, so they stop well below the scheme's own error instead.
  const double spacing = 1 / std::cbrt(setting.mesh.node_count());
  return curved ? 0.1 * spacing * spacing : 0.03 * spacing;
}

template <int Dim>
Step NodeUpdate<Dim>::step_across(Index number, Index node, bool curved) const {
  return step_from(number, node, linear_foot(number, node), curved);
}

template <int Dim>
SimplexOptimum<Dim> NodeUpdate<Dim>::linear_foot(Index number, Index node) const {
  const StencilCell<Dim>& cell = stencil_.cell(number);
  if (cell.is_steep)
    return steep_foot<Dim>(setting_, number, cell.corner_of(node), values_in(cell), parted_edges(cell));
  return LinearStep<Dim>(cell, cell.corner_of(node), values_in(cell), parted_edges(cell)).best();
}

template <int Dim>
Step NodeUpdate<Dim>::step_from(Index number, Index node, const SimplexOptimum<Dim>& linear, bool curved) const {
  const StencilCell<Dim>& cell = stencil_.cell(number);
  return complete(number, cell.corner_of(node), values_in(cell), linear, curved);
}

template <int Dim>
void NodeUpdate<Dim>::look_beyond_rim(Index node, Step& step) const {
  if (!step.on_rim || step.at_kink || std::popcount(step.support) != Dim - 1) return;
  if (step.via >= setting_.mesh.cell_count()) return;
  const unsigned kept = step.support | 1U << stencil_.cell(step.via).corner_of(node);
  const Index beyond = setting_.mesh.topology().neighbour(step.via, std::countr_one(kept));
  if (beyond == no_index) return;
  const StencilCell<Dim>& cell = stencil_.cell(beyond);
  const int target = cell.corner_of(node);
  if (!cell.updates(target) || std::ranges::max(without(values_in(cell), target)) == infinity) return;
  const Step other = step_across(beyond, node, true);
  if (!other.on_rim && !other.at_kink && other.arrival.u <= step.arrival.u) step = other;
}

template <int Dim>
void NodeUpdate<Dim>::search_other_cells(Index node, bool all, Step& best) const {
  const Index tried = best.via;
  for (const Index number : stencil_.cells_at(node)) {
    const StencilCell<Dim>& cell = stencil_.cell(number);
    const int target = cell.corner_of(node);
    if (number == tried || !cell.updates(target)) continue;
    const Values values = values_in(cell);
    if (std::ranges::min(without(values, target)) == infinity) continue;
    const double to_beat = all ? infinity : best.arrival.u + (best.on_rim ? deepest_sag(cell) : 0);
    if (!may_undercut(cell, target, values, to_beat)) continue;
    const auto linear = LinearStep<Dim>(cell, target, values, parted_edges(cell)).best();
    if (linear.value >= to_beat) continue;
    const Step step = complete(number, target, values, linear, true);
    if (step.arrival.u < best.arrival.u) best = step;
  }
}

template <int Dim>
Step NodeUpdate<Dim>::complete(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear,
                               bool curved) const {
  if (linear.value == infinity) return {};
  const StencilCell<Dim>& cell = stencil_.cell(number);
  const bool may_sight = curved && !nodes_.corners.empty();
  std::optional<Step> step;
  if constexpr (Dim == 2) {
    if (may_sight && parted_edges(cell) == 0) step = sight_step(setting_, stencil_, start_, nodes_, number, target);
  }
  if (!step) {
    step = setting_.medium.is_isotropic() ? complete_in<double>(number, target, values, linear, curved)
                                          : complete_in<Mat<3>>(number, target, values, linear, curved);
    if (may_sight) step->arrival.corner = nodes_.corners[cell.nodes[std::countr_zero(step->support)]];
  }
  if (may_sight && std::has_single_bit(step->support)) {
    const Index end = cell.nodes[std::countr_zero(step->support)];
    const Vec<3> gradient = to_vec(step->arrival.gradient);
    const bool bends = (gradient - to_vec(nodes_.gradients[end])).norm() > overhang_ * gradient.norm();
    step->arrival.corner = bends && is_corner(end) ? end : nodes_.corners[end];
  }
  return *step;
}

template <int Dim>
template <typename Velocity>
Step NodeUpdate<Dim>::complete_in(Index number, int target, const Values& values, const SimplexOptimum<Dim>& linear,
                                  bool curved) const {
  std::array<int, Dim> corners;
  for (int k = 0; k < Dim; ++k) corners[k] = StencilCell<Dim>::facet_corner(target, k);
  const StencilCell<Dim>& cell = stencil_.cell(number);
  StepGeometry<Dim, Velocity> geometry(setting_, stencil_, number, target, linear.weights, curved);
  const CurvedFoot<Dim> straight{linear.value, linear.weights, std::ranges::min(linear.weights) <= 0};
  CurvedFoot<Dim> foot = straight;

  if (curved) {
    CornerData<Dim> data = jets_.read(number, corners, without(values, target), geometry.contrast());
    data.overhang = overhang(cell);
    foot = curved_step(data, geometry.cost(), linear.weights);
    // Near a source the linear foot is too far off to expand an anisotropic medium about.
    if (!std::is_same_v<Velocity, double> && geometry.contrast() > 0 && lies_far_from(foot.weights, linear.weights)) {
      geometry = StepGeometry<Dim, Velocity>(setting_, stencil_, number, target, foot.weights);
      foot = curved_step(data, geometry.cost(), foot.weights);
    }
  }
  const auto landing = geometry.land(foot.weights);

  Step step{{foot.value + (curved ? landing.correction : 0), to_point(landing.gradient), no_index,
             stencil_.sample(number, target)},
            number};
  if (curved && !setting_.medium.is_linear()) {
    correct_for_bulges(setting_, stencil_, number, target, with_zero(foot.weights, target), step.arrival);
  }
  // The floor keeps nodes from lowering each other without end where their gradients are poor.
  step.arrival.u = std::max(step.arrival.u, std::ranges::min(without(values, target)));
  // A step of no length has no direction, and one along a curve where all speeds vanish has no midpoint cost.
  if (!std::isfinite(step.arrival.u + landing.gradient.sum())) {
    foot = straight;
    step.arrival = {linear.value};
  }
  int heaviest = 0;
  for (int k = 0; k < Dim; ++k) {
    step.support |= foot.weights[k] > 0 || !foot.on_rim ? 1 << corners[k] : 0;
    if (foot.weights[k] > foot.weights[heaviest]) heaviest = k;
  }
  if (!curved) step.arrival.side = no_index;
  if (setting_.polar_angles) step.arrival.cell = stencil_.host(number);
  step.arrival.source = nodes_.sources[cell.nodes[corners[foot.at_kink ? foot.plane : heaviest]]];
  const double elapsed = std::ranges::min(without(values, target)) - start_.tip_value(step.arrival.source);
  const bool is_smooth = foot.roughness <= smooth_skew;
  if (curved && may_dip(is_smooth, foot.bend, elapsed))
    limit_apparent_slowness(setting_, stencil_, start_, nodes_, number, target, is_smooth, step.arrival);
  step.on_rim = foot.on_rim;
  step.at_kink = foot.at_kink;
  step.length = cell.length(target, corners[heaviest]);
  return step;
}

template class NodeUpdate<2>;
template class NodeUpdate<3>;

}  // namespace eikomesh
