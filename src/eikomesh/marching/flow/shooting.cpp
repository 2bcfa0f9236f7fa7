#include "eikomesh/marching/flow/shooting.h"

#include <queue>

#include "eikomesh/marching/flow/control.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

template <std::size_t N>
class Aimer {
 public:
  Aimer(const RayMedium<N>& rays, const Location& origin)
      : rays_(rays), origin_(origin), frame_(rays.medium().velocity(origin.cell, origin.weights)) {}

  const ControlFrame& frame() const { return frame_; }

  std::optional<Ray<N>> shoot(const Vec<3>& launch, std::vector<RayPoint<N>>* trail = nullptr) const {
    const Vec<3> covector = frame_.divided(launch);
    const double duration = (frame_.velocity() * covector).norm();
    if (!(duration > 0 && duration < infinity)) return std::nullopt;
    Ray<N> ray(rays_, {origin_.cell, leading<N>(origin_.weights), covector / duration}, Ray<N>::Walls::yielding);
    while (ray.point().time < duration) {
      ray.advance(duration, trail);
      if (!ray.pass_facet()) return std::nullopt;
    }
    return ray;
  }

  /// The pseudo-inverse of the end's derivative, by differences.
  std::optional<Mat<3>> aiming(const Vec<3>& launch, const Vec<3>& end, double miss) const {
    const double nudge = threshold::aiming_nudge;
    Mat<3, N - 1> directions;
    Mat<3, N - 1> moves;
    const Mesh& mesh = rays_.mesh();
    for (std::size_t k = 1; k < N; ++k) {
      const Vec<3> edge =
          to_vec(mesh.point(mesh.cell(origin_.cell)[k])) - to_vec(mesh.point(mesh.cell(origin_.cell)[0]));
      directions.col(k - 1) = nudge * launch.norm() * edge.normalized();
      const std::optional<Ray<N>> nudged = shoot(launch + directions.col(k - 1));
      if (!nudged) return std::nullopt;
      moves.col(k - 1) = to_vec(nudged->position()) - end;
    }
    // Levenberg and Marquardt's damping. It matters near a focus, where a whole family of rays meets.
    const Mat<N - 1> gram = moves.transpose() * moves;
    return directions *
           (gram + (nudge * nudge * miss * miss + threshold::aiming_damping * gram.trace()) * Mat<N - 1>::Identity())
               .inverse() *
           moves.transpose();
  }

 private:
  const RayMedium<N>& rays_;
  Location origin_;
  ControlFrame frame_;
};

template <std::size_t N>
bool has_hit(const Mesh& mesh, const Ray<N>& ray, const Location& target, const Vec<3>& miss) {
  for (std::size_t k = 0; k < N; ++k) {
    if (std::abs(ray.cell().normals[k].dot(miss)) > threshold::hit_distance) return false;
  }
  return touches(mesh, target, ray.point().cell);
}

/// A step of Newton's method may change the launch by its own size at most.
Vec<3> trusted(const Vec<3>& change, const Vec<3>& launch) {
  return change.norm() > launch.norm() && !launch.isZero(0) ? Vec<3>(launch.norm() * change.normalized()) : change;
}

template <std::size_t N>
class SourceShooter {
 public:
  SourceShooter(const FlowField<N>& field, Jet origin)
      : field_(field), rays_(field.rays()), mesh_(rays_.mesh()), origin_(std::move(origin)) {}

  /// All hosts must be noted before the first is started in.
  void note_host(Index host, const Point& point) {
    for (std::size_t facet = 0; facet < N; ++facet) {
      const bool holds_point = barycentric_weights(mesh_, host, point)[facet] < threshold::hit_distance;
      if (holds_point && rays_.cell(host).neighbours[facet] == no_index)
        into_wall_ -= rays_.cell(host).normals[facet].normalized();
    }
  }

  void start_in(Index host, const Point& point) {
    DirectRay<N> first{{.source = origin_.source, .centre = origin_.u},
                       {host, barycentric_weights(mesh_, host, point)}};
    const ControlFrame frame(rays_.medium().velocity(host, first.origin.weights));
    if (!field_.is_second_order() && !field_.lacks_rank() && origin_.gradient.isZero(0)) {
      leniency_ = threshold::first_order_leniency;
      reach_ = field_.initial().first_order_reach(std::cbrt(1 / frame.velocity().determinant()) * Mat<3>::Identity());
    }
    for (int k = 0; k < static_cast<int>(N); ++k) {
      const Index node = mesh_.cell(host)[k];
      if (first.origin.weights[k] > 1 - threshold::hit_distance) continue;
      first.end = to_vec(mesh_.point(node));
      const Vec<3> chord = first.end - to_vec(point);
      first.launch = frame.divided(chord);
      if (found_.contains(node) && rays_.medium().has_one_sample_at(node)) continue;
      if (try_node(first, host, k)) continue;
      start_further_out(first, frame.control(frame.velocity() * chord) * chord.norm() / frame.velocity().norm());
    }
  }

  DirectRays<N> run() {
    while (!queue_.empty()) {
      const auto [u, node] = queue_.top();
      queue_.pop();
      const DirectRay<N> ray = found_[node];
      if (u == ray.jet.u && !is_resolved_at(node, ray)) spread_from(node, ray);
    }
    return std::move(found_);
  }

 private:
  /// Where sigma has no speed towards a node, its ray is a loop that Newton's method does not find from the chord.
  /// Nodes beside a longer ray need only a slight bend, and the others are then reached from them.
  void start_further_out(DirectRay<N> ray, const Vec<3>& launch) {
    for (const double factor : {2.0, 4.0, 8.0, 16.0}) {
      const std::optional<Ray<N>> shot = Aimer<N>(rays_, ray.origin).shoot(ray.launch = factor * launch);
      if (!shot) return;
      ray.end = to_vec(shot->position());
      for (int k = 0; k < static_cast<int>(N); ++k) {
        if (!found_.contains(mesh_.cell(shot->point().cell)[k])) try_node(ray, shot->point().cell, k);
      }
    }
  }

  bool try_node(const DirectRay<N>& nearby, Index cell, int corner) {
    const Index node = mesh_.cell(cell)[corner];
    const std::optional<DirectRay<N>> ray = aim_at(rays_, nearby, corner_location(cell, corner));
    if (!ray) return false;
    if (!is_in_shadow(*ray)) return true;
    const auto known = found_.find(node);
    const double margin = threshold::hit_distance * (ray->jet.u - origin_.u);
    if (ray->jet.u > field_[node].u || (known != found_.end() && ray->jet.u > known->second.jet.u - margin))
      return true;
    found_[node] = *ray;
    queue_.emplace(ray->jet.u, node);
    return true;
  }

  /// Of a corner, a ray is wanted only if it turns from the passing front towards the wall. Others would cut the corner
  /// less than that front's own rays do.
  bool is_in_shadow(const DirectRay<N>& ray) const {
    if (origin_.gradient.isZero(0)) return true;
    const Mat<3> velocity = rays_.medium().velocity(ray.origin.cell, ray.origin.weights);
    const Vec<3> passing = velocity * (velocity * origin_.gradient);
    const Vec<3> leaving = velocity * (velocity * ControlFrame(velocity).divided(ray.launch));
    return passing.cross(leaving).dot(passing.cross(into_wall_)) > 0;
  }

  /// Judged by the ray's own gradient and its derivative, so that no ray need be shot to the neighbours.
  bool is_resolved_at(Index node, const DirectRay<N>& ray) const {
    if (ray.jet.u - origin_.u < reach_) return false;
    for (const Index cell : mesh_.topology().cells_at(node)) {
      for (const Index other : mesh_.cell(cell)) {
        const Vec<3> edge = to_vec(mesh_.point(other)) - ray.end;
        if (std::abs(ray.jet.gradient.dot(edge)) > leniency_ * threshold::resolved_rise * (ray.jet.u - origin_.u))
          return false;
        if ((ray.aiming * edge).norm() > leniency_ * threshold::resolved_turn * ray.launch.norm()) return false;
      }
    }
    return true;
  }

  void spread_from(Index node, const DirectRay<N>& ray) {
    std::vector<Index> tried{node};
    for (const Index cell : mesh_.topology().cells_at(node)) {
      for (int k = 0; k < static_cast<int>(N) && !rays_.medium().is_blocked(cell); ++k) {
        const Index other = mesh_.cell(cell)[k];
        if (std::ranges::count(tried, other) > 0) continue;
        tried.push_back(other);
        if (field_[other].u <= origin_.u) continue;
        // A node that has a ray gets another only if the two are of different families, and this one may be sooner.
        if (const auto known = found_.find(other); known != found_.end()) {
          const Vec<3> edge = known->second.end - ray.end;
          const double surprise = (known->second.launch - ray.launch - ray.aiming * edge).norm();
          if (surprise < ray.launch.norm() || ray.jet.u + ray.jet.gradient.dot(edge) >= known->second.jet.u) continue;
        }
        try_node(ray, cell, k);
      }
    }
  }

  using Entry = std::pair<double, Index>;

  const FlowField<N>& field_;
  const RayMedium<N>& rays_;
  const Mesh& mesh_;
  Jet origin_;
  double leniency_ = 1;
  double reach_ = 0;                   ///< The time up to which nodes get rays, even if the front is resolved.
  Vec<3> into_wall_ = Vec<3>::Zero();  ///< Along the bisector of a corner.
  DirectRays<N> found_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

template <std::size_t N>
std::optional<DirectRay<N>> aim_at(const RayMedium<N>& rays, const DirectRay<N>& nearby, const Location& target) {
  const Aimer<N> aimer(rays, nearby.origin);
  DirectRay<N> result = nearby;
  result.end = to_vec(point_at(rays.mesh(), target.cell, target.weights));
  result.launch += trusted(nearby.aiming * (result.end - nearby.end), nearby.launch);
  std::optional<Ray<N>> ray = aimer.shoot(result.launch);
  if (!ray) ray = aimer.shoot(result.launch = nearby.launch);
  bool is_stale = true;
  for (int round = 0; ray && round < threshold::most_aiming_rounds; ++round) {
    const Vec<3> miss = result.end - to_vec(ray->position());
    const bool hit = has_hit(rays.mesh(), *ray, target, miss);
    if (is_stale && (round == 0 || !hit))
      result.aiming = aimer.aiming(result.launch, result.end - miss, miss.norm()).value_or(result.aiming);
    if (hit) {
      if (ray->has_slid() || ray->excursion() > threshold::least_excursion) return std::nullopt;
      const RayPoint<N>& end = ray->point();
      result.jet.gradient = ray->unit_momentum();
      result.jet.u = result.jet.centre + end.time + result.jet.gradient.dot(miss);
      result.jet.cell = end.cell;
      return result;
    }
    Vec<3> change = trusted(result.aiming * miss, result.launch);
    double left = infinity;
    for (int backtrack = 0; backtrack <= threshold::most_backtracks && !(left < miss.norm()); ++backtrack) {
      if (backtrack > 0) change /= 2;
      ray = aimer.shoot(result.launch + change);
      left = ray ? (result.end - to_vec(ray->position())).norm() : infinity;
    }
    if (!(left < miss.norm())) break;
    result.launch += change;
    is_stale = left > threshold::stale_aiming * miss.norm();
  }
  return std::nullopt;
}

template <std::size_t N>
std::vector<RayPoint<N>> trail_of(const RayMedium<N>& rays, const DirectRay<N>& ray) {
  std::vector<RayPoint<N>> trail{{ray.origin.cell, leading<N>(ray.origin.weights)}};
  Aimer<N>(rays, ray.origin).shoot(ray.launch, &trail);
  return trail;
}

template <std::size_t N>
DirectRays<N> shoot_from(const FlowField<N>& field, const Point& point, std::span<const Index> hosts,
                         const Jet& origin) {
  SourceShooter<N> shooter(field, origin);
  for (const Index host : hosts) shooter.note_host(host, point);
  for (const Index host : hosts) shooter.start_in(host, point);
  return shooter.run();
}

template std::optional<DirectRay<3>> aim_at(const RayMedium<3>&, const DirectRay<3>&, const Location&);
template std::optional<DirectRay<4>> aim_at(const RayMedium<4>&, const DirectRay<4>&, const Location&);
template std::vector<RayPoint<3>> trail_of(const RayMedium<3>&, const DirectRay<3>&);
template std::vector<RayPoint<4>> trail_of(const RayMedium<4>&, const DirectRay<4>&);
template DirectRays<3> shoot_from(const FlowField<3>&, const Point&, std::span<const Index>, const Jet&);
template DirectRays<4> shoot_from(const FlowField<4>&, const Point&, std::span<const Index>, const Jet&);

}  // namespace eikomesh
