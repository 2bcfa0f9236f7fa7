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

/// Evaluates at `count` places, in batches that stay in the cache. `site(i)` gives a cell and a point in it.
template <typename Site>
void evaluate_sites(Coefficients& coefficients, Index count, const Site& site, bool tolerant, Velocities& velocities,
                    std::vector<double>* slowness = nullptr) {
  constexpr Index batch = 4096;
  std::vector<Index> cells;
  std::vector<Point> points;
  velocities.reserve(velocities.size() + count);
  for (Index first = 0; first < count; first += batch) {
    cells.resize(std::min(batch, count - first));
    points.resize(cells.size());
    for (Index i = 0; i < std::ssize(cells); ++i) std::tie(cells[i], points[i]) = site(first + i);
    coefficients.evaluate(cells, points, tolerant, velocities, slowness);
  }
}

Velocities sample_centres(const Mesh& mesh, Coefficients& coefficients, std::vector<double>& slowness) {
  Velocities centres(coefficients.is_isotropic());
  reserve_large(slowness, mesh.cell_count());
  const auto centre = [&](Index cell) { return std::pair(cell, centroid(mesh, cell)); };
  evaluate_sites(coefficients, coefficients.is_uniform() ? 1 : mesh.cell_count(), centre, false, centres, &slowness);
  slowness.resize(mesh.cell_count(), slowness.front());
  return centres;
}

/// Whether the value at the centroid is near enough to the mean of the corners' for the cell to hold no jump.
/// A jump moves it by at least a quarter of their spread. So does a smooth extremum, but by little of the value itself.
bool looks_linear(const Velocities& corners, std::span<const Index> samples, const Velocities& centres, Index cell) {
  const auto is_near = [](double miss, double spread, double size) { return miss <= 0.2 * spread + 5e-3 * size; };
  if (corners.is_isotropic()) {
    double sum = 0;
    double low = infinity;
    double high = 0;
    for (const Index sample : samples) {
      sum += corners.speed(sample);
      low = std::min(low, corners.speed(sample));
      high = std::max(high, corners.speed(sample));
    }
    return is_near(std::abs(sum / samples.size() - centres.speed(cell)), high - low, centres.speed(cell));
  }
  Mat<3> sum = Mat<3>::Zero();
  Mat<3> low = corners.matrix(samples[0]);
  Mat<3> high = low;
  for (const Index sample : samples) {
    const Mat<3> value = corners.matrix(sample);
    sum += value;
    low = low.cwiseMin(value);
    high = high.cwiseMax(value);
  }
  return sum.allFinite() && is_near((sum / samples.size() - centres.matrix(cell)).cwiseAbs().maxCoeff(),
                                    (high - low).maxCoeff(), centres.magnitude(cell));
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
  Velocities centres = sample_centres(mesh, coefficients, cell_slowness_);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (centres.magnitude(coefficients.is_uniform() ? 0 : cell) == 0) block(cell);
  }
  if (coefficients.varies_in_cells()) {
    layout_ = Layout::by_corner;
    sample_corners(coefficients, centres, warnings);
  } else {
    layout_ = coefficients.is_uniform() ? Layout::uniform : Layout::by_cell;
    velocities_ = std::move(centres);
  }
}

void SampledMedium::block(Index cell) {
  blocked_.resize(mesh_.cell_count(), false);
  blocked_[cell] = true;
}

void SampledMedium::sample_corners(Coefficients& coefficients, const Velocities& centres, Warnings& warnings) {
  corner_samples_ = mesh_.cells();
  is_split_.assign(mesh_.node_count(), false);
  on_cut_.assign(mesh_.node_count(), false);
  for (const Index node : mesh_.labels().cut_facets) on_cut_[node] = true;

  std::vector<Index> apart;  // Cells that cannot share the values at their nodes.
  if (coefficients.varies_by_cell()) {
    apart.resize(mesh_.cell_count());
    std::iota(apart.begin(), apart.end(), 0);
  } else {
    const Topology& topology = mesh_.topology();
    const auto at_node = [&](Index node) {
      const auto cells = topology.cells_at(node);
      return cells.empty() ? std::pair(0, centroid(mesh_, 0)) : std::pair(cells[0], mesh_.point(node));
    };
    node_samples_ = mesh_.node_count();
    evaluate_sites(coefficients, node_samples_, at_node, true, velocities_);
    std::vector<bool> suspect = nodes_on_declared_jumps(mesh_, on_cut_);
    for (Index node = 0; node < node_samples_; ++node) {
      if (!(velocities_.magnitude(node) > 0)) suspect[node] = true;
    }
    for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
      const auto nodes = mesh_.cell(cell);
      if (is_blocked(cell) || std::ranges::any_of(nodes, [&](Index node) { return suspect[node]; }) ||
          !looks_linear(velocities_, nodes, centres, cell)) {
        apart.push_back(cell);
      }
    }
  }
  if (!apart.empty()) sample_inside(coefficients, centres, apart, warnings);
}

void SampledMedium::sample_inside(Coefficients& coefficients, const Velocities& centres, std::span<const Index> cells,
                                  Warnings& warnings) {
  own_corner_samples_.assign(mesh_.cells().begin(), mesh_.cells().end());
  corner_samples_ = own_corner_samples_;
  const auto near_corner = [&](Index i) {
    const Index cell = cells[i / corners_];
    return std::pair(cell, between(mesh_.point(mesh_.cell(cell)[i % corners_]), centroid(mesh_, cell), inset));
  };
  Velocities inside(is_isotropic());
  evaluate_sites(coefficients, static_cast<Index>(cells.size()) * corners_, near_corner, false, inside);

  Index thin_obstacle = no_index;
  for (Index i = 0; i < std::ssize(cells); ++i) {
    const Index cell = cells[i];
    const std::array<Index, 4> near{i * corners_, i * corners_ + 1, i * corners_ + 2, i * corners_ + 3};
    const bool linear = looks_linear(inside, std::span(near).first(corners_), centres, cell);
    bool stops_at_a_corner = false;
    for (int k = 0; k < corners_; ++k) {
      if (linear || k == 0) {
        const Mat<3> centre = centres.matrix(cell);
        velocities_.append(linear ? Mat<3>(centre + (inside.matrix(near[k]) - centre) / (1 - inset)) : centre);
      }
      own_corner_samples_[cell * corners_ + k] = velocities_.size() - 1;
      const Index node = mesh_.cell(cell)[k];
      is_split_[node] = true;
      // No path reaches a node where all speeds vanish, even if they only tend to zero there.
      const bool vanishes = node < node_samples_ && !on_cut_[node] && velocities_.magnitude(node) == 0;
      stops_at_a_corner |= inside.magnitude(near[k]) <= (vanishes ? 10 * inset * centres.magnitude(cell) : 0);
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
  std::vector<double> slowness;
  sample_centres(mesh, coefficients, slowness);
  return slowness;
}

}  // namespace eikomesh
