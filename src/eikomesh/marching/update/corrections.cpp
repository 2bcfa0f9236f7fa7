#include "eikomesh/marching/update/corrections.h"

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/scheme/apparent_slowness.h"
#include "eikomesh/scheme/bulge_correction.h"

namespace eikomesh {

namespace {

template <int Dim, typename Velocity>
void add_bulges_of(const Discretisation& discretisation, const Stencil<Dim>& stencil, const Facet<Dim>& facet,
                   const Scalars<std::size_t{Dim}>& foot, Arrival& arrival) {
  const Index host = stencil.host(facet.number);
  BulgedSimplex<Dim + 1, Velocity> simplex{.medium = discretisation.medium.in_cell<Dim + 1, Velocity>(host),
                                           .target = static_cast<std::size_t>(facet.target)};
  for (int k = 0; k <= Dim; ++k) {
    simplex.places[k][k] = 1;
    simplex.corners[k] = stencil.template velocity<Velocity>(facet.number, k);
    simplex.offsets[k] = stencil.place(facet.number, k) - stencil.place(facet.number, facet.target);
  }
  const Scalars<Dim + 1> weights = with_zero(foot, facet.target);
  const Velocity priced_at = (simplex.corners[facet.target] + blend(simplex.corners, weights)) / 2;
  for (int k = 0; host != facet.number && k <= Dim; ++k) {
    const Point place = to_point(stencil.place(facet.number, k));
    simplex.places[k] = leading<Dim + 1>(barycentric_weights(discretisation.mesh, host, place));
    simplex.corners[k] = simplex.medium.at(simplex.places[k]);
  }
  Vec<3> gradient = to_vec(arrival.gradient);
  correct_for_bulges(simplex, weights, priced_at, arrival.u, gradient);
  arrival.gradient = to_point(gradient);
}

template <int Dim, typename Velocity>
void bound_with(const Discretisation& discretisation, const Stencil<Dim>& stencil, const InitialFront& initial,
                const MarchNodes& nodes, const Facet<Dim>& facet, const Foot<std::size_t{Dim}>& foot,
                Arrival& arrival) {
  const Mesh& mesh = discretisation.mesh;
  const Velocities& velocities = discretisation.medium.velocities();
  Index fastest = stencil.sample(facet.number, 0);
  for (int k = 1; k <= Dim; ++k) {
    const Index sample = stencil.sample(facet.number, k);
    if (velocities.magnitude(sample) > velocities.magnitude(fastest)) fastest = sample;
  }
  const Velocity slowness = slowness_of(velocities.get<Velocity>(fastest));
  const auto from_source = [&](Index node) -> Vec<3> {
    return slowness * (to_vec(mesh.point(node)) - to_vec(initial.origin(arrival.source)));
  };
  const auto start_for = [&](Index node) {
    const Vec<3> line = to_vec(mesh.point(node)) - to_vec(initial.origin(arrival.source));
    return initial.origin_time(arrival.source) + stencil.one_form(facet.number, facet.target).dot(line);
  };
  Scalars<Dim> elapsed;
  Scalars<Dim> straight;
  for (int k = 0; k < Dim; ++k) {
    elapsed[k] = nodes.states[facet.node(k)].value - start_for(facet.node(k));
    straight[k] = from_source(facet.node(k)).norm();
  }
  const std::optional<double> least = least_apparent_slowness(foot, elapsed, straight);
  if (!least) return;
  const Vec<3> ray = from_source(facet.target_node());
  const double bound = start_for(facet.target_node()) + *least * ray.norm();
  if (!(arrival.u < bound - threshold::rounding_dip * facet.cell->lengths[0])) return;
  const Vec<3> normal = mesh.is_surface() ? to_vec(cell_normal(mesh, stencil.host(facet.number))) : Vec<3>::Zero();
  arrival.u = bound;
  arrival.gradient = to_point(slowness * (ray - ray.dot(normal) * normal).normalized());
}

}  // namespace

template <int Dim>
void add_bulges(const Discretisation& discretisation, const Stencil<Dim>& stencil, const Facet<Dim>& facet,
                const Scalars<std::size_t{Dim}>& foot, Arrival& arrival) {
  const auto add = discretisation.medium.is_isotropic() ? add_bulges_of<Dim, double> : add_bulges_of<Dim, Mat<3>>;
  add(discretisation, stencil, facet, foot, arrival);
}

template <int Dim>
void bound_apparent_slowness(const Discretisation& discretisation, const Stencil<Dim>& stencil,
                             const InitialFront& initial, const MarchNodes& nodes, const Facet<Dim>& facet,
                             const Foot<std::size_t{Dim}>& foot, Arrival& arrival) {
  assert(initial.origin_time(arrival.source) > -infinity);
  const auto bound = discretisation.medium.is_isotropic() ? bound_with<Dim, double> : bound_with<Dim, Mat<3>>;
  bound(discretisation, stencil, initial, nodes, facet, foot, arrival);
}

template void add_bulges(const Discretisation&, const Stencil<2>&, const Facet<2>&, const Scalars<2>&, Arrival&);
template void add_bulges(const Discretisation&, const Stencil<3>&, const Facet<3>&, const Scalars<3>&, Arrival&);
template void bound_apparent_slowness(const Discretisation&, const Stencil<2>&, const InitialFront&, const MarchNodes&,
                                      const Facet<2>&, const Foot<2>&, Arrival&);
template void bound_apparent_slowness(const Discretisation&, const Stencil<3>&, const InitialFront&, const MarchNodes&,
                                      const Facet<3>&, const Foot<3>&, Arrival&);

}  // namespace eikomesh
