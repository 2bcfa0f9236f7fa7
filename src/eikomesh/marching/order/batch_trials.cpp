#include "eikomesh/marching/order/batch_trials.h"

#include <bit>
#include <cassert>
#include <utility>

#include "eikomesh/marching/order/trials.h"
#include "eikomesh/scheme/batches.h"

namespace eikomesh {

namespace {

/// A mask to choose with, where a branch would be guessed wrongly half the time.
constexpr unsigned all_bits_if(bool condition) { return -static_cast<unsigned>(condition); }

/// Lowers the keys of a subdomain's unvisited nodes. A loop keeps its own copy, in registers.
struct KeyWriter {
  NodeState* states;
  Subdomain* subdomain;
  double ceiling;
  Index subdomain_number;

  /// Appends the node to the newcomers if this is its first trial value, and returns their new end.
  [[gnu::always_inline]] Index* lower(Index node, Index cell, double value, Index* newcomers) const {
    NodeState& state = states[node];
    if (node >> Subdomain::bits != subdomain_number || state.is_seed || value <= ceiling) [[unlikely]] {
      defer(*subdomain, node, cell, value);
      return newcomers;
    }
    const double before = state.key;
    const bool is_better = value < before;
    state.key = lesser(before, value);
    state.upwind_cell ^= (state.upwind_cell ^ cell) & static_cast<Index>(all_bits_if(is_better));
    *newcomers = node;
    return newcomers + static_cast<int>(all_hold(is_better, before >= infinity));
  }

  [[gnu::noinline, gnu::cold]] static void defer(Subdomain& subdomain, Index node, Index cell, double value) {
    subdomain.trials.push_back({value, node, cell});
  }
};

/// Which of a cell's corners have values is as good as random, and a wrongly guessed branch costs as much as a step.
/// So the cells are first sorted by how many have, and then each kind has a loop of its own.
template <int Dim>
class BatchTrials {
 public:
  BatchTrials(const NodeUpdate<Dim>& update, NodeState* states, const Status* statuses, Subdomain& subdomain,
              const Bucket& bucket)
      : update_(update),
        stencil_(update.stencil()),
        states_(states),
        statuses_(statuses),
        subdomain_(subdomain),
        bucket_(bucket),
        writer_{states, &subdomain, bucket.ceiling, subdomain.number} {}

  void run() {
    for (const Index node : subdomain_.stepped) __builtin_prefetch(stencil_.cells_at(node).data());
    const CellTable<Dim> table = stencil_.cells();
    Incidence* end = incidences_.data();
    for (const Index node : subdomain_.stepped) {
      for (const Index number : stencil_.cells_at(node)) {
        *end++ = {&table[number], number, node};
        if (end == &incidences_[capacity]) work_off(std::exchange(end, incidences_.data()));
      }
    }
    if (end != incidences_.data()) work_off(end);
  }

 private:
  static constexpr std::size_t capacity = 512;
  static constexpr std::size_t lead = 16;  ///< By how many cells the fetching is ahead.
  static constexpr unsigned all_corners = (2U << Dim) - 1;

  /// A cell at a node that was stepped.
  struct Incidence {
    const StencilCell<Dim>* cell;
    Index number;
    Index node;
  };

  struct Task {
    const StencilCell<Dim>* cell;
    Index number;
    unsigned visited;  ///< A bit for each corner with a value.
  };
  using Tasks = std::span<const Task>;

  void work_off(Incidence* last) {
    sort_cells(last);
    std::array<Index, Dim * capacity + 1> newcomers;
    Index* end = step_from_corners(newcomers.data());
    end = step_from_faces<2>(end);
    if constexpr (Dim == 3) end = step_from_faces<3>(end);
    subdomain_.waiting.insert(subdomain_.waiting.end(), newcomers.data(), end);
  }

  void sort_cells(Incidence* end) {
    static constexpr std::array<std::uint8_t, 16> bit_counts{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    std::fill_n(end, lead, end[-1]);
    for (std::size_t i = 0; i < lead; ++i) incidences_[i].cell->prefetch();
    for (int kind = 0; kind <= Dim; ++kind) ends_[kind] = lists_[kind].data();
    const Status* statuses = statuses_;
    const double thickness = bucket_.ceiling - bucket_.floor;
    // Cells in which a visited corner may change are listed over the incidences that are done with.
    Incidence* listed = incidences_.data();
    for (const Incidence* incidence = incidences_.data(); incidence != end; ++incidence) {
      incidence[lead].cell->prefetch();
      const StencilCell<Dim>& cell = *incidence->cell;
      unsigned flags = 0;
      for (int k = Dim; k >= 0; --k) flags = 2 * flags + statuses[cell.nodes[k]];
      const unsigned visited = ~flags & all_corners;
      const bool has_open_target = (flags & cell.targets) != 0;
      const unsigned kind = bit_counts[visited] & all_bits_if(has_open_target);
      *ends_[kind]++ = {&cell, incidence->number, visited};

      // Across such a cell, no node of the bucket can lower another (mathematics.md, equation 35).
      if (flags < status::doubtful && cell.least_rise() > thickness) continue;
      const unsigned fresh = flags & all_corners * status::fresh;
      *listed = *incidence;
      const bool has_two_fresh = (fresh & (fresh - 1)) != 0;
      listed += any_holds(flags >= status::doubtful, (cell.obtuse & cell.targets & visited) != 0, has_two_fresh);
    }
    for (const auto [cell, number, node] : std::span(incidences_.data(), listed)) {
      if (may_lower_visited(*cell, node)) append_trials(update_, number, node, Targets::visited, subdomain_.trials);
    }
  }

  /// The first tests of append_trials, on all corners at once.
  bool may_lower_visited(const StencilCell<Dim>& cell, Index node) const {
    const double least = states_[node].value + cell.least_rise();
    unsigned open = cell.obtuse;
    unsigned others = 0;
    for (int k = 0; k <= Dim; ++k) {
      const NodeState& state = states_[cell.nodes[k]];
      open |= static_cast<unsigned>(any_holds(state.value > least, state.is_constrained)) << k;
      others |= static_cast<unsigned>(all_hold(infinity > state.value, cell.nodes[k] != node)) << k;
    }
    return (open & others & cell.targets) != 0;
  }

  Tasks tasks_of(int kind) const { return {lists_[kind].data(), ends_[kind]}; }

  /// Across the cells in which one corner has a value.
  Index* step_from_corners(Index* newcomers) {
    const KeyWriter writer = writer_;
    for (const Task& task : tasks_of(1)) {
      for (int k = 1; k <= Dim; ++k)
        __builtin_prefetch(&states_[task.cell->nodes[arrangements<Dim>[task.visited].corners[k]]].key);
    }
    for (const auto [cell, number, visited] : tasks_of(1)) {
      if (!cell->lengths_are_costs()) [[unlikely]] {
        newcomers = step_singly({cell, number, visited}, newcomers);
        continue;
      }
      const auto& [corners, edges] = arrangements<Dim>[visited];
      const double value = states_[cell->nodes[corners[0]]].value;
      for (int k = 1; k <= Dim; ++k) {
        const double length =
            cell->lengths[edges[0][k]] + (cell->targets == all_corners ? 0 : penalty(*cell, corners[k]));
        newcomers = writer.lower(cell->nodes[corners[k]], number, value + length, newcomers);
      }
    }
    return newcomers;
  }

  /// Across those in which N corners have.
  template <std::size_t N>
  Index* step_from_faces(Index* newcomers) {
    const KeyWriter writer = writer_;
    thread_local CostColumns<N> own_columns{};
    CostColumns<N>& columns = own_columns;
    std::array<Index, column_length> targets;
    std::array<Index, column_length> numbers;
    for (Tasks tasks = tasks_of(N); !tasks.empty();) {
      const Tasks now = tasks.first(std::min(tasks.size(), column_length / (Dim + 1 - N)));
      tasks = tasks.subspan(now.size());
      std::size_t rows = 0;
      for (const Task& task : now) {
        const StencilCell<Dim>& cell = *task.cell;
        const auto& [corners, edges] = arrangements<Dim>[task.visited];
        // One corner was stepped in the bucket, and so is at no source. It takes two to bar an edge.
        const bool may_be_barred =
            N == 3 && (states_[cell.nodes[corners[0]]].is_at_source || states_[cell.nodes[corners[1]]].is_at_source);
        if (cell.is_barred || !cell.lengths_are_costs() || may_be_barred) [[unlikely]] {
          newcomers = step_singly(task, newcomers);
          continue;
        }
        for (std::size_t target = N; target <= Dim; ++target, ++rows) {
          // Only triangles have corners that are no targets, and a cell is listed only if an unvisited corner is one.
          assert(cell.updates(corners[target]));
          for (std::size_t i = 0; i < N; ++i) {
            columns.u[i][rows] = states_[cell.nodes[corners[i]]].value;
            columns.to_target[i][rows] = cell.lengths[edges[i][target]];
            for (std::size_t j = 0; j < i; ++j) columns.sides[simplex_edge(i, j)][rows] = cell.lengths[edges[j][i]];
          }
          targets[rows] = cell.nodes[corners[target]];
          numbers[rows] = task.number;
        }
      }
      batch_kernels<N>().front().hopf_lax_values(columns, rows);
      for (std::size_t row = 0; row < rows; ++row)
        newcomers = writer.lower(targets[row], numbers[row], columns.value[row], newcomers);
    }
    return newcomers;
  }

  Index* step_singly(const Task& task, Index* newcomers) {
    const StencilCell<Dim>& cell = *task.cell;
    for (unsigned targets = cell.targets & ~task.visited; targets != 0; targets &= targets - 1) {
      const int target = std::countr_zero(targets);
      const double value = update_.first_order_foot({cell, task.number, target}).value;
      newcomers = writer_.lower(cell.nodes[target], task.number, value, newcomers);
    }
    return newcomers;
  }

  /// Infinite for a corner that does not step across the cell, and otherwise zero.
  static double penalty(const StencilCell<Dim>& cell, int corner) {
    static constexpr std::array penalties{infinity, 0.0};
    return penalties[cell.targets >> corner & 1];
  }

  const NodeUpdate<Dim>& update_;
  const Stencil<Dim>& stencil_;
  NodeState* states_;
  const Status* statuses_;
  Subdomain& subdomain_;
  Bucket bucket_;
  KeyWriter writer_;
  std::array<Incidence, capacity + lead> incidences_;
  /// A list for each number of corners with a value. The first is for cells that have no unvisited target.
  std::array<std::array<Task, capacity>, Dim + 1> lists_;
  std::array<Task*, Dim + 1> ends_;
};

}  // namespace

template <int Dim>
void spread_batch_trials(const NodeUpdate<Dim>& update, std::span<NodeState> states, std::span<const Status> statuses,
                         Subdomain& subdomain, const Bucket& bucket) {
  BatchTrials<Dim>(update, states.data(), statuses.data(), subdomain, bucket).run();
}

template void spread_batch_trials(const NodeUpdate<2>&, std::span<NodeState>, std::span<const Status>, Subdomain&,
                                  const Bucket&);
template void spread_batch_trials(const NodeUpdate<3>&, std::span<NodeState>, std::span<const Status>, Subdomain&,
                                  const Bucket&);

}  // namespace eikomesh
