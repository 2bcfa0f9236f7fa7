#include "eikomesh/solver/marching/stencil.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "eikomesh/medium/degeneracy.h"
#include "eikomesh/mesh/large_array.h"
#include "eikomesh/solver/marching/cell_costs.h"
#include "eikomesh/solver/marching/widening.h"

namespace eikomesh {

namespace {

using CutNormals = std::unordered_map<Index, Vec<3>>;

CutNormals cut_normals_by_cell(const Mesh& mesh, const SampledMedium& medium) {
  CutNormals normals;
  for (const CutFacet& facet : open_cut_facets(mesh, medium)) normals[facet.cell] = facet.normal;
  return normals;
}

template <int Dim>
StencilCell<Dim> measured_cell(const Setting& setting, const CutNormals& cut_normals, Index number) {
  const SampledMedium& medium = setting.medium;
  StencilCell<Dim> cell;
  std::copy_n(setting.mesh.cell(number).begin(), Dim + 1, cell.nodes.begin());
  if (medium.is_blocked(number)) return cell;
  cell.targets = (1 << (Dim + 1)) - 1;
  std::array<Index, Dim + 1> samples;
  for (int k = 0; k <= Dim; ++k) samples[k] = medium.sample(number, k);
  if (medium.is_isotropic()) {
    double speeds = 0;
    for (const Index sample : samples) speeds += medium.velocities().speed(sample);
    measure_costs(setting.mesh, speeds * (1.0 / (Dim + 1)), cell);
  } else {
    const auto on_cut = cut_normals.find(number);
    measure_costs<Dim>(setting, samples, {.cut_normal = on_cut != cut_normals.end() ? &on_cut->second : nullptr}, cell);
  }
  return cell;
}

}  // namespace

template <int Dim>
Stencil<Dim>::Stencil(const Setting& setting)
    : topology_(setting.mesh.topology()),
      medium_(setting.medium),
      mesh_cell_count_(setting.mesh.cell_count()),
      rough_(setting.mesh.node_count(), false),
      unresolved_(rough_.size(), false) {
  for (Index node = 0; node < setting.mesh.node_count(); ++node) {
    if (!medium_.has_one_sample_at(node)) note_roughness(node);
  }
  const CutNormals cut_normals = cut_normals_by_cell(setting.mesh, medium_);
  reserve_large(mesh_cells_, mesh_cell_count_);
  for (Index number = 0; number < mesh_cell_count_; ++number) {
    mesh_cells_.push_back(measured_cell<Dim>(setting, cut_normals, number));
    note_twist(mesh_cells_.back());
  }
  if constexpr (Dim == 2) {
    if (!setting.mesh.flat_axis()) return;
    for (const WideCell& wide : widen_obtuse_corners(setting, rough_, mesh_cells_)) {
      wide_cells_.push_back(wide.cell);
      note_twist(wide.cell);
      wide_samples_.push_back(wide.samples);
    }
    if (!wide_cells_.empty()) list_cells_at_nodes(setting.mesh.node_count());
  }
}

template <int Dim>
void Stencil<Dim>::list_cells_at_nodes(Index node_count) {
  offsets_ = large_array<std::size_t>(node_count + 1);
  for (Index node = 0; node < node_count; ++node) offsets_[node] = topology_.cells_at(node).size();
  for (const StencilCell<Dim>& wide : wide_cells_) {
    for (const Index node : wide.nodes) ++offsets_[node];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  node_cells_ = large_array<Index>(offsets_.back());
  for (Index number = 0; number < std::ssize(wide_cells_); ++number) {
    for (const Index node : wide_cells_[number].nodes) node_cells_[--offsets_[node]] = mesh_cell_count_ + number;
  }
  for (Index node = 0; node < node_count; ++node) {
    for (const Index number : topology_.cells_at(node)) node_cells_[--offsets_[node]] = number;
  }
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
    if (second == no_index) second = sample;
    if (!medium_.agree(second, sample)) rough_[node] = true;
  }
  // Where gradients jump at every cell, the least of many curved steps is too low more often than not.
  for (std::size_t i = 1; rough_[node] && !unresolved_[node] && i < cells.size(); ++i) {
    const Index sample = medium_.sample_at(cells[i], node);
    for (std::size_t j = 0; j < i; ++j) {
      if (medium_.is_blocked(cells[i]) || medium_.is_blocked(cells[j])) continue;
      if (medium_.velocities().contrast(sample, medium_.sample_at(cells[j], node)) > 0.05) unresolved_[node] = true;
    }
  }
}

template <int Dim>
void Stencil<Dim>::note_twist(const StencilCell<Dim>& cell) {
  for (int k = 0; cell.is_twisted && k <= Dim; ++k) {
    if (cell.updates(k)) unresolved_[cell.nodes[k]] = true;
  }
}

template class Stencil<2>;
template class Stencil<3>;

}  // namespace eikomesh
