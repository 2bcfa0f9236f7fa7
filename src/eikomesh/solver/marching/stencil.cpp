#include "eikomesh/solver/marching/stencil.h"

#include <algorithm>
#include <numeric>

#include "eikomesh/solver/marching/widening.h"

namespace eikomesh {

namespace {

std::vector<bool> find_rough_nodes(const Mesh& mesh, const SampledMedium& medium) {
  std::vector<bool> rough(mesh.node_count(), false);
  if (medium.is_uniform()) return rough;
  const Topology& topology = mesh.topology();
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (medium.has_one_sample_at(node)) continue;
    Index first = no_index;
    Index second = no_index;
    for (const Index cell : topology.cells_at(node)) {
      const Index sample = medium.sample_at(cell, node);
      if (first == no_index) first = sample;
      if (medium.agree(first, sample)) continue;
      if (second == no_index) second = sample;
      if (!medium.agree(second, sample)) rough[node] = true;
    }
  }
  return rough;
}

template <int Dim>
StencilCell<Dim> measured_cell(const Mesh& mesh, const SampledMedium& medium, Index number) {
  StencilCell<Dim> cell;
  std::copy_n(mesh.cell(number).begin(), Dim + 1, cell.nodes.begin());
  if (medium.is_blocked(number)) return cell;
  cell.targets = (1 << (Dim + 1)) - 1;
  const auto edge = [&](Index a, Index b) -> Vec<3> { return to_vec(mesh.point(a)) - to_vec(mesh.point(b)); };
  if (medium.is_isotropic()) {
    double speeds = 0;
    for (int k = 0; k <= Dim; ++k) speeds += medium.velocities().speed(medium.sample(number, k));
    const double slowness = (Dim + 1) / speeds;
    cell.measure_edges([&](Index a, Index b) { return slowness * edge(a, b).norm(); });
  } else {
    const Mat<3> slowness = slowness_matrix(medium.centre_velocity(number));
    cell.measure_edges([&](Index a, Index b) { return (slowness * edge(a, b)).norm(); });
  }
  return cell;
}

}  // namespace

template <int Dim>
Stencil<Dim>::Stencil(const Setting& setting)
    : topology_(setting.mesh.topology()),
      medium_(setting.medium),
      mesh_cell_count_(setting.mesh.cell_count()),
      rough_(find_rough_nodes(setting.mesh, setting.medium)) {
  mesh_cells_.reserve(mesh_cell_count_);
  for (Index number = 0; number < mesh_cell_count_; ++number) {
    mesh_cells_.push_back(measured_cell<Dim>(setting.mesh, medium_, number));
  }
  if constexpr (Dim == 2) {
    if (!setting.mesh.flat_axis()) return;
    for (const WideCell& wide : widen_obtuse_corners(setting, rough_, mesh_cells_)) {
      wide_cells_.push_back(wide.cell);
      wide_samples_.push_back(wide.samples);
    }
    if (!wide_cells_.empty()) list_cells_at_nodes(setting.mesh.node_count());
  }
}

template <int Dim>
void Stencil<Dim>::list_cells_at_nodes(Index node_count) {
  offsets_.assign(node_count + 1, 0);
  for (Index node = 0; node < node_count; ++node) offsets_[node] = topology_.cells_at(node).size();
  for (const StencilCell<Dim>& wide : wide_cells_) {
    for (const Index node : wide.nodes) ++offsets_[node];
  }
  std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
  node_cells_.resize(offsets_.back());
  for (Index number = 0; number < std::ssize(wide_cells_); ++number) {
    for (const Index node : wide_cells_[number].nodes) node_cells_[--offsets_[node]] = mesh_cell_count_ + number;
  }
  for (Index node = 0; node < node_count; ++node) {
    for (const Index number : topology_.cells_at(node)) node_cells_[--offsets_[node]] = number;
  }
}

template class Stencil<2>;
template class Stencil<3>;

}  // namespace eikomesh
