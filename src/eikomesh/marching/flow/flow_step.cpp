#include "eikomesh/marching/flow/flow_step.h"

#include <numbers>
#include <utility>

#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/scheme/thresholds.h"

namespace eikomesh {

namespace {

/// A vector after the least rotation that takes one unit vector to another.
Vec<3> turned(const Vec<3>& vector, const Vec<3>& from, const Vec<3>& to) {
  const Vec<3> half = (from + to).normalized();
  return vector + 2 * vector.dot(from) * to - 2 * vector.dot(half) * half;
}

}  // namespace

template <std::size_t N>
FlowStepper<N>::FlowStepper(const FlowField<N>& field, const Location& from, double tolerance, double level, Index own)
    : field_(field),
      from_(from),
      settled_turn_(std::sqrt(2 * tolerance)),
      level_(level),
      own_(own),
      frame_(field.rays().medium().velocity(from.cell, from.weights)),
      normal_(N == 3 ? to_vec(cell_normal(field.rays().mesh(), from.cell)) : Vec<3>::Zero()) {
  const Mesh& mesh = field.rays().mesh();
  for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
    const auto [i, j] = simplex_edges[edge];
    edges_[edge] = to_vec(mesh.point(mesh.cell(from.cell)[i])) - to_vec(mesh.point(mesh.cell(from.cell)[j]));
    longest_time_ = std::max(longest_time_, threshold::most_cell_widths * frame_.divided(edges_[edge]).norm());
  }
  for (const Index node : mesh.cell(from.cell)) {
    if (field[node].u < infinity) elapsed_ = std::max(elapsed_, field[node].u - field.initial().lowest_value());
  }
}

template <std::size_t N>
std::optional<Scalars<N>> FlowStepper<N>::known_face(const Ray<N>& ray) const {
  const RayPoint<N>& point = ray.point();
  const Mesh& mesh = field_.rays().mesh();
  Scalars<N> weights{};
  double sum = 0;
  for (int k = 0; k < static_cast<int>(N); ++k) {
    if (k == ray.facet() || point.weights[k] <= 0) continue;
    const Index node = mesh.cell(point.cell)[k];
    const bool is_known = node != own_ && field_[node].u < level_;
    if (!is_known && point.weights[k] > threshold::negligible_share) return std::nullopt;
    sum += weights[k] = is_known ? point.weights[k] : 0;
  }
  for (double& weight : weights) weight /= sum;
  return field_.is_whole(point.cell, weights) ? std::optional(weights) : std::nullopt;
}

/// Whether a ray should not go on from a face: it lies on a wall, an interface or a source, or the ray slid to it.
template <std::size_t N>
bool FlowStepper<N>::is_last_face(const Ray<N>& ray, const Scalars<N>& weights) const {
  const Index cell = ray.point().cell;
  const Index next = ray.cell().neighbours[ray.facet()];
  if (next == no_index || ray.has_slid()) return true;
  const auto heaviest = static_cast<int>(std::ranges::max_element(weights) - weights.begin());
  const Index node = field_.rays().mesh().cell(cell)[heaviest];
  const Jet& jet = field_[node];
  if (jet.u == jet.centre || field_.initial().is_at_source(node)) return true;
  return !field_.holds_in({0, Vec<3>::Ones(), cell}, next, corner_of(field_.rays().mesh(), next, node));
}

template <std::size_t N>
Jet FlowStepper<N>::jet_on_face(const Ray<N>& ray, const Scalars<N>& weights) const {
  const RayPoint<N>& point = ray.point();
  const Mesh& mesh = field_.rays().mesh();
  const Vec<3> incoming = -ray.unit_momentum();
  Jet jet = field_.interpolate(point.cell, weights, incoming);
  // The foot may lie a little off the face. A linear interpolant knows no gradient there, and needs none for its order.
  if (field_.is_second_order())
    jet.u += jet.gradient.dot(to_vec(ray.position()) - to_vec(point_at(mesh, point.cell, padded(weights))));
  return jet;
}

/// If the last advance crossed a source, takes the ray back to the crossing.
template <std::size_t N>
std::optional<Jet> FlowStepper<N>::jet_on_sheet(const Ray<N>& before, Ray<N>& ray,
                                                std::vector<RayPoint<N>>* trail) const {
  const double overlap = threshold::piece_overlap;
  const Vec<3> begin = to_vec(before.position());
  const Vec<3> end = to_vec(ray.position());
  for (const SourcePiece* sheet : field_.sheets_in(ray.point().cell)) {
    const Vec<3> origin = to_vec(sheet->corners[0]);
    const Vec<3> normal = sheet_normal(field_.rays().mesh(), ray.point().cell, *sheet);
    const double share = normal.dot(origin - begin) / normal.dot(end - begin);
    if (!(share >= -threshold::rounding_weight && share <= 1 + threshold::rounding_weight)) continue;
    Mat<3, N - 2> edges;
    Vec<N - 2> rises;
    for (std::size_t k = 1; k + 1 < N; ++k) {
      edges.col(k - 1) = to_vec(sheet->corners[k]) - origin;
      rises[k - 1] = sheet->g[k] - sheet->g[0];
    }
    const Mat<3, N - 2> duals = edges * (edges.transpose() * edges).inverse();
    const Vec<N - 2> place = duals.transpose() * (begin + share * (end - begin) - origin);
    if (!(place.minCoeff() >= -overlap && place.sum() <= 1 + overlap)) continue;

    const double until = std::lerp(before.point().time, ray.point().time, std::clamp(share, 0.0, 1.0));
    while (trail != nullptr && !trail->empty() && trail->back().time > before.point().time) trail->pop_back();
    ray = before;
    ray.advance(until, trail);
    const Mat<3> velocity = velocity_at(ray.point());
    const Vec<3> incoming = -ray.unit_momentum();
    const Vec<3> offset = to_vec(ray.position()) - origin;
    const Vec<3> slopes = duals * rises;
    return Jet{sheet->g[0] + slopes.dot(offset) + incoming.dot(normal) * normal.dot(offset),
               refracted(velocity, slopes, normal.dot(begin - end) * normal).value_or(incoming), no_index,
               sheet->source};
  }
  return std::nullopt;
}

/// Leaves the ray at its foot, and notes in `step` what that lies on.
template <std::size_t N>
std::optional<Jet> FlowStepper<N>::find_foot(Ray<N>& ray, FlowStep<N>& step, std::vector<RayPoint<N>>* trail) const {
  double rise = 0;
  for (const Vec<3>& edge : edges_) rise = std::max(rise, std::abs(ray.point().momentum.dot(edge)));
  const double longest = std::min(longest_time_, elapsed_ + threshold::most_cell_widths * rise);
  const double shortest = std::min(threshold::least_step_rises * rise, longest / 2);
  do {
    const auto before = field_.sheets_in(ray.point().cell).empty() ? std::nullopt : std::optional(ray);
    ray.advance(longest, trail);
    if (std::optional<Jet> jet = before ? jet_on_sheet(*before, ray, trail) : std::nullopt) {
      step.ends_on_sheet = true;
      return jet;
    }
    if (ray.facet() < 0 || ray.point().time == 0) continue;
    const std::optional<Scalars<N>> face = known_face(ray);
    if (face && (ray.point().time >= shortest || is_last_face(ray, *face))) return jet_on_face(ray, step.face = *face);
  } while (ray.point().time < longest && ray.pass_facet());
  return std::nullopt;
}

template <std::size_t N>
typename FlowStepper<N>::Trial FlowStepper<N>::shoot(const Vec<3>& control, std::vector<RayPoint<N>>* trail) const {
  const Vec<3> gradient = frame_.gradient(control);
  Ray<N> ray(field_.rays(), {from_.cell, leading<N>(from_.weights), -gradient});
  Trial trial;
  FlowStep<N>& step = trial.step;
  const std::optional<Jet> at_foot = find_foot(ray, step, trail);
  if (!at_foot) return trial;
  step.foot = ray.point();
  step.foot_value = at_foot->u;
  step.control = control;
  step.is_settled = !ray.has_slid();
  const double u = at_foot->u + step.foot.time;
  // An interpolant that falls far below every source has been fed nonsense.
  if (!std::isfinite(u + at_foot->gradient.sum()) || u < field_.initial().lowest_value()) return {};
  step.jet = {u, -ray.departure().momentum, ray.departure().cell, at_foot->source, at_foot->centre};

  // The turn that the foot asks for is carried back along the ray. In a fan, turning also moves the foot to where the
  // front has turned the other way.
  const Mat<3> eased = ControlFrame::eased(velocity_at(step.foot));
  const Vec<3> arriving = -(eased * step.foot.momentum).normalized();
  const Vec<3> wanted = turned((eased * at_foot->gradient).normalized(), arriving, control);
  const double spreading =
      at_foot->centre > -infinity ? std::max(at_foot->u - at_foot->centre, 0.0) / (u - at_foot->centre) : 1;
  trial.turn = spreading * tangent(wanted - control);
  // Near the centre of a fan that leaves no turn, although the ray may miss it.
  step.is_settled = step.is_settled && (wanted - control).norm() < threshold::distinct_controls;
  return trial;
}

/// The fixed point of the turns, by the secant method.
template <std::size_t N>
FlowStep<N> FlowStepper<N>::follow_gradient(const Vec<3>& control) const {
  Trial trial = shoot(control);
  Trial quietest = trial;
  FlowStep<N> cheapest = trial.step;
  Trial last;
  for (int round = 0; round < threshold::most_turns && trial.step.jet.u < infinity && trial.turn.norm() > settled_turn_;
       ++round) {
    Vec<3> next = trial.step.control + trial.turn;
    if (round > 0) {
      const Vec<3> change = trial.turn - last.turn;
      const double share = std::clamp(trial.turn.dot(change) / (change.squaredNorm() + threshold::least_divisor),
                                      -threshold::longest_secant, threshold::shortest_secant);
      next -= share * (trial.step.control - last.step.control + change);
    }
    last = std::exchange(trial, shoot(next.normalized()));
    if (trial.step.jet.u < infinity && trial.turn.norm() < quietest.turn.norm()) quietest = trial;
    if (trial.step.jet.u < cheapest.jet.u) cheapest = trial.step;
  }
  // The turns also die out at the dearest ray between two fronts.
  const bool is_dear = quietest.step.jet.u > cheapest.jet.u + threshold::noisy_turn * cheapest.foot.time;
  if (!quietest.step.is_settled || is_dear || quietest.turn.norm() > std::max(threshold::noisy_turn, settled_turn_)) {
    cheapest.is_settled = false;
    return cheapest;
  }
  quietest.step.jet.gradient = frame_.gradient(quietest.step.control + quietest.turn);
  quietest.step.jet.cell = from_.cell;
  return quietest.step;
}

/// A pattern search over the controls, for where u has no gradient to follow: at walls and corners, and in first-order.
template <std::size_t N>
FlowStep<N> FlowStepper<N>::search_around(FlowStep<N> best, const Vec<3>& control) const {
  const double least_turn =
      field_.is_second_order() ? threshold::least_search_turn : threshold::least_linear_search_turn;
  double turn = threshold::first_search_turn;
  if (best.jet.u == infinity) best.control = control;
  for (int rays = 0; turn >= least_turn && turn < std::numbers::pi && rays < threshold::most_search_rays;) {
    const Vec<3> middle = best.control;
    const double to_beat = best.jet.u;
    Corners<N - 2> sideways;
    if constexpr (N == 3) {
      sideways[0] = normal_.cross(middle).normalized();
    } else {
      // Tied to the medium rather than to the axes, so that turning the mesh changes nothing.
      const Vec<3> side = middle.cross(frame_.velocity() * middle);
      sideways[0] = side.norm() > threshold::rounding_weight * frame_.velocity().norm() ? side.normalized()
                                                                                        : middle.unitOrthogonal();
      sideways[1] = middle.cross(sideways[0]);
    }
    for (const Vec<3>& side : sideways) {
      for (const double angle : {turn, -turn}) {
        const FlowStep<N> step = shoot(std::cos(angle) * middle + std::sin(angle) * side).step;
        ++rays;
        if (step.jet.u < best.jet.u) best = step;
      }
    }
    // A smaller gain than this means that the best control lies within a turn of the new one.
    const bool is_far = best.jet.u < to_beat - best.foot.time * turn * turn / 2;
    turn *= best.jet.u == infinity ? 2 : is_far ? 1 : 0.5;
  }
  best.is_settled = best.is_settled && !field_.is_second_order();
  return best;
}

template <std::size_t N>
FlowStep<N> FlowStepper<N>::best_near(const Vec<3>& control) const {
  const Vec<3> guess = tangent(control).normalized();
  if (!field_.is_second_order()) return search_around(shoot(guess).step, guess);
  const FlowStep<N> step = follow_gradient(guess);
  return step.is_settled ? step : search_around(step, guess);
}

template <std::size_t N>
std::vector<RayPoint<N>> FlowStepper<N>::trail_of(const FlowStep<N>& step) const {
  std::vector<RayPoint<N>> trail;
  shoot(step.control, &trail);
  return trail;
}

template class FlowStepper<3>;
template class FlowStepper<4>;

}  // namespace eikomesh
