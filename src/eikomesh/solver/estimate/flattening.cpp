#include "eikomesh/solver/estimate/flattening.h"

#include <Eigen/Geometry>
#include <numeric>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/thresholds.h"

namespace eikomesh {
namespace {

/// The mean over a simplex of a quadratic that vanishes at its corners, over the mean at the middles of its edges.
double bulge_share(std::size_t corners) { return 2.0 * (corners - 1) / (corners + 1); }

Vec<3> gradient_in(const Mesh& mesh, Index cell, const std::function<double(Index node)>& value) {
  Weights values{};
  std::ranges::transform(mesh.cell(cell), values.begin(), value);
  return to_vec(linear_gradient(mesh, cell, values));
}

std::vector<Index> cells_with(const Mesh& mesh, std::span<const Index> nodes) {
  std::vector<Index> cells;
  for (const Index cell : mesh.topology().cells_at(nodes[0])) {
    if (std::ranges::all_of(nodes, [&](Index node) { return corner_of(mesh, cell, node) < mesh.nodes_per_cell(); }))
      cells.push_back(cell);
  }
  return cells;
}

/// Averages what several edges or pieces say of each node.
class NodeMeans {
 public:
  void add(Index node, double value) {
    if (std::isfinite(value)) entries_.emplace_back(node, value);
  }

  void add_to(std::vector<double>& errors) {
    std::ranges::sort(entries_);
    for (std::size_t first = 0, last = 0; first < entries_.size(); first = last) {
      double sum = 0;
      for (; last < entries_.size() && entries_[last].first == entries_[first].first; ++last)
        sum += entries_[last].second;
      errors[entries_[first].first] += sum / static_cast<double>(last - first);
    }
  }

 private:
  std::vector<std::pair<Index, double>> entries_;
};

/// The edges of a source that is made of the mesh's own simplices.
void note_prescribed(const Mesh& mesh, const Solution& solution, const Source& source, std::span<const Chord> chords,
                     NodeMeans& means) {
  const auto& simplices = std::get<Source::Simplices>(source.shape);
  const std::size_t size = simplices.dimension + 1;
  std::vector<Index> ends;
  std::vector<Index> cells;
  std::vector<Point> middles;
  for (std::size_t i = 0; i < simplices.nodes.size() && simplices.dimension < mesh.dimension(); ++i) {
    for (std::size_t j = i - i % size; j < i; ++j) {
      const std::array edge{simplices.nodes[i], simplices.nodes[j]};
      std::vector<Index> around = edge[0] == edge[1] ? std::vector<Index>{} : cells_with(mesh, edge);
      std::erase_if(around, [&](Index cell) { return solution.reader->discretisation().medium.is_blocked(cell); });
      if (around.empty()) continue;
      ends.insert(ends.end(), edge.begin(), edge.end());
      cells.push_back(around[0]);
      const Point middle = between(mesh.point(edge[0]), mesh.point(edge[1]), 0.5);
      middles.push_back(to_point(to_vec(middle) + to_vec(sagitta_of(chords, edge[0], edge[1]))));
    }
  }
  const std::vector<double> at_ends = source.g.at_nodes(mesh, ends);
  std::vector<double> at_middles(middles.size());
  source.g.evaluate(mesh, cells, middles, at_middles);
  // The data on a reflector are the incident wave's nodes, which knows better between them.
  for (std::size_t edge = 0; solution.incident && edge < cells.size(); ++edge) {
    const Location middle{cells[edge], barycentric_weights(mesh, cells[edge], middles[edge])};
    at_middles[edge] = solution.incident->reader->value(*solution.incident, middle);
  }
  for (std::size_t edge = 0; edge < cells.size(); ++edge) {
    const Index a = ends[2 * edge];
    const Index b = ends[2 * edge + 1];
    const Vec<3> gradient = gradient_in(mesh, cells[edge], [&](Index node) { return solution.u[node]; });
    const double at_middle = (at_ends[2 * edge] + at_ends[2 * edge + 1]) / 2 - at_middles[edge] +
                             gradient.dot(to_vec(sagitta_of(chords, a, b)));
    for (const Index node : {a, b}) means.add(node, bulge_share(size) * at_middle);
  }
}

/// The pieces of a polyline or a level set, which pass through the cells.
void note_pieces(const Discretisation& discretisation, const Source& source, std::span<const SourcePiece* const> pieces,
                 NodeMeans& means) {
  const Mesh& mesh = discretisation.mesh;
  std::vector<Index> cells;
  std::vector<Point> centres;
  std::vector<Index> nodes;
  for (const SourcePiece* piece : pieces) {
    cells.push_back(piece->hosts[0]);
    const Point middle = between(piece->corners[0], piece->corners[1], 0.5);
    centres.push_back(piece->count == 2 ? middle : between(middle, piece->corners[2], 1.0 / 3));
    std::ranges::copy(mesh.cell(cells.back()), std::back_inserter(nodes));
  }
  std::vector<double> g(cells.size());
  source.g.evaluate(mesh, cells, centres, g);
  std::vector<double> heights(cells.size(), 0);
  std::vector<double> levels(nodes.size(), 0);
  if (const auto* zeros = std::get_if<Source::ZeroSet>(&source.shape)) {
    zeros->level_set.evaluate(mesh, cells, centres, heights);
    levels = zeros->level_set.at_nodes(mesh, nodes);
  }
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const SourcePiece& piece = *pieces[i];
    const double* level = &levels[i * mesh.nodes_per_cell()];
    const Vec<3> rise = gradient_in(mesh, cells[i], [&](Index node) { return level[corner_of(mesh, cells[i], node)]; });
    const double delay =
        heights[i] == 0 ? 0 : heights[i] / (discretisation.medium.centre_velocity(cells[i]) * rise).norm();
    const double chord = std::accumulate(piece.g.begin(), piece.g.begin() + piece.count, 0.0) / piece.count;
    // g is right at a piece's corners, but they lie as far off the level set as its centre does.
    const double of_data = (chord - g[i]) * piece.count / (piece.count + 1);
    for (int k = 0; k < mesh.nodes_per_cell(); ++k)
      means.add(mesh.cell(cells[i])[k], of_data - (level[k] < 0 ? -delay : delay));
  }
}

/// A chord is shorter than its arc, which matters where the wall bulges into the mesh and the path runs along it.
void note_creeping(const Discretisation& discretisation, const Solution& solution, const Chord& chord,
                   NodeMeans& means) {
  const Mesh& mesh = discretisation.mesh;
  auto [from, to] = chord.ends;
  if (solution.u[to] < solution.u[from]) std::swap(from, to);
  const Vec<3> edge = to_vec(mesh.point(to)) - to_vec(mesh.point(from));
  const Point on_arc = to_point(to_vec(mesh.point(from)) + edge / 2 + to_vec(chord.sagitta));
  for (const Index cell : cells_with(mesh, chord.ends)) {
    const Weights weights = barycentric_weights(mesh, cell, on_arc);
    if (discretisation.medium.is_blocked(cell) || std::ranges::min(weights) < 0) continue;
    const Mat<3> velocity = discretisation.medium.centre_velocity(cell);
    const double rise = solution.u[to] - solution.u[from] - discretisation.medium.centre_cost(cell).one_form.dot(edge);
    const double cost = step_cost(velocity, edge);
    if (!(rise > threshold::creeping_alignment * cost)) return;
    return means.add(to, -8.0 / 3 * rise * std::pow(step_cost(velocity, to_vec(chord.sagitta)) / cost, 2));
  }
}

}  // namespace

void add_interface_residuals(const Mesh& mesh, const Solution& solution, std::span<const Chord> chords,
                             std::span<CellResidual> residuals) {
  const std::span<const Index> facets = mesh.labels().interface_facets;
  const std::size_t size = mesh.dimension();
  const auto u = [&](Index node) { return solution.u[node]; };
  for (std::size_t first = 0; first < facets.size() && !chords.empty(); first += size) {
    const auto facet = facets.subspan(first, size);
    Vec<3> sagitta = Vec<3>::Zero();
    for (std::size_t edge = 0; edge < edge_count(size); ++edge)
      sagitta += to_vec(sagitta_of(chords, facet[simplex_edges[edge][0]], facet[simplex_edges[edge][1]]));
    sagitta *= bulge_share(size) / edge_count(size);
    const std::vector<Index> cells = cells_with(mesh, facet);
    if (cells.size() != 2 || residuals[cells[0]].is_empty() || residuals[cells[1]].is_empty()) continue;
    for (const int side : {0, 1}) {
      CellResidual& residual = residuals[cells[side]];
      double inflow = 0;
      for (const Index node : facet) inflow -= size * residual.flux[corner_of(mesh, cells[side], node)];
      const Vec<3> jump = gradient_in(mesh, cells[side], u) - gradient_in(mesh, cells[1 - side], u);
      residual.of_data += std::max(inflow, 0.0) * sagitta.dot(jump);
    }
  }
}

std::vector<double> flattening_errors(const Interpolant& interpolant, const Solution& solution,
                                      std::span<const Chord> chords) {
  const Discretisation& discretisation = interpolant.discretisation();
  const InitialFront& initial = interpolant.initial();
  std::vector<std::vector<const SourcePiece*>> pieces(initial.sources().size());
  for (const SourcePiece& piece : initial.pieces()) {
    if (piece.count > 1) pieces[initial.listed_source(piece.source)].push_back(&piece);
  }
  NodeMeans means;
  for (std::size_t number = 0; number < pieces.size(); ++number) {
    const Source& source = initial.sources()[number];
    if (std::holds_alternative<Source::Simplices>(source.shape)) {
      note_prescribed(discretisation.mesh, solution, source, chords, means);
    } else if (!pieces[number].empty()) {
      note_pieces(discretisation, source, pieces[number], means);
    }
  }
  // Where the fast direction turns with the wall, as it does along Sigma_0, a chord is no shortcut.
  const std::vector<bool> on_cut = nodes_on_cut(discretisation.mesh);
  for (const Chord& chord : chords) {
    if (discretisation.follows_flow || on_cut[chord.ends[0]]) continue;
    if (discretisation.is_on_wall(chord.ends[0]) && discretisation.is_on_wall(chord.ends[1]))
      note_creeping(discretisation, solution, chord, means);
  }
  std::vector<double> errors(solution.u.size(), 0);
  means.add_to(errors);
  return errors;
}

double straightening_error(const Interpolant& interpolant, const Solution& solution, Index node) {
  const Mesh& mesh = interpolant.discretisation().mesh;
  const SampledMedium& medium = interpolant.discretisation().medium;
  if (medium.is_constant_in_cells()) return 0;
  const Arrival ray = interpolant.initial().seed_at(node).ray;
  const double cost = solution.u[node] - interpolant.initial().origin_time(ray.source);
  if (solution.u[node] != ray.u || !(cost > 0 && cost < infinity)) return 0;
  const Vec<3> line = to_vec(mesh.point(node)) - to_vec(interpolant.initial().origin(ray.source));
  const auto cells = mesh.topology().cells_at(node);
  Vec<3> slowing = Vec<3>::Zero();
  for (const Index cell : cells) {
    slowing +=
        gradient_in(mesh, cell,
                    [&](Index corner) {
                      return std::log(step_cost(medium.velocities().matrix(medium.sample_at(cell, corner)), line));
                    }) /
        cells.size();
  }
  // The ray's curvature, when lengths are costs. An arc that turns by an angle is shorter by a 24th of its square.
  const Mat<3> velocity = medium.centre_velocity(cells[0]);
  const double curvature = (velocity * slowing).cross((slowness_matrix(velocity) * line).normalized()).norm();
  return std::isfinite(curvature) ? cost * std::pow(std::min(curvature * cost, 1.0), 2) / 24 : 0;
}

}  // namespace eikomesh
