#include "eikomesh/medium/sampled_medium.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/mesh/large_array.h"
#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

/// How far towards the centroid a corner is sampled, where the value at the node may belong to another cell.
constexpr double inset = 1e-4;

/// So many places are evaluated at a time, so that their values stay in the cache.
constexpr Index sites_per_batch = 4096;

/// `site(i)` gives a cell and a point in it.
template <typename Site>
Velocities evaluate_sites(Coefficients& coefficients, Index count, const Site& site, bool tolerant) {
  Velocities velocities(coefficients.is_isotropic());
  velocities.reserve(count);
  std::vector<Index> cells;
  std::vector<Point> points;
  for (Index first = 0; first < count; first += sites_per_batch) {
    cells.resize(std::min(sites_per_batch, count - first));
    points.resize(cells.size());
    for (Index i = 0; i < std::ssize(cells); ++i) std::tie(cells[i], points[i]) = site(first + i);
    coefficients.evaluate(cells, points, tolerant, velocities);
  }
  return velocities;
}

/// Returns f / speed at the centroids. `take(first, centres)` gets the velocities there, a run of cells at a time;
/// for a uniform medium, only those of the first cell.
template <typename Take>
std::vector<double> sample_centres(const Mesh& mesh, Coefficients& coefficients, const Take& take) {
  std::vector<double> slowness;
  reserve_large(slowness, mesh.cell_count());
  Velocities centres(coefficients.is_isotropic());
  std::vector<Index> cells;
  std::vector<Point> points;
  const Index count = coefficients.is_uniform() ? 1 : mesh.cell_count();
  for (Index first = 0; first < count; first += sites_per_batch) {
    cells.resize(std::min(sites_per_batch, count - first));
    std::iota(cells.begin(), cells.end(), first);
    points.resize(cells.size());
    centroids(mesh, first, points);
    centres.resize(0);
    coefficients.evaluate(cells, points, false, centres, &slowness);
    take(first, centres);
  }
  slowness.resize(mesh.cell_count(), slowness.front());
  return slowness;
}

/// Whether the value at the centroid is near enough to the mean of the corners' for the cell to hold no jump.
/// A jump moves it by at least a quarter of their spread. So does a smooth extremum, but by little of the value itself.
bool is_near_mean(double miss, double spread, double size) { return miss <= 0.2 * spread + 5e-3 * size; }

template <int Corners>
inline bool speeds_look_linear(std::span<const double> speeds, const Index* samples, double centre) {
  double sum = speeds[samples[0]];
  double low = sum;
  double high = sum;
  for (int k = 1; k < Corners; ++k) {
    sum += speeds[samples[k]];
    low = std::min(low, speeds[samples[k]]);
    high = std::max(high, speeds[samples[k]]);
  }
  return is_near_mean(std::abs(sum * (1.0 / Corners) - centre), high - low, centre);
}

bool matrices_look_linear(const Velocities& corners, std::span<const Index> samples, const Mat<3>& centre) {
  Mat<3> sum = Mat<3>::Zero();
  Mat<3> low = corners.matrix(samples[0]);
  Mat<3> high = low;
  for (const Index sample : samples) {
    const Mat<3> value = corners.matrix(sample);
    sum += value;
    low = low.cwiseMin(value);
    high = high.cwiseMax(value);
  }
  return sum.allFinite() && is_near_mean((sum / samples.size() - centre).cwiseAbs().maxCoeff(), (high - low).maxCoeff(),
                                         centre.diagonal().maxCoeff());
}

inline bool looks_linear(const Velocities& corners, std::span<const Index> samples, const Velocities& centres,
                         Index centre) {
  if (!corners.is_isotropic()) return matrices_look_linear(corners, samples, centres.matrix(centre));
  return samples.size() == 3 ? speeds_look_linear<3>(corners.speeds(), samples.data(), centres.speed(centre))
                             : speeds_look_linear<4>(corners.speeds(), samples.data(), centres.speed(centre));
}

/// For a run of cells in an isotropic medium, with no obstacle.
bool all_look_linear(const Mesh& mesh, const Velocities& nodes, Index first, const Velocities& centres) {
  const auto all_with = [&](auto corners) {
    const Index* cell = mesh.cell(first).data();
    for (const double centre : centres.speeds()) {
      if (!(centre > 0 && speeds_look_linear<corners>(nodes.speeds(), cell, centre))) return false;
      cell += corners;
    }
    return true;
  };
  return mesh.dimension() == 2 ? all_with(std::integral_constant<int, 3>{})
                               : all_with(std::integral_constant<int, 4>{});
}

/// The nodes at which the mesh's labels allow for a jump.
std::vector<bool> nodes_on_declared_jumps(const Mesh& mesh, std::vector<bool> marked) {
  for (const Index node : mesh.labels().interface_facets) marked[node] = true;
  const std::vector<int>& regions = mesh.labels().regions;
  if (std::adjacent_find(regions.begin(), regions.end(), std::not_equal_to{}) == regions.end()) return marked;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    const auto cells = mesh.topology().cells_at(node);
    if (std::ranges::any_of(cells, [&](Index cell) { return regions[cell] != regions[cells[0]]; })) marked[node] = true;
  }
  return marked;
}

}  // namespace

SampledMedium::SampledMedium(const Mesh& mesh, Coefficients& coefficients, Warnings& warnings)
    : mesh_(mesh), corners_(mesh.nodes_per_cell()), velocities_(coefficients.is_isotropic()) {
  if (coefficients.varies_in_cells()) {
    layout_ = Layout::by_corner;
    sample_corners(coefficients, warnings);
    return;
  }
  layout_ = coefficients.is_uniform() ? Layout::uniform : Layout::by_cell;
  velocities_.reserve(is_uniform() ? 1 : mesh.cell_count());
  cell_slowness_ =
      sample_centres(mesh, coefficients, [&](Index, const Velocities& centres) { velocities_.append(centres); });
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (velocities_.magnitude(sample(cell, 0)) == 0) block(cell);
  }
}

void SampledMedium::block(Index cell) {
  blocked_.resize(mesh_.cell_count(), false);
  blocked_[cell] = true;
}

std::vector<Index> SampledMedium::sample_nodes(Coefficients& coefficients) {
  const Topology& topology = mesh_.topology();
  const auto at_node = [&](Index node) {
    const auto cells = topology.cells_at(node);
    return cells.empty() ? std::pair(0, centroid(mesh_, 0)) : std::pair(cells[0], mesh_.point(node));
  };
  node_samples_ = mesh_.node_count();
  velocities_ = evaluate_sites(coefficients, node_samples_, at_node, true);
  std::vector<bool> suspect = nodes_on_declared_jumps(mesh_, on_cut_);
  std::vector<Index> cells;
  for (Index node = 0; node < node_samples_; ++node) {
    if (!is_marked(suspect, node) && velocities_.magnitude(node) > 0) continue;
    cells.insert(cells.end(), topology.cells_at(node).begin(), topology.cells_at(node).end());
  }
  std::ranges::sort(cells);
  cells.erase(std::unique(cells.begin(), cells.end()), cells.end());
  return cells;
}

void SampledMedium::sample_corners(Coefficients& coefficients, Warnings& warnings) {
  corner_samples_ = mesh_.cells();
  is_split_.assign(mesh_.node_count(), false);
  on_cut_ = nodes_on_cut(mesh_);
  const bool all_jump = coefficients.varies_by_cell();
  const std::vector<Index> jumps = all_jump ? std::vector<Index>{} : sample_nodes(coefficients);
  auto next_jump = jumps.begin();

  std::vector<Index> apart;  // Cells that cannot share the values at their nodes.
  Velocities their_centres(is_isotropic());
  cell_slowness_ = sample_centres(mesh_, coefficients, [&](Index first, const Velocities& centres) {
    const Index count = centres.size();
    const bool any_jump = all_jump || (next_jump != jumps.end() && *next_jump < first + count);
    if (is_isotropic() && !any_jump && all_look_linear(mesh_, velocities_, first, centres)) return;
    for (Index i = 0; i < count; ++i) {
      const Index cell = first + i;
      const bool stops = centres.magnitude(i) == 0;
      const bool is_listed = next_jump != jumps.end() && *next_jump == cell;
      if (is_listed) ++next_jump;
      if (!stops && !all_jump && !is_listed && looks_linear(velocities_, mesh_.cell(cell), centres, i)) continue;
      if (stops) block(cell);
      apart.push_back(cell);
      their_centres.append(centres.matrix(i));
    }
  });
  if (!apart.empty()) sample_inside(coefficients, their_centres, apart, warnings);
}

void SampledMedium::sample_inside(Coefficients& coefficients, const Velocities& centres, std::span<const Index> cells,
                                  Warnings& warnings) {
  own_corner_samples_.assign(mesh_.cells().begin(), mesh_.cells().end());
  corner_samples_ = own_corner_samples_;
  const auto near_corner = [&](Index i) {
    const Index cell = cells[i / corners_];
    return std::pair(cell, between(mesh_.point(mesh_.cell(cell)[i % corners_]), centroid(mesh_, cell), inset));
  };
  const Velocities inside =
      evaluate_sites(coefficients, static_cast<Index>(cells.size()) * corners_, near_corner, false);

  Index thin_obstacle = no_index;
  for (Index i = 0; i < std::ssize(cells); ++i) {
    const Index cell = cells[i];
    const std::array<Index, 4> near{i * corners_, i * corners_ + 1, i * corners_ + 2, i * corners_ + 3};
    const bool linear = looks_linear(inside, std::span(near).first(corners_), centres, i);
    bool stops_at_a_corner = false;
    for (int k = 0; k < corners_; ++k) {
      if (linear || k == 0) {
        const Mat<3> centre = centres.matrix(i);
        velocities_.append(linear ? Mat<3>(centre + (inside.matrix(near[k]) - centre) / (1 - inset)) : centre);
      }
      own_corner_samples_[cell * corners_ + k] = velocities_.size() - 1;
      const Index node = mesh_.cell(cell)[k];
      is_split_[node] = true;
      // No path reaches a node where all speeds vanish, even if they only tend to zero there.
      const bool vanishes = node < node_samples_ && !on_cut_[node] && velocities_.magnitude(node) == 0;
      stops_at_a_corner |= inside.magnitude(near[k]) <= (vanishes ? 10 * inset * centres.magnitude(i) : 0);
    }
    if (is_blocked(cell) && !stops_at_a_corner && !coefficients.varies_by_cell()) thin_obstacle = cell;
    if (stops_at_a_corner) block(cell);
  }
  if (thin_obstacle != no_index) {
    warnings.push_back(message("an obstacle near ", centroid(mesh_, thin_obstacle),
                               " is thinner than the cells, so paths may pass through it; declare its sides as "
                               "interfaces or refine the mesh"));
  }
}

Index SampledMedium::sample_at(Index cell, Index node) const {
  const auto nodes = mesh_.cell(cell);
  return sample(cell, static_cast<int>(std::ranges::find(nodes, node) - nodes.begin()));
}

Index SampledMedium::node_sample(Index node) const {
  Index fastest = no_index;
  for (const Index cell : mesh_.topology().cells_at(node)) {
    if (is_blocked(cell)) continue;
    if (node < node_samples_ && !on_cut_[node] && velocities_.magnitude(node) > 0) return node;
    const Index candidate = sample_at(cell, node);
    if (fastest == no_index || velocities_.magnitude(candidate) > velocities_.magnitude(fastest)) fastest = candidate;
  }
  return fastest;
}

Mat<3> SampledMedium::velocity(Index cell, const Weights& weights) const {
  if (is_constant_in_cells()) return velocities_.matrix(sample(cell, 0));
  Mat<3> sum = Mat<3>::Zero();
  for (int k = 0; k < corners_; ++k) sum += weights[k] * velocities_.matrix(sample(cell, k));
  return sum;
}

Mat<3> SampledMedium::centre_velocity(Index cell) const {
  const double share = 1.0 / corners_;
  return velocity(cell, {share, share, share, share});
}

std::vector<double> cell_slowness(const Mesh& mesh, const Medium& medium) {
  Coefficients coefficients(mesh, {.f = medium.f, .speed = medium.speed});
  return sample_centres(mesh, coefficients, [](Index, const Velocities&) {});
}

}  // namespace eikomesh
