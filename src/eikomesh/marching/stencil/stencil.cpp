#include "eikomesh/marching/stencil/stencil.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <numeric>
#include <utility>

#include "eikomesh/marching/stencil/cell_costs.h"
#include "eikomesh/marching/stencil/widening.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/medium/degeneracy.h"
#include "eikomesh/medium/resolution.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

namespace {

using CutNormals = std::map<Index, Vec<3>>;

CutNormals cut_normals_by_cell(const Mesh& mesh, const SampledMedium& medium) {
  CutNormals normals;
  for (const CutFacet& facet : open_cut_facets(mesh, medium)) normals[facet.cell] = facet.normal;
  return normals;
}

/// The cell of the mesh with this number, before it is measured.
template <int Dim>
void name_corners(const Discretisation& discretisation, Index number, StencilCell<Dim>& cell) {
  new (&cell) StencilCell<Dim>;
  std::memcpy(cell.nodes.data(), &discretisation.mesh.cells()[number * (Dim + 1)], sizeof cell.nodes);
  cell.targets = discretisation.medium.is_blocked(number) ? 0 : (1 << (Dim + 1)) - 1;
}

/// Fills the stencil's cells from number `first` on. This is measure_costs for its most common case.
template <int Dim>
[[gnu::flatten]] void measure_isotropic_cells(const Discretisation& discretisation, Index first,
                                              std::span<StencilCell<Dim>> cells) {
  const Point* points = discretisation.mesh.points().data();
  const double* speeds = discretisation.medium.velocities().speeds().data();
  std::array<Index, Dim + 1> room;
  for (Index i = 0; i < std::ssize(cells); ++i) {
    StencilCell<Dim>& cell = cells[i];
    name_corners(discretisation, first + i, cell);
    if (cell.targets == 0) continue;
    const Index* samples = discretisation.medium.samples(first + i, room);
    double sum = speeds[samples[0]];
    for (int k = 1; k <= Dim; ++k) sum += speeds[samples[k]];
    const double slowness = (Dim + 1) / sum;
    const Index* nodes = &discretisation.mesh.cells()[(first + i) * (Dim + 1)];
    cell.measure_edges([&](int a, int b) { return slowness * distance(points[nodes[a]], points[nodes[b]]); });
  }
}

template <int Dim>
void measure_anisotropic_cells(const Discretisation& discretisation, const CutNormals& cut_normals, Index first,
                               std::span<StencilCell<Dim>> cells) {
  auto on_cut = cut_normals.lower_bound(first);  // None of them is blocked.
  for (Index i = 0; i < std::ssize(cells); ++i) {
    name_corners(discretisation, first + i, cells[i]);
    if (cells[i].targets == 0) continue;
    std::array<Index, Dim + 1> samples;
    for (int k = 0; k <= Dim; ++k) samples[k] = discretisation.medium.sample(first + i, k);
    const Vec<3>* normal = on_cut != cut_normals.end() && on_cut->first == first + i ? &(on_cut++)->second : nullptr;
    measure_costs<Dim>(discretisation, samples, {.cut_normal = normal}, cells[i]);
  }
}

/// Scales a cell's lengths down to its highest mean speed, so that they bound its costs from below, but for a change in
/// the shape of the anisotropy. Any corner may then be lowered by a later one.
template <int Dim>
void mark_steep(const SampledMedium& medium, Index number, StencilCell<Dim>& cell) {
  const auto velocity = medium.in_cell<Dim + 1, Mat<3>>(number);
  double sum = 0;
  double highest = 0;
  double bulge = 0;
  for (int k = 0; k <= Dim; ++k) {
    sum += mean_speed(velocity.corners[k]) / velocity.divisors[k];
    highest = std::max(highest, mean_speed(velocity.corners[k]) / velocity.divisors[k]);
  }
  for (const Mat<3>& each : velocity.bulges) bulge = std::max(bulge, mean_speed(each) / 2);
  highest += bulge / std::ranges::min(velocity.divisors);
  for (double& length : cell.lengths) length *= sum / (Dim + 1) / highest;
  cell.is_steep = true;
  cell.obtuse = cell.targets;
  cell.rise = 0;
}

/// Downstream, even an acute angle may let a later node lower an earlier one.
template <int Dim>
void mark_drift(StencilCell<Dim>& cell) {
  cell.has_drift = true;
  cell.obtuse = cell.targets;
  cell.rise = 0;
}

/// They need a flat mesh and a constant medium. One that is continuous but not uniform is rarely constant anywhere.
bool may_have_sight_lines(const Discretisation& discretisation) {
  const SampledMedium& medium = discretisation.medium;
  if (discretisation.options.scheme != Scheme::second_order || !discretisation.mesh.flat_axis() ||
      medium.is_sampled_at_nodes())
    return false;
  for (Index cell = 0; cell < discretisation.mesh.cell_count(); ++cell) {
    const Index first = medium.sample(cell, 0);
    if (medium.agree(first, medium.sample(cell, 1)) && medium.agree(first, medium.sample(cell, 2))) return true;
  }
  return false;
}

}  // namespace

template <int Dim>
Stencil<Dim>::Stencil(const Discretisation& discretisation)
    : topology_(discretisation.mesh.topology()),
      medium_(discretisation.medium),
      points_(discretisation.mesh.points()),
      angles_(discretisation.polar_angles ? &*discretisation.polar_angles : nullptr),
      mesh_cell_count_(discretisation.mesh.cell_count()),
      nodes_are_samples_(medium_.is_sampled_at_nodes()),
      has_sight_lines_(may_have_sight_lines(discretisation)),
      cut_normals_(cut_normals_by_cell(discretisation.mesh, medium_)),
      rough_(discretisation.mesh.node_count(), false),
      on_interface_(rough_.size(), false),
      unresolved_(rough_.size(), false),
      mesh_cells_(mesh_cell_count_) {
  for (Index node = 0; !nodes_are_samples_ && node < discretisation.mesh.node_count(); ++node) {
    if (!medium_.has_one_sample_at(node)) note_roughness(node);
  }

  if (Dim == 2 && !medium_.is_isotropic()) topology_.tabulate_neighbours();
  const std::vector<bool> steep = steep_cells(discretisation.mesh, medium_);
  for (Index cell = 0; !medium_.is_isotropic() && cell < std::ssize(steep); ++cell) {
    for (int k = 0; is_marked(steep, cell) && k <= Dim; ++k) mark_unresolved(discretisation.mesh.cell(cell)[k]);
  }
  std::vector<WideCells> wide(block_count(mesh_cell_count_));
  for_each_block(mesh_cell_count_, [&](Index first, Index last) {
    const auto cells = mesh_cells_.items().subspan(first, last - first);
    if (medium_.is_isotropic()) {
      measure_isotropic_cells(discretisation, first, cells);
    } else {
      measure_anisotropic_cells(discretisation, cut_normals_, first, cells);
    }
    // In a loop of its own, the processor overlaps the quotients of several cells.
    for (StencilCell<Dim>& cell : cells) cell.measure_angles();
    for (Index cell = first; !steep.empty() && cell < last; ++cell) {
      if (is_marked(steep, cell)) mark_steep(medium_, cell, mesh_cells_[cell]);
    }
    if constexpr (Dim == 2) {
      wide[first / items_per_block] = widen_obtuse_corners(discretisation, rough_, steep, first, cells);
    }
  });
  add_wide_cells(wide);
  if (medium_.is_isotropic()) return;
  for (const StencilCell<Dim>& cell : mesh_cells_.items()) note_twist(cell);
  for (const StencilCell<Dim>& cell : wide_cells_) note_twist(cell);
  if (!medium_.has_drift()) return;
  std::ranges::for_each(mesh_cells_.items(), mark_drift<Dim>);
  std::ranges::for_each(wide_cells_, mark_drift<Dim>);
}

template <int Dim>
void Stencil<Dim>::remeasure(const Discretisation& discretisation, Index number) {
  StencilCell<Dim>& own = changeable(number);
  if (own.is_steep) return;
  std::array<Index, Dim + 1> corner_samples;
  for (int k = 0; k <= Dim; ++k) corner_samples[k] = sample(number, k);
  const auto on_cut = cut_normals_.find(number);
  StencilCell<Dim> measured = own;
  measure_costs<Dim>(discretisation, corner_samples,
                     {is_wide(number), on_cut != cut_normals_.end() ? &on_cut->second : nullptr, unfolded(number)},
                     measured);
  own.lengths = measured.lengths;
}

template <int Dim>
void Stencil<Dim>::add_wide_cells([[maybe_unused]] std::vector<WideCells>& wide) {
  if constexpr (Dim == 2) {
    std::size_t count = 0;
    for (const WideCells& block : wide) count += block.cells.size();
    reserve_large(wide_cells_, count);
    reserve_large(wide_samples_, count);
    reserve_large(unfolded_, angles_ != nullptr ? count : 0);
    for (WideCells& block : wide) {
      std::ranges::copy(std::exchange(block.unfolded, {}), std::back_inserter(unfolded_));
      for (const WideCell& part : std::exchange(block.cells, {})) {
        wide_cells_.push_back(part.cell);
        wide_samples_.push_back(part.samples);
        if (!medium_.is_linear() || angles_ != nullptr) wide_hosts_.push_back(part.host);
      }
    }
    if (count > 0) list_cells_at_nodes();
  }
}

template <int Dim>
void Stencil<Dim>::list_cells_at_nodes() {
  const auto node_count = static_cast<Index>(rough_.size());
  has_wide_cells_.assign(node_count, false);
  offsets_ = large_array<std::size_t>(node_count + 1);
  for (const StencilCell<Dim>& wide : wide_cells_) {
    for (const Index node : wide.nodes) {
      offsets_[node] += 1 + (has_wide_cells_[node] ? 0 : topology_.cells_at(node).size());
      has_wide_cells_[node] = true;
    }
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  node_cells_ = large_array<Index>(offsets_.back());
  for (Index number = 0; number < std::ssize(wide_cells_); ++number) {
    for (const Index node : wide_cells_[number].nodes) node_cells_[--offsets_[node]] = mesh_cell_count_ + number;
  }
  for (Index node = 0; node < node_count; ++node) {
    if (!is_marked(has_wide_cells_, node)) continue;
    for (const Index number : topology_.cells_at(node)) node_cells_[--offsets_[node]] = number;
  }
}

template <int Dim>
void Stencil<Dim>::mark_unresolved(Index node) {
  unresolved_[node] = has_unresolved_nodes_ = true;
}

template <int Dim>
void Stencil<Dim>::note_roughness(Index node) {
  const auto cells = topology_.cells_at(node);
  Index first = no_index;
  Index second = no_index;
  for (const Index cell : cells) {
    if (medium_.is_blocked(cell)) continue;
    const Index sample = medium_.sample_at(cell, node);
    if (first == no_index) first = sample;
    if (medium_.agree(first, sample)) continue;
    if (medium_.velocities().contrast(first, sample) > threshold::least_interface_jump) on_interface_[node] = true;
    if (second == no_index) second = sample;
    if (!medium_.agree(second, sample)) rough_[node] = true;
  }
  // Where gradients jump at every cell, the least of many curved steps is too low more often than not.
  for (std::size_t i = 1; rough_[node] && !unresolved_[node] && i < cells.size(); ++i) {
    const Index sample = medium_.sample_at(cells[i], node);
    for (std::size_t j = 0; j < i; ++j) {
      if (medium_.is_blocked(cells[i]) || medium_.is_blocked(cells[j])) continue;
      if (medium_.velocities().contrast(sample, medium_.sample_at(cells[j], node)) > threshold::most_smooth_jump)
        mark_unresolved(node);
    }
  }
}

template <int Dim>
void Stencil<Dim>::note_twist(const StencilCell<Dim>& cell) {
  for (int k = 0; cell.is_twisted && k <= Dim; ++k) {
    if (cell.updates(k)) mark_unresolved(cell.nodes[k]);
  }
}

template class Stencil<2>;
template class Stencil<3>;

}  // namespace eikomesh
