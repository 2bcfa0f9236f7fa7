#include "eikomesh/solver/marching/bulge_correction.h"

#include <Eigen/LU>

namespace eikomesh {

namespace {

/// The change of cost is an expansion, so it is left out where it is more than this share of the step's cost. That
/// happens beside Sigma_0, where the slowest speed is no larger than its bulge.
constexpr double largest_correction = 0.25;

template <int Dim, typename Velocity>
void correct_in(const Setting& setting, const Stencil<Dim>& stencil, Index number, int target,
                const Scalars<Dim + 1>& foot, Arrival& arrival) {
  constexpr std::size_t count = Dim + 1;
  const Mesh& mesh = setting.mesh;
  const Index host = stencil.host(number);
  const auto medium = setting.medium.in_cell<count, Velocity>(host);

  // The chord's midpoint, in the stencil cell and in the mesh cell whose polynomial serves it.
  Scalars<count> middle;
  Corners<count> offsets;
  std::array<Velocity, count> corners;
  for (std::size_t k = 0; k < count; ++k) {
    middle[k] = (foot[k] + (k == static_cast<std::size_t>(target) ? 1 : 0)) / 2;
    offsets[k] = stencil.place(number, k) - stencil.place(number, target);
    corners[k] = stencil.template velocity<Velocity>(number, k);
  }
  const Velocity linear = blend(corners, middle);
  std::array<Scalars<count>, count> places{};
  for (std::size_t k = 0; k < count; ++k) {
    places[k][k] = 1;
    if (host == number) continue;
    places[k] = leading<count>(barycentric_weights(mesh, host, to_point(stencil.place(number, k))));
    corners[k] = medium.at(places[k]);
  }
  const auto in_host = [&](const Scalars<count>& weights) {
    Scalars<count> sum{};
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = 0; i < count; ++i) sum[i] += weights[k] * places[k][i];
    }
    return sum;
  };

  const Vec<3> step = blend(offsets, foot);
  const Velocity slowness = slowness_of(linear);
  const Vec<3> control = slowness * step;
  const double length = control.norm();
  const Vec<3> pull = slowness * control / length;
  const auto saving = [&](const Velocity& excess) { return pull.dot(excess * control); };

  // Simpson's rule; the excess is zero at the target.
  const auto at_middle = medium.expand(in_host(middle), 1.0);
  const double halfway = saving(at_middle.value - blend(corners, middle));
  const double at_foot = saving(medium.at(in_host(foot)) - blend(corners, foot));
  if (!(std::max(std::abs(halfway), std::abs(at_foot)) < largest_correction * length)) return;
  const auto actual = [&](double linearised) { return linearised / (1 + linearised / length); };
  arrival.u -= (4 * actual(halfway) + actual(at_foot)) / 6;

  Mat<3, Dim> edges;
  Vec<Dim> rises;
  for (int k = 0; k < Dim; ++k) {
    const int corner = StencilCell<Dim>::facet_corner(target, k);
    Velocity rise = corners[target] - corners[corner];
    for (std::size_t i = 0; i < count; ++i) rise += (places[corner][i] - places[target][i]) * at_middle.slopes[i];
    edges.col(k) = offsets[corner];
    rises[k] = saving(rise);
  }
  const Vec<3> gradient = to_vec(arrival.gradient) - edges * ((edges.transpose() * edges).inverse() * rises);
  const auto own = setting.medium.velocities().get<Velocity>(stencil.sample(number, target));
  const double scale = (own * to_vec(arrival.gradient)).norm() / (own * gradient).norm();
  if (std::abs(scale - 1) < largest_correction) arrival.gradient = to_point(scale * gradient);
}

}  // namespace

template <int Dim>
void correct_for_bulges(const Setting& setting, const Stencil<Dim>& stencil, Index number, int target,
                        const Scalars<Dim + 1>& foot, Arrival& arrival) {
  const auto correct = setting.medium.is_isotropic() ? correct_in<Dim, double> : correct_in<Dim, Mat<3>>;
  correct(setting, stencil, number, target, foot, arrival);
}

template void correct_for_bulges(const Setting&, const Stencil<2>&, Index, int, const Scalars<3>&, Arrival&);
template void correct_for_bulges(const Setting&, const Stencil<3>&, Index, int, const Scalars<4>&, Arrival&);

}  // namespace eikomesh
