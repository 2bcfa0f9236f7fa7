#include "eikomesh/solver/marching/apparent_slowness.h"

namespace eikomesh {

namespace {

template <int Dim, typename Velocity>
void limit_in(const Setting& setting, const Stencil<Dim>& stencil, const Start& start, const MarchNodes& nodes,
              Index number, int target, bool is_smooth, Arrival& arrival) {
  const double g = start.tip_value(arrival.source);
  if (g == -infinity) return;
  const StencilCell<Dim>& cell = stencil.cell(number);
  const Velocities& velocities = setting.medium.velocities();
  Index fastest = stencil.sample(number, 0);
  for (int k = 1; k <= Dim; ++k) {
    if (velocities.magnitude(stencil.sample(number, k)) > velocities.magnitude(fastest))
      fastest = stencil.sample(number, k);
  }
  const Velocity slowness = slowness_of(velocities.get<Velocity>(fastest));
  const auto from_source = [&](int corner) -> Vec<3> {
    return slowness * (to_vec(setting.mesh.point(cell.nodes[corner])) - to_vec(start.tip(arrival.source)));
  };
  double least = 1;
  for (int k = 0; k <= Dim; ++k) {
    if (k == target) continue;
    const double elapsed = nodes.states[cell.nodes[k]].value - g;
    const double straight = from_source(k).norm();
    if (elapsed < least * straight) least = elapsed / straight;
  }
  // Behind a faster body the apparent slowness does have smooth minima. Near the cell's own it has none.
  constexpr double near_own_slowness = 0.99;
  if (is_smooth && least < near_own_slowness) return;
  const Vec<3> ray = from_source(target);
  // A step that is off by no more than rounding keeps its gradient, which is then the better one.
  if (!(arrival.u < g + least * ray.norm() - 1e-9 * cell.lengths[0])) return;
  arrival.u = g + least * ray.norm();
  const Vec<3> normal =
      setting.mesh.is_surface() ? to_vec(cell_normal(setting.mesh, stencil.host(number))) : Vec<3>::Zero();
  arrival.gradient = to_point(slowness * (ray - ray.dot(normal) * normal).normalized());
}

}  // namespace

template <int Dim>
void limit_apparent_slowness(const Setting& setting, const Stencil<Dim>& stencil, const Start& start,
                             const MarchNodes& nodes, Index number, int target, bool is_smooth, Arrival& arrival) {
  const auto limit = setting.medium.is_isotropic() ? limit_in<Dim, double> : limit_in<Dim, Mat<3>>;
  limit(setting, stencil, start, nodes, number, target, is_smooth, arrival);
}

template void limit_apparent_slowness(const Setting&, const Stencil<2>&, const Start&, const MarchNodes&, Index, int,
                                      bool, Arrival&);
template void limit_apparent_slowness(const Setting&, const Stencil<3>&, const Start&, const MarchNodes&, Index, int,
                                      bool, Arrival&);

}  // namespace eikomesh
