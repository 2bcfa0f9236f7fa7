#pragma once

// Rays through a sampled medium: Hamilton's equations for H = |S p| (mathematics.md, equation 29). S is never inverted,
// so they follow fibres of any ratio, a curved Sigma_0, and a sigma with fewer columns than rows.

#include <optional>
#include <vector>

#include "eikomesh/medium/ray_medium.h"

namespace eikomesh {

/// The covector that has the slopes of `covector` along a plane, has |S p| = 1, and heads to the side of `normal`:
/// Snell's law (equation 32). None if it would be reflected.
std::optional<Vec<3>> refracted(const Mat<3>& velocity, const Vec<3>& covector, const Vec<3>& normal);

/// A point of a ray, in a mesh whose cells have N corners.
template <std::size_t N>
struct RayPoint {
  Index cell = no_index;
  Scalars<N> weights{};
  Vec<3> momentum = Vec<3>::Zero();  ///< p. The ray moves along S S p.
  double time = 0;
};

/// Whatever happens to it, a ray is a path that can be travelled, and its time is that path's cost. It refracts at an
/// interface, and slides along a wall or an interface that would reflect it.
template <std::size_t N>
class Ray {
 public:
  enum class Walls {
    solid,
    yielding,  ///< It may pass a little way outside, so that its end moves smoothly with its start. See `excursion`.
  };

  Ray(const RayMedium<N>& medium, const RayPoint<N>& start, Walls walls = Walls::solid);

  /// Moves on within the cell, at most to its border or to the time `until`. Appends points of the way to a `trail`, so
  /// closely that the chords between them cost about as much as the ray.
  void advance(double until, std::vector<RayPoint<N>>* trail = nullptr);

  /// The facet on which the last advance ended, or -1.
  int facet() const { return facet_; }

  /// Gets ready for the next advance. False if the ray can go no further.
  bool pass_facet();

  const RayPoint<N>& point() const { return point_; }
  Point position() const { return point_at(medium_->mesh(), point_.cell, padded(point_.weights)); }
  const RayCell<N>& cell() const { return *cell_; }
  /// The momentum, scaled so that |S p| = 1.
  Vec<3> unit_momentum() const { return point_.momentum / (frame() * point_.momentum).norm(); }

  /// Where it first made headway, with the momentum that it did so by.
  const RayPoint<N>& departure() const { return departure_; }
  /// Whether it has slid, and so is no free ray.
  bool has_slid() const { return has_slid_; }
  /// How far it has been beyond a wall, in cell heights.
  double excursion() const { return excursion_; }

 private:
  struct Rate {
    Scalars<N> weights;
    Vec<3> momentum;
  };

  Mat<3> frame() const { return cell_->frame.at(point_.weights); }
  double choose_span(std::array<Rate, 4>& stages, const Scalars<N>& heights, double longest) const;
  Vec<3> along_wall(const Mat<3>& local_frame, const Vec<3>& momentum) const;
  Rate rate_at(const Scalars<N>& weights, const Vec<3>& momentum) const;
  double steering(const Rate& rate) const;
  int facet_behind(const Rate& rate) const;
  double exit_level(int facet) const;
  bool cross_into(Index next);
  void record(const std::array<Rate, 4>& stages, double span, double share, std::vector<RayPoint<N>>& trail) const;
  RayPoint<N> dense_output(const std::array<Rate, 4>& stages, double span, double share) const;

  const RayMedium<N>* medium_;
  Walls walls_;
  RayPoint<N> point_;
  RayPoint<N> departure_;
  const RayCell<N>* cell_;
  int facet_ = -1;
  int sliding_on_ = -1;
  int events_ = 0;        ///< Since it last made headway.
  double travelled_ = 0;  ///< In cells.
  double turned_ = 0;     ///< Its control, in radians.
  double excursion_ = 0;
  bool has_slid_ = false;
};

extern template class Ray<3>;
extern template class Ray<4>;

}  // namespace eikomesh
