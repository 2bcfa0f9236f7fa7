#pragma once

// The semi-Lagrangian step along the flow: u at a point is the least, over the rays that leave it, of the ray's time
// plus u at its foot, which is where it first meets a face on which u is known (mathematics.md, equation 31).

#include "eikomesh/marching/flow/control.h"
#include "eikomesh/marching/flow/flow_field.h"

namespace eikomesh {

template <std::size_t N>
struct FlowStep {
  Jet jet{};                        ///< At the point that the step is from.
  Vec<3> control = Vec<3>::Zero();  ///< That the ray was shot with.
  RayPoint<N> foot{};
  Scalars<N> face{};  ///< The weights with which u was interpolated in the foot's cell. Zero on a sheet.
  double foot_value = infinity;
  bool ends_on_sheet = false;
  /// Whether its ray is free, and runs down the gradient at its foot. Otherwise more known nodes may improve on it.
  bool is_settled = false;
};

/// Steps from one point.
template <std::size_t N>
class FlowStepper {
 public:
  /// Feet lie between nodes whose u is below `level`, `own` excepted. `tolerance` is relative to the step's cost.
  FlowStepper(const FlowField<N>& field, const Location& from, double tolerance, double level = infinity,
              Index own = no_index);

  const ControlFrame& frame() const { return frame_; }

  /// The best step near the one that arrives with this control.
  FlowStep<N> best_near(const Vec<3>& control) const;

  /// The points of a step's ray, without the first.
  std::vector<RayPoint<N>> trail_of(const FlowStep<N>& step) const;

 private:
  struct Trial {
    FlowStep<N> step{};
    Vec<3> turn = Vec<3>::Zero();  ///< Of the control, towards the ray that runs down the gradient at its foot.
  };

  Trial shoot(const Vec<3>& control, std::vector<RayPoint<N>>* trail = nullptr) const;
  std::optional<Jet> find_foot(Ray<N>& ray, FlowStep<N>& step, std::vector<RayPoint<N>>* trail) const;
  std::optional<Scalars<N>> known_face(const Ray<N>& ray) const;
  bool is_last_face(const Ray<N>& ray, const Scalars<N>& weights) const;
  Jet jet_on_face(const Ray<N>& ray, const Scalars<N>& weights) const;
  std::optional<Jet> jet_on_sheet(const Ray<N>& before, Ray<N>& ray, std::vector<RayPoint<N>>* trail) const;
  FlowStep<N> follow_gradient(const Vec<3>& control) const;
  FlowStep<N> search_around(FlowStep<N> best, const Vec<3>& control) const;
  Mat<3> velocity_at(const RayPoint<N>& point) const {
    return field_.rays().medium().velocity(point.cell, padded(point.weights));
  }
  Vec<3> tangent(const Vec<3>& vector) const { return vector - vector.dot(normal_) * normal_; }

  const FlowField<N>& field_;
  Location from_;
  double settled_turn_;
  double level_;
  Index own_;
  ControlFrame frame_;
  Vec<3> normal_;                 ///< Of a triangle; zero in a tetrahedron.
  Corners<N*(N - 1) / 2> edges_;  ///< Of the first cell.
  double longest_time_ = 0;
  double elapsed_ = 0;  ///< Since the first source fired, at the cell's latest corner.
};

extern template class FlowStepper<3>;
extern template class FlowStepper<4>;

}  // namespace eikomesh
