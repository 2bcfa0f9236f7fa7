#include "eikomesh/marching/flow/flow_field.h"

#include "eikomesh/marching/flow/control.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/scheme/cubic.h"

namespace eikomesh {

namespace {

/// The corners of a cell that have a weight.
template <std::size_t N>
struct Face {
  std::size_t count = 0;
  Scalars<N> weights{};
  std::array<const Jet*, N> jets{};
  std::array<bool, N> has_gradient{};
  bool is_at_jump = false;
  Corners<N> offsets;  ///< From the point.
  Corners<N> controls;
  double lowest = infinity;
  double centre = -infinity;

  Vec<3> edge(std::size_t from, std::size_t to) const { return offsets[to] - offsets[from]; }
};

template <std::size_t N>
Face<N> face_at(const FlowField<N>& field, Index cell, const Scalars<N>& weights) {
  const Mesh& mesh = field.rays().mesh();
  const SampledMedium& medium = field.rays().medium();
  const Vec<3> point = to_vec(point_at(mesh, cell, padded(weights)));
  Face<N> face;
  for (std::size_t k = 0; k < N; ++k) {
    if (weights[k] == 0) continue;
    const std::size_t i = face.count++;
    const Jet& jet = field[mesh.cell(cell)[k]];
    std::tie(face.weights[i], face.jets[i]) = std::pair(weights[k], &jet);
    face.has_gradient[i] = field.is_second_order() && field.holds_in(jet, cell, k);
    face.is_at_jump = face.is_at_jump || !medium.has_one_sample_at(mesh.cell(cell)[k]);
    face.offsets[i] = to_vec(mesh.point(mesh.cell(cell)[k])) - point;
    face.controls[i] = ControlFrame::eased(medium.velocities().matrix(medium.sample(cell, k))) * jet.gradient;
    face.lowest = std::min(face.lowest, jet.u);
    face.centre = std::max(face.centre, jet.centre);
  }
  face.centre = std::min(face.centre, face.lowest);
  return face;
}

/// The cubic of mathematics.md, equation 14, about the centre that the jets carry. An edge with one slope gets a
/// parabola.
template <std::size_t N>
Cubic<N> cubic_on(const Face<N>& face) {
  const double centre = face.centre;
  Scalars<N> u;
  for (std::size_t i = 0; i < N; ++i) u[i] = face.jets[i < face.count ? i : 0]->u;
  const double base = greatest_of(u);
  Cubic<N> cubic(u, base, base > centre ? 1 / (base - centre) : 0);
  // At the centre of a fan the slope of q is zero, whatever the gradient.
  const auto is_known = [&](std::size_t i) { return face.has_gradient[i] || u[i] == centre; };
  const auto excess = [&](std::size_t from, std::size_t to) {
    return cubic.excess_of_q(from, to, u[to] - u[from] - face.jets[from]->gradient.dot(face.edge(from, to)));
  };
  for (std::size_t edge = 0; edge < edge_count(face.count); ++edge) {
    const auto [i, j] = simplex_edges[edge];
    double at_i = is_known(i) ? excess(i, j) : is_known(j) ? excess(j, i) : cubic.excess_of_q(i, j, 0);
    double at_j = is_known(j) ? excess(j, i) : at_i;
    const double steepest =
        std::min(face.jets[i]->gradient.norm(), face.jets[j]->gradient.norm()) * face.edge(i, j).norm();
    if (steepest > 0 &&
        std::abs(at_i - at_j) >
            (face.is_at_jump ? threshold::roughest_flow_edge_at_jumps : threshold::roughest_flow_edge) * steepest) {
      at_i = at_j = std::abs(at_i) < std::abs(at_j) ? at_i : at_j;
    }
    // Beside a source there is one slope only, and the node that has it may have taken it from a single corner.
    const double known =
        std::max(face.jets[i]->gradient.norm(), face.jets[j]->gradient.norm()) * face.edge(i, j).norm();
    if (steepest == 0 && cubic.curvature() == 0 && at_i > threshold::roughest_flow_edge * known) at_i = at_j = 0;
    cubic.set_edge(edge, at_i, at_j);
  }
  return cubic;
}

/// Turns a gradient until it has these slopes along the first edges of a face, without changing |S p| to first order.
template <std::size_t N>
Vec<3> with_slopes(const Face<N>& face, const Vec<N - 1>& slopes, const ControlFrame& frame, double width,
                   const Vec<3>& gradient) {
  const Vec<3> motion = frame.divided(frame.velocity() * (frame.velocity() * gradient)).normalized();
  Mat<3, N - 1> edges = Mat<3, N - 1>::Zero();
  Vec<N - 1> mismatch = Vec<N - 1>::Zero();
  for (std::size_t i = 1; i < face.count; ++i) {
    edges.col(i - 1) = frame.divided(face.edge(0, i));
    mismatch[i - 1] = slopes[i - 1] - gradient.dot(face.edge(0, i));
  }
  const Mat<3, N - 1> across = edges - motion * (motion.transpose() * edges);
  const Mat<N - 1> gram =
      across.transpose() * across + threshold::grazing_damping * width * width * Mat<N - 1>::Identity();
  return gradient + frame.divided(across * (gram.inverse() * mismatch));
}

/// The same without an estimate to start from, on a whole facet: the eikonal equation gives the slope across it.
template <std::size_t N>
std::optional<Vec<3>> from_slopes(const Face<N>& face, const Vec<N - 1>& slopes, const Mat<3>& velocity,
                                  const Vec<3>& incoming) {
  Mat<3, N - 2> edges;
  for (std::size_t i = 1; i + 1 < N; ++i) edges.col(i - 1) = face.edge(0, i);
  const Mat<N - 2> inverse = (edges.transpose() * edges).inverse();
  const Vec<3> motion = velocity * (velocity * incoming);
  const Vec<3> normal = motion - edges * (inverse * (edges.transpose() * motion));
  return refracted(velocity, edges * (inverse * slopes.template head<N - 2>()), normal);
}

/// Where two fronts meet on a face, the lowest of the corners' tangent planes.
template <std::size_t N>
std::optional<Jet> across_shock(const Face<N>& face, const ControlFrame& frame) {
  const Corners<N>& controls = face.controls;
  bool meet = false;
  for (std::size_t edge = 0; edge < edge_count(face.count); ++edge) {
    const auto [i, j] = simplex_edges[edge];
    meet = meet || (face.has_gradient[i] && face.has_gradient[j] &&
                    fronts_meet(controls[i].normalized(), controls[j].normalized(), frame.divided(face.edge(i, j))));
  }
  if (!meet) return std::nullopt;
  Jet lowest;
  for (std::size_t i = 0; i < face.count; ++i) {
    if (!face.has_gradient[i]) continue;
    // No plane may pass below another corner, or a front that is not resolved would get ahead of itself.
    double u = 0;
    for (std::size_t j = 0; j < face.count; ++j) {
      u += face.weights[j] * std::max(face.jets[j]->u, face.jets[i]->u + face.jets[i]->gradient.dot(face.edge(i, j)));
    }
    if (u >= lowest.u) continue;
    lowest = *face.jets[i];
    lowest.u = u;
    lowest.gradient = frame.gradient(controls[i]);
  }
  return lowest;
}

}  // namespace

Vec<3> sheet_normal(const Mesh& mesh, Index cell, const SourcePiece& sheet) {
  const Vec<3> first = to_vec(sheet.corners[0]);
  const Vec<3> other = sheet.count == 2 ? to_vec(cell_normal(mesh, cell)) : to_vec(sheet.corners[2]) - first;
  return (to_vec(sheet.corners[1]) - first).cross(other).normalized();
}

template <std::size_t N>
FlowField<N>::FlowField(std::shared_ptr<const RayMedium<N>> rays, const Discretisation& discretisation,
                        const InitialFront& initial)
    : rays_(std::move(rays)),
      initial_(initial),
      is_second_order_(discretisation.options.scheme == Scheme::second_order),
      lacks_rank_(discretisation.lacks_rank),
      jets_(large_array<Jet>(discretisation.mesh.node_count())) {
  for (const SourcePiece& piece : initial.pieces()) {
    if (piece.count != N - 1) continue;
    for (const Index cell : piece.hosts) {
      std::vector<const SourcePiece*>& sheets = sheets_[cell];
      if (sheets.empty() || sheets.back() != &piece) sheets.push_back(&piece);
    }
  }
}

template <std::size_t N>
std::span<const SourcePiece* const> FlowField<N>::sheets_in(Index cell) const {
  const auto found = sheets_.find(cell);
  return found == sheets_.end() ? std::span<const SourcePiece* const>{} : found->second;
}

template <std::size_t N>
bool FlowField<N>::holds_in(const Jet& jet, Index cell, int corner) const {
  if (jet.cell == no_index || jet.gradient.isZero(0)) return false;
  const SampledMedium& medium = rays_->medium();
  const Index node = rays_->mesh().cell(cell)[corner];
  if (medium.has_one_sample_at(node)) return true;
  return medium.velocities().contrast(medium.sample_at(jet.cell, node), medium.sample(cell, corner)) <
         (rays_->mesh().is_surface() ? threshold::continuing_contrast_on_surfaces : threshold::continuing_contrast);
}

template <std::size_t N>
bool FlowField<N>::is_whole(Index cell, const Scalars<N>& weights) const {
  const Mesh& mesh = rays_->mesh();
  const auto nodes = mesh.cell(cell);
  for (std::size_t edge = 0; edge < N * (N - 1) / 2; ++edge) {
    const auto [i, j] = simplex_edges[edge];
    if (weights[i] == 0 || weights[j] == 0) continue;
    if (!initial_.may_interpolate(nodes[i], nodes[j])) return false;
    for (const SourcePiece* sheet : sheets_in(cell)) {
      const Vec<3> normal = sheet_normal(mesh, cell, *sheet);
      const auto height = [&](int k) { return normal.dot(to_vec(mesh.point(nodes[k])) - to_vec(sheet->corners[0])); };
      const double rounding = threshold::rounding_weight * distance(mesh.point(nodes[i]), mesh.point(nodes[j]));
      if (std::min(height(i), height(j)) < -rounding && std::max(height(i), height(j)) > rounding) return false;
    }
  }
  return true;
}

template <std::size_t N>
Jet FlowField<N>::data_at(const Location& place) const {
  Jet data{.u = 0};
  Scalars<N> weights{};
  for (std::size_t k = 0; k < N; ++k) {
    if (place.weights[k] < threshold::rounding_weight) continue;
    const Jet& jet = jets_[rays_->mesh().cell(place.cell)[k]];
    if (jet.cell != no_index || jet.u == infinity ||
        initial_.seed_at(rays_->mesh().cell(place.cell)[k]).ray.gradient != Point{})
      return {};
    weights[k] = place.weights[k];
    data.u += weights[k] * jet.u;
    data.source = jet.source;
  }
  return is_whole(place.cell, weights) ? data : Jet{};
}

template <std::size_t N>
Jet FlowField<N>::interpolate(Index cell, const Scalars<N>& weights, const Vec<3>& incoming) const {
  const Mesh& mesh = rays_->mesh();
  const SampledMedium& medium = rays_->medium();
  const Face<N> face = face_at(*this, cell, weights);
  Jet result = *face.jets[std::ranges::max_element(face.weights) - face.weights.begin()];
  result.gradient = incoming;
  if (!is_second_order_) {
    result.u = 0;
    for (std::size_t i = 0; i < face.count; ++i) result.u += face.weights[i] * face.jets[i]->u;
    return result;
  }
  const ControlFrame frame(medium.velocity(cell, padded(weights)));
  if (const std::optional<Jet> front = across_shock(face, frame)) return *front;

  const Taylor<N> u = cubic_on(face).at(face.weights);
  // Along a direction without speed nothing bounds the slopes, and the cubic could dip without end.
  result.u = lacks_rank_ ? std::max(u.value, face.lowest) : u.value;
  // On a cone, the control times the distance from the centre is linear.
  Vec<3> control = Vec<3>::Zero();
  for (std::size_t i = 0; i < face.count; ++i) {
    if (face.has_gradient[i])
      control += face.weights[i] * (face.centre > -infinity ? face.jets[i]->u - face.centre : 1) * face.controls[i];
  }
  if (control.isZero(0) && face.count == N - 1) {
    if (const auto gradient = from_slopes(face, u.slope, frame.velocity(), incoming)) {
      result.gradient = *gradient;
      return result;
    }
  }
  double width = 0;
  const Vec<3> point = to_vec(point_at(mesh, cell, padded(weights)));
  for (const Index node : mesh.cell(cell))
    width = std::max(width, frame.divided(to_vec(mesh.point(node)) - point).norm());
  result.gradient = with_slopes(face, u.slope, frame, width, control.isZero(0) ? incoming : frame.gradient(control));
  return result;
}

template <std::size_t N>
std::optional<Cubic<N>> FlowField<N>::cubic_in(Index cell) const {
  Scalars<N> weights;
  weights.fill(1.0 / N);
  const Face<N> face = face_at(*this, cell, weights);
  if (!is_second_order_ || across_shock(face, ControlFrame(rays_->medium().centre_velocity(cell)))) return std::nullopt;
  // A corner on a source has no control, but belongs to another front if it lies well below this one's tangent.
  for (std::size_t i = 0; i < N; ++i) {
    for (std::size_t j = 0; j < N && face.has_gradient[i]; ++j) {
      const double slope = face.jets[i]->gradient.dot(face.edge(i, j));
      const double steepest = face.jets[i]->gradient.norm() * face.edge(i, j).norm();
      if (!face.has_gradient[j] && face.jets[i]->u + slope - face.jets[j]->u > threshold::shock_concavity * steepest)
        return std::nullopt;
    }
  }
  return cubic_on(face);
}

template class FlowField<3>;
template class FlowField<4>;

}  // namespace eikomesh
