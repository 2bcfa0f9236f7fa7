#include "eikomesh/marching/update/batch_update.h"

#include <memory>

#include "eikomesh/scheme/batches.h"

namespace eikomesh {

namespace {

/// Moves the data of steps of one order between the mesh and the columns.
template <int Dim, bool TakesJets>
class BatchUpdate {
 public:
  BatchUpdate(const NodeUpdate<Dim>& update, StepColumns<Dim>& columns)
      : update_(update),
        stencil_(update.stencil()),
        cells_(stencil_.cells()),
        nodes_(update.nodes()),
        points_(update.discretisation().mesh.points().data()),
        speeds_(update.discretisation().medium.velocities().speeds().data()),
        may_jump_(!update.discretisation().medium.is_sampled_at_nodes()),
        columns_(columns) {}

  void run(std::vector<Index>& nodes, std::vector<Index>& stepped, std::vector<double>& values) {
    const BatchKernels<Dim>& kernels = batch_kernels<Dim>().front();
    std::size_t left = 0;
    for (std::size_t first = 0; first < nodes.size(); first += column_length) {
      const auto part = std::span(nodes).subspan(first, std::min(column_length, nodes.size() - first));
      for (const Index node : part) prefetch(node);
      std::size_t rows = 0;
      for (const Index node : part) {
        if (load(node, rows)) {
          ++rows;
        } else {
          nodes[left++] = node;
        }
      }
      if constexpr (TakesJets) {
        kernels.jet_steps(columns_, rows, !update_.discretisation().medium.is_constant_in_cells(),
                          update_.overhang_angle());
      } else {
        kernels.first_order_steps(columns_, rows);
      }
      for (std::size_t row = 0; row < rows; ++row) {
        const Index node = facets_[row].target_node();
        if (const SimplexStep<Dim> found = step_in(row); is_finite(found)) {
          stepped.push_back(node);
          values.push_back(note_step(facets_[row], found));
        } else {
          nodes[left++] = node;
        }
      }
    }
    nodes.resize(left);
  }

 private:
  [[gnu::always_inline]] void prefetch(Index node) const {
    for (const Index corner : cells_[update_.state(node).upwind_cell].nodes) {
      __builtin_prefetch(&points_[corner]);
      __builtin_prefetch(&update_.state(corner));
      __builtin_prefetch(&nodes_.gradients[corner]);
    }
    __builtin_prefetch(&nodes_.sources[node]);
    __builtin_prefetch(&nodes_.sides[node]);
  }

  /// Fills a row, unless the step needs more than the columns hold.
  [[gnu::always_inline]] bool load(Index node, std::size_t row) {
    const NodeState& state = update_.state(node);
    const StencilCell<Dim>& cell = cells_[state.upwind_cell];
    const Facet<Dim>& facet = *std::construct_at(&facets_[row], cell, state.upwind_cell, cell.corner_of(node));
    bool fits = all_hold(state.takes_jets == TakesJets, !facet.cell->is_barred, !facet.cell->is_steep,
                         stencil_.unfolded(facet.number) == nullptr);
    std::array<Index, Dim + 1> room;
    const Index* samples = stencil_.samples(facet.number, room);
    columns_.speed_at_target[row] = speeds_[samples[facet.target]];
#pragma GCC unroll 3
    for (int k = 0; k < Dim; ++k) {
      const NodeState& corner = update_.state(facet.node(k));
      fits = all_hold(fits, corner.value < infinity, !corner.is_at_source);
      columns_.u[k][row] = corner.value;
      columns_.to_target[k][row] = facet.to_target(k);
      for (int j = 0; j < k; ++j) columns_.sides[simplex_edge(k, j)][row] = facet.side(k, j);
      for (int axis = 0; axis < 3; ++axis)
        columns_.edges[k][axis][row] = points_[node][axis] - points_[facet.node(k)][axis];
      columns_.speed_at_corners[k][row] = speeds_[samples[facet.corners[k]]];
    }
    return fits && (!TakesJets || load_jets(facet, samples, row));
  }

  /// All the corners have values, so no other thread is writing their gradients.
  [[gnu::always_inline]] bool load_jets(const Facet<Dim>& facet, const Index* samples, std::size_t row) {
    const JetReader<Dim>& jets = update_.jets();
    double least_contrast = 0;
    if (!nodes_.pivots.empty() && nodes_.pivots[facet.node(0)] != nodes_.pivots[facet.node(1)]) return false;
#pragma GCC unroll 3
    for (int i = 0; i < Dim; ++i) {
      if (nodes_.sources[facet.node(i)] != nodes_.sources[facet.node(0)]) return false;
      if (!jets.gradient_holds(facet.node(i), samples[facet.corners[i]])) return false;
      if (may_jump_) least_contrast = greater(least_contrast, jets.least_contrast(facet.node(i)));
      for (int j = 0; j < i; ++j) {
        const Vec<3> edge = to_vec(points_[facet.node(j)]) - to_vec(points_[facet.node(i)]);
        columns_.slopes[i][j][row] = jets.slope(facet.number, facet.corners[i], facet.corners[j], edge);
        columns_.slopes[j][i][row] = jets.slope(facet.number, facet.corners[j], facet.corners[i], -edge);
        if constexpr (Dim == 3) {
          const double rise = columns_.u[j][row] - columns_.u[i][row];
          const double forth = rise - columns_.slopes[i][j][row];
          const double back = -rise - columns_.slopes[j][i][row];
          if (jets.is_diffracted(facet.node(i), forth, back, facet.side(i, j)) ||
              jets.is_diffracted(facet.node(j), back, forth, facet.side(i, j)))
            return false;
        }
      }
    }
    columns_.least_contrast[row] = least_contrast;
    columns_.origin_time[row] = jets.origin_time(facet.node(0));

    return true;
  }

  [[gnu::always_inline]] SimplexStep<Dim> step_in(std::size_t row) const {
    SimplexStep<Dim> found{
        {.value = columns_.value[row], .roughness = columns_.roughness[row], .curvature = columns_.curvature[row]},
        {columns_.gradient[0][row], columns_.gradient[1][row], columns_.gradient[2][row]}};
    for (int k = 0; k < Dim; ++k) found.foot.weights[k] = columns_.weights[k][row];
    return found;
  }

  [[gnu::always_inline]] double note_step(const Facet<Dim>& facet, const SimplexStep<Dim>& found) const {
    const Index node = facet.target_node();
    const Step step = update_.finish(facet, found, TakesJets);
    update_.note_choice(node, step);
    update_.note_arrival(node, step);
    return step.arrival.u;
  }

  const NodeUpdate<Dim>& update_;
  const Stencil<Dim>& stencil_;
  CellTable<Dim> cells_;
  const MarchNodes& nodes_;
  const Point* points_;
  const double* speeds_;
  bool may_jump_;
  StepColumns<Dim>& columns_;
  std::array<Facet<Dim>, column_length> facets_;
};

}  // namespace

template <int Dim>
void step_in_batches(const NodeUpdate<Dim>& update, std::vector<Index>& nodes, std::vector<Index>& stepped,
                     std::vector<double>& values) {
  assert(update.discretisation().medium.is_isotropic());
  // Clearing the columns for each call would take as long as a small batch.
  thread_local StepColumns<Dim> columns{};
  const bool second_order = update.discretisation().options.scheme == Scheme::second_order;
  if (second_order) BatchUpdate<Dim, true>(update, columns).run(nodes, stepped, values);
  if (!second_order || update.stencil().has_unresolved_nodes())
    BatchUpdate<Dim, false>(update, columns).run(nodes, stepped, values);
}

template void step_in_batches(const NodeUpdate<2>&, std::vector<Index>&, std::vector<Index>&, std::vector<double>&);
template void step_in_batches(const NodeUpdate<3>&, std::vector<Index>&, std::vector<Index>&, std::vector<double>&);

}  // namespace eikomesh
