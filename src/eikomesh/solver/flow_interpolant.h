#pragma once

#include "eikomesh/marching/flow/flow_march.h"
#include "eikomesh/solver/interpolant.h"

namespace eikomesh {

/// Reads u between the nodes of a march along the flow.
template <std::size_t N>
class FlowInterpolant : public Interpolant {
 public:
  FlowInterpolant(const std::shared_ptr<const Discretisation>& discretisation,
                  const std::shared_ptr<const InitialFront>& initial, std::shared_ptr<const RayMedium<N>> rays,
                  double tolerance)
      : Interpolant(discretisation, initial),
        flow_{FlowField<N>(std::move(rays), *discretisation, *initial), {}, tolerance} {}

  const FlowSolution<N>& flow() const { return flow_; }
  FlowSolution<N>& flow() { return flow_; }

  double value(const Solution& solution, const Location& place) const override;

  bool slopes_at(const Solution& solution, Index cell, std::span<const Weights> sites,
                 std::span<Vec<3>> slopes) const override;
  Vec<3> control_at(const Solution& /*solution*/, Index cell, int corner) const override {
    const Jet& jet = flow_.field[discretisation().mesh.cell(cell)[corner]];
    return flow_.field.holds_in(jet, cell, corner) ? control_of(to_point(jet.gradient), cell, corner) : Vec<3>::Zero();
  }
  double centre_of_front(const Solution& /*solution*/, Index node) const override { return flow_.field[node].centre; }
  Provenance provenance(const Solution& solution, Index node) const override {
    const Provenance seeded = Interpolant::provenance(solution, node);
    return !seeded.is_ray && is_direct(node) ? Provenance{.is_ray = true} : seeded;
  }

  /// Whether a node took its value from a ray of a point source.
  bool is_direct(Index node) const;

  /// The soonest ray from a point source to a place, if the corners of its cell took their values from such rays.
  std::optional<DirectRay<N>> direct_ray_to(const Location& place) const;

  /// Whether no other front than a direct ray's comes to a cell, from another source or along an interface.
  bool is_alone(const DirectRay<N>& ray, Index cell) const;

  /// The best step from a place to nodes below a level, aimed as the corners of its cell suggest.
  FlowStep<N> step_from(const Location& place, double level) const;

 private:
  FlowSolution<N> flow_;
};

extern template class FlowInterpolant<3>;
extern template class FlowInterpolant<4>;

}  // namespace eikomesh
