#include "eikomesh/medium/ray.h"

#include <utility>
#include "eikomesh/medium/thresholds.h"

namespace eikomesh {

namespace {

/// The weights of the classical Runge-Kutta stages 1, 2 and 3, and 4, for a share of the step.
std::array<double, 3> dense_weights(double t) {
  const double cube = 2 * t * t * t / 3;
  return {t - 1.5 * t * t + cube, t * t - cube, cube - t * t / 2};
}

/// The first zero in (0, 1] of a cubic that starts positive, or infinity.
double first_zero(double start, double first, double middle, double last) {
  const auto height = [&](double t) {
    const auto [a, b, c] = dense_weights(t);
    return start + a * first + b * middle + c * last;
  };
  double low = 0;
  double at_low = start;
  for (double high : {0.25, 0.5, 0.75, 1.0}) {
    double at_high = height(high);
    if (!(at_high <= 0)) {
      std::tie(low, at_low) = std::pair(high, at_high);
      continue;
    }
    // False position, in its Illinois form.
    for (int round = 0; round < threshold::most_exit_rounds && std::abs(at_high) > threshold::exit_precision; ++round) {
      const double next = high - at_high * (high - low) / (at_high - at_low);
      const double at_next = height(next);
      std::tie(low, at_low) = at_next * at_high < 0 ? std::pair(high, at_high) : std::pair(low, at_low / 2);
      std::tie(high, at_high) = std::pair(next, at_next);
    }
    return high;
  }
  return infinity;
}

}  // namespace

std::optional<Vec<3>> refracted(const Mat<3>& velocity, const Vec<3>& covector, const Vec<3>& normal) {
  const Vec<3> across = velocity * normal;
  const Vec<3> grazing = covector - across.dot(velocity * covector) / across.squaredNorm() * normal;
  const double slack = 1 - (velocity * grazing).squaredNorm();
  if (!(slack >= 0)) return std::nullopt;
  return grazing + std::sqrt(slack / across.squaredNorm()) * normal;
}

template <std::size_t N>
Ray<N>::Ray(const RayMedium<N>& medium, const RayPoint<N>& start, Walls walls)
    : medium_(&medium), walls_(walls), point_(start), departure_(start), cell_(&medium.cell(start.cell)) {}

/// The momentum with the same slopes along the wall whose ray runs in it.
template <std::size_t N>
Vec<3> Ray<N>::along_wall(const Mat<3>& local_frame, const Vec<3>& momentum) const {
  if (sliding_on_ < 0) return momentum;
  const Vec<3> across = local_frame * cell_->normals[sliding_on_];
  return momentum - across.dot(local_frame * momentum) / across.squaredNorm() * cell_->normals[sliding_on_];
}

template <std::size_t N>
typename Ray<N>::Rate Ray<N>::rate_at(const Scalars<N>& weights, const Vec<3>& momentum) const {
  const Mat<3> local_frame = cell_->frame.at(weights);
  const Vec<3> covector = along_wall(local_frame, momentum);
  const Vec<3> control = (local_frame * covector).normalized();
  const Vec<3> motion = local_frame.transpose() * control;
  const Scalars<N> slopes = cell_->frame.between(control, covector).expand(weights, 1.0).slopes;
  Rate rate{{}, Vec<3>::Zero()};
  for (std::size_t k = 0; k < N; ++k) {
    rate.weights[k] = cell_->normals[k].dot(motion);
    rate.momentum -= slopes[k] * cell_->normals[k];
  }
  if (sliding_on_ >= 0) rate.weights[sliding_on_] = 0;
  return rate;
}

/// How fast the control turns at the present point, in radians.
template <std::size_t N>
double Ray<N>::steering(const Rate& rate) const {
  const Mat<3> local_frame = frame();
  const auto control = cell_->frame.expand(point_.weights, along_wall(local_frame, point_.momentum));
  return (blend(control.slopes, rate.weights) + local_frame * along_wall(local_frame, rate.momentum)).norm() /
         control.value.norm();
}

template <std::size_t N>
double Ray<N>::exit_level(int facet) const {
  const bool yields = cell_->neighbours[facet] == no_index && (walls_ == Walls::yielding || cell_->is_on_cut[facet]);
  return yields ? -threshold::yielding_depth : std::min(0.0, point_.weights[facet] - threshold::grazing_depth);
}

/// A facet that the ray has left the cell by already, or is plainly about to; -1 if there is none. One with a cell
/// beyond goes before a wall, so that a ray finds its way round a node.
template <std::size_t N>
int Ray<N>::facet_behind(const Rate& rate) const {
  const double fastest = std::ranges::max(rate.weights);
  int found = -1;
  std::pair best(false, -infinity);
  for (int k = 0; k < static_cast<int>(N); ++k) {
    const double weight = point_.weights[k];
    if (weight > threshold::weight_on_facet) continue;
    const double level = exit_level(k);
    const bool is_out = level == -threshold::yielding_depth ? weight <= level
                                                            : weight < -2 * threshold::grazing_depth ||
                                                                  rate.weights[k] < -threshold::least_headway * fastest;
    // A facet with a cell beyond it goes before a wall, and then the one that the ray is further through.
    const std::pair urgency(cell_->neighbours[k] != no_index,
                            -weight - rate.weights[k] / fastest * threshold::grazing_depth);
    if (is_out && urgency > best) std::tie(found, best) = std::pair(k, urgency);
  }
  return found;
}

template <std::size_t N>
RayPoint<N> Ray<N>::dense_output(const std::array<Rate, 4>& stages, double span, double share) const {
  const auto [a, b, c] = dense_weights(share);
  RayPoint<N> result = point_;
  for (std::size_t k = 0; k < N; ++k) {
    const double middle = stages[1].weights[k] + stages[2].weights[k];
    result.weights[k] += span * (a * stages[0].weights[k] + b * middle + c * stages[3].weights[k]);
  }
  result.momentum +=
      span * (a * stages[0].momentum + b * (stages[1].momentum + stages[2].momentum) + c * stages[3].momentum);
  result.time += span * share;
  return result;
}

template <std::size_t N>
void Ray<N>::record(const std::array<Rate, 4>& stages, double span, double share,
                    std::vector<RayPoint<N>>& trail) const {
  using threshold::chord_turning, threshold::most_chords;
  Vec<3> bend = Vec<3>::Zero();
  for (std::size_t k = 0; k < N; ++k) {
    const Vec<3> corner = to_vec(medium_->mesh().point(medium_->mesh().cell(point_.cell)[k])) - to_vec(position());
    bend += share * (stages[3].weights[k] - stages[0].weights[k]) * corner;
  }
  const double turning = step_cost(medium_->medium().velocity(point_.cell, padded(point_.weights)), bend);
  const int chords =
      1 + static_cast<int>(turning < most_chords * chord_turning ? turning / chord_turning : most_chords);
  for (int i = 1; i <= chords; ++i) trail.push_back(dense_output(stages, span, share * i / chords));
}

/// Returns the length of a Runge-Kutta step, and fills in its later stages. The step aims a little past the border,
/// which lies at these heights, and the dense output will find the crossing.
template <std::size_t N>
double Ray<N>::choose_span(std::array<Rate, 4>& stages, const Scalars<N>& heights, double longest) const {
  const double overshoot = 1 + threshold::exit_overshoot;
  double span = std::min(longest, -overshoot / std::ranges::min(stages[0].weights));
  for (std::size_t k = 0; k < N; ++k) {
    if (stages[0].weights[k] < 0) span = std::min(span, -overshoot * heights[k] / stages[0].weights[k]);
  }
  for (int stage = 1; stage < 4; ++stage) {
    const double reach = stage < 3 ? span / 2 : span;
    Scalars<N> weights = point_.weights;
    for (std::size_t k = 0; k < N; ++k) weights[k] += reach * stages[stage - 1].weights[k];
    stages[stage] = rate_at(weights, point_.momentum + reach * stages[stage - 1].momentum);
    double swerve = 0;
    for (std::size_t k = 0; k < N; ++k)
      swerve = std::max(swerve, span * std::abs(stages[stage].weights[k] - stages[0].weights[k]));
    if (!(swerve > threshold::most_swerve)) continue;
    span *= std::max(threshold::least_kept_span, std::sqrt(threshold::most_swerve / swerve / 3));
    stage = 0;
  }
  return span;
}

template <std::size_t N>
void Ray<N>::advance(double until, std::vector<RayPoint<N>>* trail) {
  std::array<Rate, 4> stages;
  stages[0] = rate_at(point_.weights, point_.momentum);
  facet_ = facet_behind(stages[0]);
  if (facet_ >= 0) return;

  Scalars<N> heights;
  for (std::size_t k = 0; k < N; ++k) heights[k] = point_.weights[k] - exit_level(k);
  const double turning = steering(stages[0]);
  const double change = std::max(turning, stages[0].momentum.norm() / point_.momentum.norm());
  const double span = choose_span(stages, heights, std::min(until - point_.time, threshold::most_turning / change));
  const bool is_last = span == until - point_.time;

  double share = 1;
  for (int k = 0; k < static_cast<int>(N); ++k) {
    const double middle = stages[1].weights[k] + stages[2].weights[k];
    const double exit = first_zero(heights[k], span * stages[0].weights[k], span * middle, span * stages[3].weights[k]);
    if (exit <= share) std::tie(share, facet_) = std::pair(exit, k);
  }
  if (travelled_ < threshold::least_headway) {
    departure_ = point_;
    departure_.momentum = along_wall(frame(), point_.momentum);
    departure_.momentum /= (frame() * departure_.momentum).norm();
  }
  if (trail != nullptr) record(stages, span, share, *trail);
  point_ = dense_output(stages, span, share);
  if (is_last && facet_ < 0) point_.time = until;
  if (sliding_on_ >= 0) point_.momentum = along_wall(frame(), point_.momentum);
  sliding_on_ = -1;
  for (int k = 0; k < static_cast<int>(N); ++k) {
    if (cell_->neighbours[k] != no_index || cell_->is_on_cut[k]) continue;
    excursion_ = std::max(excursion_, -point_.weights[k]);
  }
  const double headway = -span * share * std::ranges::min(stages[0].weights);
  if (headway > threshold::least_headway) events_ = 0;
  travelled_ += headway;
  turned_ += span * share * turning;
}

/// False if the cell beyond reflects the ray, which is then as it was.
template <std::size_t N>
bool Ray<N>::cross_into(Index next) {
  const Mesh& mesh = medium_->mesh();
  const SampledMedium& medium = medium_->medium();
  const auto nodes = mesh.cell(point_.cell);
  const auto next_nodes = mesh.cell(next);
  Scalars<N> weights{};
  int entry = 0;
  bool may_jump = mesh.is_surface();
  for (int k = 0; k < static_cast<int>(N); ++k) {
    const auto place = static_cast<std::size_t>(std::ranges::find(nodes, next_nodes[k]) - nodes.begin());
    if (place == N) entry = k;
    if (place == N) continue;
    weights[k] = point_.weights[place];
    may_jump = may_jump || medium.sample(next, k) != medium.sample(point_.cell, place);
  }
  const double left_over = point_.weights[facet_];
  const Vec<3> outward = -cell_->normals[facet_].normalized();
  const Ray before = *this;
  point_.cell = next;
  cell_ = &medium_->cell(next);

  // A surface is unfolded about the edge. Elsewhere `inward` is `outward`.
  const Vec<3> inward = cell_->normals[entry].normalized();
  const auto unfolded = [&](const Vec<3>& vector) -> Vec<3> {
    return vector + vector.dot(outward) * (inward - outward);
  };
  const int shared = entry == 0 ? 1 : 0;
  const Vec<3> to_corner = unfolded(to_vec(mesh.point(nodes[facet_])) - to_vec(mesh.point(next_nodes[shared])));
  for (std::size_t k = 0; k < N; ++k) weights[k] += left_over * cell_->normals[k].dot(to_corner);
  weights[shared] += left_over;
  point_.weights = weights;
  if (!may_jump) return true;

  const double size = (before.frame() * point_.momentum).norm();
  const Mat<3> local_frame = cell_->frame.at(weights);
  point_.momentum = unfolded(point_.momentum) / size;
  if (std::abs((local_frame * point_.momentum).norm() - 1) < threshold::least_refracting_jump) return true;
  // A step from a node on an interface keeps to the side that it was aimed in, as a head wave does.
  const bool may_refract = travelled_ > threshold::least_headway || walls_ == Walls::yielding;
  const std::optional<Vec<3>> bent = may_refract ? refracted(local_frame, point_.momentum, inward) : std::nullopt;
  if (bent) {
    point_.momentum = *bent;
  } else {
    *this = before;
  }
  return bent.has_value();
}

template <std::size_t N>
bool Ray<N>::pass_facet() {
  if (++events_ > threshold::most_idle_events || turned_ > threshold::most_winding ||
      !std::isfinite(point_.time + point_.weights[0] + point_.momentum.sum())) {
    return false;
  }
  if (facet_ < 0) return true;
  const int slid_on = std::exchange(sliding_on_, -1);
  if (cell_->neighbours[facet_] != no_index && cross_into(cell_->neighbours[facet_])) return true;
  if (slid_on >= 0 || exit_level(facet_) == -threshold::yielding_depth) return false;
  const double left_over = std::exchange(point_.weights[facet_], 0);
  for (double& weight : point_.weights) weight /= 1 - left_over;
  sliding_on_ = facet_;
  has_slid_ = true;
  return true;
}

template class Ray<3>;
template class Ray<4>;

}  // namespace eikomesh
