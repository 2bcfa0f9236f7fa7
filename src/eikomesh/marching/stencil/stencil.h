#pragma once

#include <vector>

#include <map>
#include "eikomesh/discretisation/discretisation.h"
#include "eikomesh/marching/stencil/stencil_cell.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/scheme/drift_gauge.h"
#include "eikomesh/scheme/midpoint_rule.h"
#include "eikomesh/support/large_array.h"

namespace eikomesh {

struct WideCells;

/// A view of a stencil's cells that a loop can keep in registers.
template <int Dim>
struct CellTable {
  const StencilCell<Dim>* of_mesh;
  const StencilCell<Dim>* wide;
  Index mesh_count;

  const StencilCell<Dim>& operator[](Index number) const {
    return Dim == 3 || number < mesh_count ? of_mesh[number] : wide[number - mesh_count];
  }
};

/// The cells that the marching schemes step across: the mesh's, under the same numbers, and then the wide ones.
template <int Dim>
class Stencil {
 public:
  explicit Stencil(const Discretisation& discretisation);

  CellTable<Dim> cells() const { return {mesh_cells_.items().data(), wide_cells_.data(), mesh_cell_count_}; }
  const StencilCell<Dim>& cell(Index number) const { return cells()[number]; }

  /// The one opposite a node.
  Facet<Dim> facet(Index number, Index node) const { return {cell(number), number, cell(number).corner_of(node)}; }

  bool is_wide(Index number) const { return number >= mesh_cell_count_; }

  /// The sample of the medium that a corner has.
  Index sample(Index number, int corner) const {
    if (nodes_are_samples_) return cell(number).nodes[corner];
    return number < mesh_cell_count_ ? medium_.sample(number, corner)
                                     : wide_samples_[number - mesh_cell_count_][corner];
  }

  /// Those of all corners, which may be put in `room`.
  const Index* samples(Index number, std::array<Index, Dim + 1>& room) const {
    if (nodes_are_samples_) return cell(number).nodes.data();
    if constexpr (Dim == 2) {
      if (number >= mesh_cell_count_) return wide_samples_[number - mesh_cell_count_].data();
    }
    return medium_.samples(number, room);
  }

  /// The cell of the mesh that a stencil cell is, or that a wide one starts in.
  Index host(Index number) const { return number < mesh_cell_count_ ? number : wide_hosts_[number - mesh_cell_count_]; }

  /// Null unless it is a wide cell on a surface.
  const UnfoldedFacet* unfolded(Index number) const {
    return Dim == 3 || unfolded_.empty() || number < mesh_cell_count_ ? nullptr : &unfolded_[number - mesh_cell_count_];
  }

  /// Where a corner lies, and its velocity matrix or speed, in the plane of the host.
  [[gnu::always_inline]] Vec<3> place(Index number, int corner) const {
    const UnfoldedFacet* facet = corner > 0 ? unfolded(number) : nullptr;
    return facet != nullptr ? (*facet)[corner - 1].place : to_vec(points_[cell(number).nodes[corner]]);
  }

  template <typename Velocity>
  Velocity velocity(Index number, int corner) const {
    auto own = medium_.velocities().get<Velocity>(sample(number, corner));
    if constexpr (!std::is_same_v<Velocity, double>) {
      if (corner > 0 && unfolded(number) != nullptr) return (*unfolded(number))[corner - 1].unfolded(own);
    }
    return own;
  }

  Vec<3> one_form(Index number, int corner) const {
    const Vec<3> own = medium_.velocities().one_form(sample(number, corner));
    return corner > 0 && unfolded(number) != nullptr ? Vec<3>((*unfolded(number))[corner - 1].rotation * own) : own;
  }

  /// For some corners of a cell, and a target with this one-form.
  template <std::size_t N>
  DriftGauge<N> gauge(Index number, const std::array<int, N>& corners, const Vec<3>& target,
                      const Vec<3>& at_target) const {
    DriftGauge<N> result{.at_target = at_target, .target = target};
    for (std::size_t k = 0; k < N; ++k) {
      result.edges[k] = target - place(number, corners[k]);
      result.one_forms[k] = one_form(number, corners[k]);
    }
    return result;
  }

  [[gnu::noinline]] DriftGauge<Dim> gauge(const Facet<Dim>& facet) const {
    return gauge(facet.number, facet.corners, place(facet.number, facet.target), one_form(facet.number, facet.target));
  }

  /// Measures a cell's lengths again, after the medium was nudged. They may then differ by rounding, so they must be
  /// put back.
  void remeasure(const Discretisation& discretisation, Index number);
  void put_back(Index number, const StencilCell<Dim>& as_it_was) { changeable(number) = as_it_was; }

  Vec<3> edge_to_target(const Facet<Dim>& facet, int k) const {
    return place(facet.number, facet.target) - place(facet.number, facet.corners[k]);
  }

  template <typename Velocity>
  StepSimplex<Dim, double, Velocity> simplex(const Facet<Dim>& facet) const {
    StepSimplex<Dim, double, Velocity> result;
    result.at_target = velocity<Velocity>(facet.number, facet.target);
    for (int k = 0; k < Dim; ++k) {
      result.edges[k] = edge_to_target(facet, k);
      result.at_corners[k] = velocity<Velocity>(facet.number, facet.corners[k]);
    }
    return result;
  }

  /// On a surface, that of the edge from one corner to another. In a wide cell, neither may be the target.
  double polar_angle(Index number, int from, int to) const {
    return number < mesh_cell_count_ ? angles_->of_edge(number, from, to) : (*unfolded(number))[from - 1].polar_angle;
  }

  /// The cells that have a node as a corner.
  std::span<const Index> cells_at(Index node) const {
    if (offsets_.empty() || !is_marked(has_wide_cells_, node)) return topology_.cells_at(node);
    return {node_cells_.data() + offsets_[node], node_cells_.data() + offsets_[node + 1]};
  }

  /// Whether the medium takes more than two values around a node, so that no single interface passes through it.
  bool is_rough(Index node) const { return is_marked(rough_, node); }

  bool is_on_interface(Index node) const { return is_marked(on_interface_, node); }

  /// Whether the medium is too rough or too twisted around a node for second-order steps.
  bool is_unresolved(Index node) const { return is_marked(unresolved_, node); }

  bool has_unresolved_nodes() const { return has_unresolved_nodes_; }

  /// Whether a march is likely to find any, and so should keep the pivots of its paths.
  bool has_sight_lines() const { return has_sight_lines_; }

 private:
  StencilCell<Dim>& changeable(Index number) {
    return is_wide(number) ? wide_cells_[number - mesh_cell_count_] : mesh_cells_[number];
  }
  void mark_unresolved(Index node);
  void note_roughness(Index node);
  void note_twist(const StencilCell<Dim>& cell);
  void add_wide_cells(std::vector<WideCells>& wide);
  void list_cells_at_nodes();

  const Topology& topology_;
  const SampledMedium& medium_;
  std::span<const Point> points_;
  const PolarAngles* angles_;
  Index mesh_cell_count_;
  bool nodes_are_samples_;
  bool has_sight_lines_;
  bool has_unresolved_nodes_ = false;
  std::map<Index, Vec<3>> cut_normals_;  ///< Of the cells with a facet on Sigma_0.
  std::vector<bool> rough_;
  std::vector<bool> on_interface_;
  std::vector<bool> unresolved_;
  UnfilledArray<StencilCell<Dim>> mesh_cells_;
  std::vector<StencilCell<Dim>> wide_cells_;
  std::vector<std::array<Index, 3>> wide_samples_;
  std::vector<Index> wide_hosts_;  ///< Empty if the medium is linear and the mesh is flat.
  std::vector<UnfoldedFacet> unfolded_;
  std::vector<bool> has_wide_cells_;
  std::vector<std::size_t> offsets_;  ///< Of the lists of the nodes that have wide cells. Empty if none has.
  std::vector<Index> node_cells_;
};

extern template class Stencil<2>;
extern template class Stencil<3>;

}  // namespace eikomesh
