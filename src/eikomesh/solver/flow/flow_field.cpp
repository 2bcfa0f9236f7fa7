#include "eikomesh/solver/flow/flow_field.h"

#include "eikomesh/solver/flow/control.h"
#include "eikomesh/solver/marching/cubic.h"

namespace eikomesh {

namespace {

/// A gradient is used in a neighbouring cell if the velocities there differ by less than this. On a surface they
/// differ by the angle between the triangles.
constexpr double continuing_contrast = 0.02;
constexpr double continuing_contrast_on_surfaces = 0.3;

/// An edge says little about the gradient if it spans little across the ray, compared with its cell, when lengths are
/// costs. Under strong anisotropy most do. Below the root of this share its slope is heeded only in part.
constexpr double grazing_damping = 0.02;

/// Rays along Sigma_0 do not feel the slope across it, so nothing would mend a wrong one. Where the sags at an edge's
/// ends differ by more than this share of the most that u can rise along it, the smaller is taken for both.
constexpr double greatest_skew = 0.02;

/// The same at a node on Sigma_0 or an interface. Elsewhere so little would be mistaken for the front's own shape.
constexpr double greatest_skew_at_jumps = 1e-3;

/// The corners of a cell that have a weight.
template <std::size_t N>
struct Face {
  std::size_t count = 0;
  Scalars<N> weights{};
  std::array<const Jet*, N> jets{};
  std::array<bool, N> has_gradient{};
  bool is_at_jump = false;
  Corners<N> offsets;  ///< From the point.

  Vec<3> edge(std::size_t from, std::size_t to) const { return offsets[to] - offsets[from]; }
};

/// The Hermite cubic in (u - centre)^2, which is exact for a cone. An edge with one slope gets a parabola.
template <std::size_t N>
Cubic<N> cubic_on(const Face<N>& face, double centre) {
  Cubic<N> cubic{.base = -infinity};
  for (std::size_t i = 0; i < face.count; ++i) cubic.base = std::max(cubic.base, face.jets[i]->u);
  cubic.bend = cubic.base > centre ? 1 / (cubic.base - centre) : 0;
  Scalars<N> stretch{};
  for (std::size_t i = 0; i < face.count; ++i) {
    const double height = face.jets[i]->u - cubic.base;
    cubic.squares[i] = height + cubic.bend * height * height / 2;
    stretch[i] = 1 + cubic.bend * height;
  }
  // At the centre of a fan the square's slope is zero, whatever the gradient.
  const auto is_known = [&](std::size_t i) { return face.has_gradient[i] || face.jets[i]->u == centre; };
  const auto excess = [&](std::size_t from, std::size_t to) {
    return cubic.squares[to] - cubic.squares[from] - stretch[from] * face.jets[from]->gradient.dot(face.edge(from, to));
  };
  for (std::size_t edge = 0; edge < face.count * (face.count - 1) / 2; ++edge) {
    const auto [i, j] = simplex_edges[edge];
    const double rise = face.jets[j]->u - face.jets[i]->u;
    double at_i = is_known(i) ? excess(i, j) : is_known(j) ? excess(j, i) : cubic.bend * rise * rise / 2;
    double at_j = is_known(j) ? excess(j, i) : at_i;
    const double steepest =
        std::min(face.jets[i]->gradient.norm(), face.jets[j]->gradient.norm()) * face.edge(i, j).norm();
    if (steepest > 0 && std::abs(at_i - at_j) > (face.is_at_jump ? greatest_skew_at_jumps : greatest_skew) * steepest) {
      at_i = at_j = std::abs(at_i) < std::abs(at_j) ? at_i : at_j;
    }
    // Beside a source there is one slope only, and the node that has it may have taken it from a single corner.
    const double known =
        std::max(face.jets[i]->gradient.norm(), face.jets[j]->gradient.norm()) * face.edge(i, j).norm();
    if (steepest == 0 && cubic.bend == 0 && at_i > greatest_skew * known) at_i = at_j = 0;
    cubic.mean_sag[edge] = (at_i + at_j) / 2;
    cubic.skew[edge] = (at_i - at_j) / 2;
  }
  return cubic;
}

/// Turns a gradient until it has these slopes along the first edges of a face, without changing |S p| to first order.
template <std::size_t N>
Vec<3> with_slopes(const Face<N>& face, const Scalars<N - 1>& slopes, const ControlFrame& frame, double width,
                   const Vec<3>& gradient) {
  const Vec<3> motion = frame.divided(frame.velocity() * (frame.velocity() * gradient)).normalized();
  Mat<3, N - 1> edges = Mat<3, N - 1>::Zero();
  Vec<N - 1> mismatch = Vec<N - 1>::Zero();
  for (std::size_t i = 1; i < face.count; ++i) {
    edges.col(i - 1) = frame.divided(face.edge(0, i));
    mismatch[i - 1] = slopes[i - 1] - gradient.dot(face.edge(0, i));
  }
  const Mat<3, N - 1> across = edges - motion * (motion.transpose() * edges);
  const Mat<N - 1> gram = across.transpose() * across + grazing_damping * width * width * Mat<N - 1>::Identity();
  return gradient + frame.divided(across * (gram.inverse() * mismatch));
}

/// The same without an estimate to start from, on a whole facet: the eikonal equation gives the slope across it.
template <std::size_t N>
std::optional<Vec<3>> from_slopes(const Face<N>& face, const Scalars<N - 1>& slopes, const Mat<3>& velocity,
                                  const Vec<3>& incoming) {
  Mat<3, N - 2> edges;
  for (std::size_t i = 1; i + 1 < N; ++i) edges.col(i - 1) = face.edge(0, i);
  const Mat<N - 2> inverse = (edges.transpose() * edges).inverse();
  const Vec<3> motion = velocity * (velocity * incoming);
  const Vec<3> normal = motion - edges * (inverse * (edges.transpose() * motion));
  return refracted(velocity, edges * (inverse * Eigen::Map<const Vec<N - 2>>(slopes.data())), normal);
}

/// Where two fronts meet on a face, the lowest of the corners' tangent planes.
template <std::size_t N>
std::optional<Jet> across_shock(const Face<N>& face, const Corners<N>& controls, const ControlFrame& frame) {
  bool meet = false;
  for (std::size_t edge = 0; edge < face.count * (face.count - 1) / 2; ++edge) {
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
FlowField<N>::FlowField(std::shared_ptr<const RayMedium<N>> rays, const Setting& setting, const Start& start)
    : rays_(std::move(rays)),
      start_(start),
      is_second_order_(setting.options.scheme == Scheme::second_order),
      lacks_rank_(setting.lacks_rank),
      jets_(large_array<Jet>(setting.mesh.node_count())) {
  for (const SourcePiece& piece : start.pieces()) {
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
         (rays_->mesh().is_surface() ? continuing_contrast_on_surfaces : continuing_contrast);
}

template <std::size_t N>
bool FlowField<N>::is_whole(Index cell, const Scalars<N>& weights) const {
  const Mesh& mesh = rays_->mesh();
  const auto nodes = mesh.cell(cell);
  for (std::size_t edge = 0; edge < N * (N - 1) / 2; ++edge) {
    const auto [i, j] = simplex_edges[edge];
    if (weights[i] == 0 || weights[j] == 0) continue;
    if (!start_.joins(nodes[i], nodes[j])) return false;
    for (const SourcePiece* sheet : sheets_in(cell)) {
      const Vec<3> normal = sheet_normal(mesh, cell, *sheet);
      const auto height = [&](int k) { return normal.dot(to_vec(mesh.point(nodes[k])) - to_vec(sheet->corners[0])); };
      const double rounding = 1e-9 * distance(mesh.point(nodes[i]), mesh.point(nodes[j]));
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
    if (place.weights[k] < 1e-9) continue;
    const Jet& jet = jets_[rays_->mesh().cell(place.cell)[k]];
    if (jet.cell != no_index || jet.u == infinity ||
        start_.seed_at(rays_->mesh().cell(place.cell)[k]).ray.gradient != Point{})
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
  const Vec<3> point = to_vec(point_at(mesh, cell, padded(weights)));
  Face<N> face;
  Corners<N> controls;
  double lowest = infinity;
  double centre = -infinity;
  for (std::size_t k = 0; k < N; ++k) {
    if (weights[k] == 0) continue;
    const std::size_t i = face.count++;
    const Jet& jet = jets_[mesh.cell(cell)[k]];
    std::tie(face.weights[i], face.jets[i]) = std::pair(weights[k], &jet);
    face.has_gradient[i] = is_second_order_ && holds_in(jet, cell, k);
    face.is_at_jump = face.is_at_jump || !medium.has_one_sample_at(mesh.cell(cell)[k]);
    face.offsets[i] = to_vec(mesh.point(mesh.cell(cell)[k])) - point;
    controls[i] = ControlFrame::eased(medium.velocities().matrix(medium.sample(cell, k))) * jet.gradient;
    lowest = std::min(lowest, jet.u);
    centre = std::max(centre, jet.centre);
  }
  Jet result = *face.jets[std::ranges::max_element(face.weights) - face.weights.begin()];
  result.gradient = incoming;
  if (!is_second_order_) {
    result.u = 0;
    for (std::size_t i = 0; i < face.count; ++i) result.u += face.weights[i] * face.jets[i]->u;
    return result;
  }
  const ControlFrame frame(medium.velocity(cell, padded(weights)));
  if (const std::optional<Jet> front = across_shock(face, controls, frame)) return *front;

  centre = std::min(centre, lowest);
  const Expansion<N - 1> u = cubic_on(face, centre).at(face.weights);
  // Along a direction without speed nothing bounds the slopes, and the cubic could dip without end.
  result.u = lacks_rank_ ? std::max(u.value, lowest) : u.value;
  // On a cone, the control times the distance from the centre is linear.
  Vec<3> control = Vec<3>::Zero();
  for (std::size_t i = 0; i < face.count; ++i) {
    if (face.has_gradient[i])
      control += face.weights[i] * (centre > -infinity ? face.jets[i]->u - centre : 1) * controls[i];
  }
  if (control.isZero(0) && face.count == N - 1) {
    if (const auto gradient = from_slopes(face, u.slope, frame.velocity(), incoming)) {
      result.gradient = *gradient;
      return result;
    }
  }
  double width = 0;
  for (const Index node : mesh.cell(cell))
    width = std::max(width, frame.divided(to_vec(mesh.point(node)) - point).norm());
  result.gradient = with_slopes(face, u.slope, frame, width, control.isZero(0) ? incoming : frame.gradient(control));
  return result;
}

template class FlowField<3>;
template class FlowField<4>;

}  // namespace eikomesh
