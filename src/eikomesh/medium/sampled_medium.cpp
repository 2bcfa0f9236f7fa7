#include "eikomesh/medium/sampled_medium.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/medium/jumps.h"
#include "eikomesh/medium/sites.h"
#include "eikomesh/medium/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/large_array.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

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

/// What the value at a cell's centroid says of those at its corners.
enum class Course { linear, smooth, doubtful };

/// Whether the value at the centroid is near enough to the mean of the corners' for the cell to hold no jump.
bool is_near_mean(double miss, double spread, double size) {
  return miss <= threshold::smooth_miss_of_spread * spread + threshold::smooth_miss_of_size * size;
}

double largest_entry(double velocity) { return std::abs(velocity); }
double largest_entry(const Mat<3>& velocity) { return velocity.cwiseAbs().maxCoeff<Eigen::PropagateNaN>(); }

template <std::size_t N, typename Velocity>
Course course_of(const Velocities& values, const Index* samples, const Velocity& centre) {
  std::array<Velocity, N> corners;
  Scalars<N> middle;
  for (std::size_t k = 0; k < N; ++k)
    std::tie(corners[k], middle[k]) = std::pair(values.get<Velocity>(samples[k]), 1.0 / N);
  const double size = largest_entry(centre);
  const double miss = largest_entry(Velocity(blend(corners, middle) - centre));
  if (miss <= threshold::rounding_miss * size) return Course::linear;
  double spread = 0;
  for (std::size_t edge = 0; edge < N * (N - 1) / 2; ++edge) {
    spread =
        std::max(spread, largest_entry(Velocity(corners[simplex_edges[edge][0]] - corners[simplex_edges[edge][1]])));
  }
  if (is_near_mean(miss, spread, size)) return Course::smooth;
  // A linear slowness may be too steep for that test. Its samples inside a cell are off by about
  // `threshold::corner_inset`.
  const Velocity harmonic = CellVelocity<N, Velocity>::through(corners, true).at(middle);
  return largest_entry(Velocity(harmonic - centre)) <= 10 * threshold::corner_inset * size ? Course::smooth
                                                                                           : Course::doubtful;
}

/// For a run of cells in an isotropic medium, with no obstacle. It is the common case, and quick.
template <int Corners>
bool all_are_linear(const Mesh& mesh, std::span<const double> speeds, Index first, const Velocities& centres) {
  const Index* cell = mesh.cell(first).data();
  for (const double centre : centres.speeds()) {
    double sum = 0;
    for (int k = 0; k < Corners; ++k) sum += speeds[*cell++];
    if (!(std::abs(sum * (1.0 / Corners) - centre) < threshold::rounding_miss * centre)) return false;
  }
  return true;
}

Course course_in(const SampledMedium& medium, const Velocities& values, const Index* samples, const Velocities& centres,
                 Index centre) {
  return medium.with_types(
      [&]<std::size_t N, typename Velocity>() { return course_of<N>(values, samples, centres.get<Velocity>(centre)); });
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
    : mesh_(mesh),
      corners_(mesh.nodes_per_cell()),
      velocities_(coefficients.is_isotropic()),
      bulges_(coefficients.is_isotropic()) {
  if (coefficients.varies_in_cells()) {
    layout_ = Layout::by_corner;
    sample_corners(coefficients, warnings);
  } else {
    sample_cells(coefficients);
  }
  if (coefficients.has_drift()) sample_drift(coefficients);
}

/// Each sample gets the one-form where it was taken.
void SampledMedium::sample_drift(Coefficients& coefficients) {
  std::vector<std::pair<Index, Point>> sites(velocities_.size(), {0, centroid(mesh_, 0)});
  for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
    for (int k = 0; k < corners_ && !is_blocked(cell); ++k) {
      const double inset = sample(cell, k) < node_samples_      ? 0
                           : sample(cell, 0) == sample(cell, 1) ? 1
                                                                : threshold::drift_inset;
      sites[sample(cell, k)] = {cell, between(mesh_.point(mesh_.cell(cell)[k]), centroid(mesh_, cell), inset)};
    }
  }
  const Velocities found = evaluate_sites(
      coefficients, velocities_.size(), [&](Index i) { return sites[i]; }, true);
  for (Index i = 0; i < found.size(); ++i) velocities_.set_one_form(i, found.one_form(i));
}

void SampledMedium::sample_cells(Coefficients& coefficients) {
  layout_ = coefficients.is_uniform() ? Layout::uniform : Layout::by_cell;
  velocities_.reserve(is_uniform() ? 1 : mesh_.cell_count());
  cell_slowness_ =
      sample_centres(mesh_, coefficients, [&](Index, const Velocities& centres) { velocities_.append(centres); });
  for (Index cell = 0; cell < mesh_.cell_count(); ++cell) {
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
  sort_unique(cells);
  return cells;
}

void SampledMedium::sample_corners(Coefficients& coefficients, Warnings& warnings) {
  corner_samples_ = mesh_.cells();
  is_split_.assign(mesh_.node_count(), false);
  on_cut_ = nodes_on_cut(mesh_);
  const bool all_jump = coefficients.varies_by_cell();
  const std::vector<Index> jumps = all_jump ? std::vector<Index>{} : sample_nodes(coefficients);
  auto next_jump = jumps.begin();

  std::vector<Index> apart;  // Cells that may not be able to share the values at their nodes.
  Velocities their_centres(is_isotropic());
  Velocities all_centres(is_isotropic());  // Kept once a cell has shown that the medium is not linear.
  const auto all_linear = corners_ == 3 ? all_are_linear<3> : all_are_linear<4>;
  cell_slowness_ = sample_centres(mesh_, coefficients, [&](Index first, const Velocities& centres) {
    const Index count = centres.size();
    const bool any_jump = all_jump || (next_jump != jumps.end() && *next_jump < first + count);
    bool bends = all_centres.size() > 0;
    const bool plain = is_isotropic() && !any_jump && all_linear(mesh_, velocities_.speeds(), first, centres);
    for (Index i = 0; !plain && i < count; ++i) {
      const Index cell = first + i;
      const bool is_listed = next_jump != jumps.end() && *next_jump == cell;
      if (is_listed) ++next_jump;
      if (centres.magnitude(i) == 0) block(cell);
      const Course course = is_blocked(cell) || all_jump || is_listed
                                ? Course::doubtful
                                : course_in(*this, velocities_, mesh_.cell(cell).data(), centres, i);
      bends = bends || course == Course::smooth;
      if (course != Course::doubtful) continue;
      apart.push_back(cell);
      their_centres.append(centres.matrix(i));
    }
    if (bends) keep_centres(first, centres, all_centres);
  });
  if (all_centres.size() > 0) fit_continuous_cells(coefficients, jumps, all_centres, apart, their_centres);
  if (!apart.empty()) sample_inside(coefficients, their_centres, apart, warnings);
}

/// Fits the cells that are not at `jumps`, and takes those that a quadratic explains off the list of cells `apart`.
void SampledMedium::fit_continuous_cells(Coefficients& coefficients, std::span<const Index> jumps,
                                         Velocities& all_centres, std::vector<Index>& apart,
                                         Velocities& their_centres) {
  std::vector<bool> is_continuous(mesh_.cell_count(), true);
  for (const Index cell : jumps) is_continuous[cell] = false;
  for (Index i = 0; i < std::ssize(apart); ++i) {
    all_centres.set(apart[i], their_centres.matrix(i));
    if (is_blocked(apart[i])) is_continuous[apart[i]] = false;
  }
  const std::vector<char> fits = fit_shared_edges(coefficients, all_centres, is_continuous);
  std::erase_if(apart, [&](Index cell) { return fits[cell] != 0; });
  their_centres.resize(0);
  for (const Index cell : apart) their_centres.append(all_centres.matrix(cell));
}

/// Appends a run of values to those of all cells. Cells that were passed over are linear.
void SampledMedium::keep_centres(Index first, const Velocities& centres, Velocities& all) const {
  if (all.size() == 0) all.reserve(mesh_.cell_count());
  while (all.size() < first) all.append(centre_velocity(all.size()));
  all.append(centres);
}

/// Whether an isotropic speed has its nodes' values just inside a cell's corners.
bool SampledMedium::is_continuous_at_corners(Index cell, const Velocities& inside, Index first) const {
  if (!is_isotropic() || node_samples_ == 0 || is_blocked(cell)) return false;
  for (int k = 0; k < corners_; ++k) {
    const double speed = velocities_.speed(mesh_.cell(cell)[k]);
    if (!(std::abs(inside.speed(first + k) - speed) < 100 * threshold::corner_inset * speed)) return false;
  }
  return true;
}

/// Spreads what the cells cannot resolve over their neighbours, as a linear slowness with the right integral.
void SampledMedium::average_around(Coefficients& coefficients, std::span<const Index> cells) {
  std::vector<Index> nodes;
  for (const Index cell : cells) std::ranges::copy(mesh_.cell(cell), std::back_inserter(nodes));
  sort_unique(nodes);
  std::erase_if(nodes, [&](Index node) { return is_marked(is_split_, node); });
  const std::vector<double> slowness = mean_slowness_around(mesh_, coefficients, nodes);
  allow_bulges();
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    velocities_.store(nodes[i], 1 / slowness[i]);
    for (const Index cell : mesh_.topology().cells_at(nodes[i])) drop_bulges(cell, true);
  }
}

void SampledMedium::take_own_samples(Index cell, const Velocities& inside, Index first, const Mat<3>& centre,
                                     bool is_smooth) {
  if (own_corner_samples_.empty()) own_corner_samples_.assign(mesh_.cells().begin(), mesh_.cells().end());
  corner_samples_ = own_corner_samples_;
  if (!is_linear()) drop_bulges(cell, false);
  for (int k = 0; k < corners_; ++k) {
    if (is_smooth || k == 0) {
      velocities_.append(
          is_smooth ? Mat<3>(centre + (inside.matrix(first + k) - centre) / (1 - threshold::corner_inset)) : centre);
    }
    own_corner_samples_[cell * corners_ + k] = velocities_.size() - 1;
    is_split_[mesh_.cell(cell)[k]] = true;
  }
}

bool SampledMedium::stops_at_a_corner(Index cell, const Velocities& inside, Index first, double centre) const {
  for (int k = 0; k < corners_; ++k) {
    // No path reaches a node where all speeds vanish, even if they only tend to zero there.
    const Index node = mesh_.cell(cell)[k];
    const bool vanishes = node < node_samples_ && !on_cut_[node] && velocities_.magnitude(node) == 0;
    if (inside.magnitude(first + k) <= (vanishes ? 10 * threshold::corner_inset * centre : 0)) return true;
  }
  return false;
}

void SampledMedium::sample_inside(Coefficients& coefficients, const Velocities& centres, std::span<const Index> cells,
                                  Warnings& warnings) {
  const auto near_corner = [&](Index i) {
    const Index cell = cells[i / corners_];
    return std::pair(
        cell, between(mesh_.point(mesh_.cell(cell)[i % corners_]), centroid(mesh_, cell), threshold::corner_inset));
  };
  const Velocities inside =
      evaluate_sites(coefficients, static_cast<Index>(cells.size()) * corners_, near_corner, false);

  Index thin_obstacle = no_index;
  std::vector<Index> doubtful;
  std::vector<Index> unresolved;
  std::vector<Index> curved;
  Velocities their_centres(is_isotropic());
  for (Index i = 0; i < std::ssize(cells); ++i) {
    const Index cell = cells[i];
    const Index first = i * corners_;
    const Course course =
        course_in(*this, inside, std::array{first, first + 1, first + 2, first + 3}.data(), centres, i);
    const bool stops = stops_at_a_corner(cell, inside, first, centres.magnitude(i));
    if (is_blocked(cell) && !stops && !coefficients.varies_by_cell()) thin_obstacle = cell;
    if (stops) block(cell);
    if (course == Course::doubtful && !is_blocked(cell)) doubtful.push_back(cell);
    if (course == Course::doubtful && is_continuous_at_corners(cell, inside, first)) {
      unresolved.push_back(cell);
      continue;
    }
    take_own_samples(cell, inside, first, centres.matrix(i), course != Course::doubtful);
    if (course != Course::smooth || is_blocked(cell)) continue;
    curved.push_back(cell);
    their_centres.append(centres.matrix(i));
  }
  if (!curved.empty()) fit_inner_edges(coefficients, their_centres, curved);
  if (!unresolved.empty()) average_around(coefficients, unresolved);
  if (thin_obstacle != no_index) {
    warnings.push_back(message("an obstacle near ", centroid(mesh_, thin_obstacle),
                               " is thinner than the cells, so paths may pass through it; declare its sides as "
                               "interfaces or refine the mesh"));
  }
  warn_of_hidden_jumps(mesh_, coefficients, doubtful, warnings);
}

Index SampledMedium::sample_at(Index cell, Index node) const { return sample(cell, corner_of(mesh_, cell, node)); }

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
  return with_types([&]<std::size_t N, typename Velocity>() -> Mat<3> {
    return in_cell<N, Velocity>(cell).at(leading<N>(weights)) * Mat<3>::Identity();
  });
}

Vec<3> SampledMedium::one_form(Index cell, const Weights& weights) const {
  Vec<3> sum = Vec<3>::Zero();
  for (int k = 0; has_drift() && k < corners_; ++k) sum += weights[k] * velocities_.one_form(sample(cell, k));
  return sum;
}

LocalCost SampledMedium::centre_cost(Index cell) const {
  const double share = 1.0 / corners_;
  return {slowness_matrix(centre_velocity(cell)), one_form(cell, {share, share, share, share})};
}

double& SampledMedium::number(std::size_t place) {
  Velocities& values = place < bulge_numbers(0) ? velocities_ : bulges_;
  if (place >= bulge_numbers(0)) place -= bulge_numbers(0);
  return values.number(place / values.width(), static_cast<int>(place % values.width()));
}

double SampledMedium::chord_cost(Index cell, const Weights& from, const Weights& to, const Vec<3>& step) const {
  const double of_drift = has_drift() ? -(one_form(cell, from) + one_form(cell, to)).dot(step) / 2 : 0;
  return of_drift + with_types([&]<std::size_t N, typename Velocity>() {
           if (is_constant_in_cells()) return step_cost(velocities_.get<Velocity>(sample(cell, 0)), step);
           return in_cell<N, Velocity>(cell).chord_cost(leading<N>(from), leading<N>(to), step);
         });
}

std::pair<double, double> SampledMedium::cost_range(Index cell, const Mat<3>& slowness) const {
  return with_types([&]<std::size_t N, typename Velocity>() {
    const auto velocity = in_cell<N, Velocity>(cell);
    double slowest = infinity;
    double fastest = 0;
    double bulge = 0;
    for (std::size_t k = 0; k < N; ++k) {
      const Mat<3> relative = slowness * velocity.corners[k] / velocity.divisors[k];
      const double mean = mean_speed(relative);
      const double spread = (relative - mean * Mat<3>::Identity()).norm();
      slowest = std::min(slowest, mean - spread);
      fastest = std::max(fastest, mean + spread);
    }
    for (const Velocity& each : velocity.bulges) bulge += (slowness * each).norm() / 4;
    bulge /= std::ranges::min(velocity.divisors);
    double drift = 0;
    for (std::size_t k = 0; has_drift() && k < N; ++k)
      drift = std::max(drift, (velocities_.matrix(sample(cell, k)) * velocities_.one_form(sample(cell, k))).norm());
    return std::pair((1 - drift) / (fastest + bulge), slowest > bulge ? (1 + drift) / (slowest - bulge) : infinity);
  });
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
