#pragma once

#include "eikomesh/mesher/frame.h"

namespace eikomesh::mesher {

/// The size on Sigma_0 as a share of the mesh's, unless the curve has its own.
inline constexpr double default_degeneracy_share = 0.25;

/// The mesh's size in local coordinates. Throws InputError, naming the place, where it is not a positive number.
class SizeField {
 public:
  SizeField(const Field& size, const Frame& frame, std::function<void()> heartbeat);

  /// Every long loop asks for sizes, so asking counts as a beat. A loop that does not must call this.
  void beat() const;

  const std::optional<double>& constant() const { return constant_; }
  double operator()(const Point& point) const;
  std::vector<double> operator()(std::span<const Point> points) const;

  /// The least size at the corners, the middles of the edges and the centre of a simplex.
  double least_on(std::span<const Point> corners) const;

 private:
  double checked(double size, const Point& place) const;

  Frame frame_;
  Field field_;
  std::optional<double> constant_;
  std::function<void()> heartbeat_;
};

/// Throws InputError if an estimate of the number of nodes is above the limit.
void check_estimate(double nodes, Index max_nodes);

/// Throws the InputError for a refinement that used up its nodes, last at `place` in the world.
[[noreturn]] void refuse_refinement(Index max_nodes, const Point& place);

}  // namespace eikomesh::mesher
