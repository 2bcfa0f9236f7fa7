#include "eikomesh/solver/marching/batch_offers.h"

#include <bit>
#include <utility>

#include "eikomesh/solver/marching/offers.h"

namespace eikomesh {

namespace {

double least_on_edge(double at_a, double at_b, double to_a, double to_b, double a_to_b) {
  return lesser(foot_on_edge(at_a, at_b, to_a, to_b, a_to_b).value, lesser(at_a + to_a, at_b + to_b));
}

/// Steps to an edge from a to b, with the costs of the triangle's sides.
struct StepsToEdges {
  Lanes at_a, at_b, to_a, to_b, a_to_b, value;
};

EIKOMESH_VECTORISED void find_least_values(StepsToEdges& steps, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    steps.value[i] = least_on_edge(steps.at_a[i], steps.at_b[i], steps.to_a[i], steps.to_b[i], steps.a_to_b[i]);
  }
}

struct StepsToTriangles {
  Lanes at_a, at_b, at_c, to_a, to_b, to_c, a_to_b, a_to_c, b_to_c, value;
};

EIKOMESH_VECTORISED void find_least_values(StepsToTriangles& steps, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double inside = foot_on_triangle(steps.at_a[i], steps.at_b[i], steps.at_c[i], steps.to_a[i], steps.to_b[i],
                                           steps.to_c[i], steps.a_to_b[i], steps.a_to_c[i], steps.b_to_c[i])
                              .value;
    const double ab = least_on_edge(steps.at_a[i], steps.at_b[i], steps.to_a[i], steps.to_b[i], steps.a_to_b[i]);
    const double ac = least_on_edge(steps.at_a[i], steps.at_c[i], steps.to_a[i], steps.to_c[i], steps.a_to_c[i]);
    const double bc = least_on_edge(steps.at_b[i], steps.at_c[i], steps.to_b[i], steps.to_c[i], steps.b_to_c[i]);
    steps.value[i] = lesser(lesser(inside, ab), lesser(ac, bc));
  }
}

/// Takes offers to unvisited nodes on behalf of a sector. A loop keeps its own copy, in registers.
struct Receiver {
  NodeState* states;
  Sector* sector;
  double horizon;
  Index sector_number;

  /// Appends the node to the newcomers if this is its first offer, and returns their new end.
  [[gnu::always_inline]] Index* offer(Index node, Index via, double value, Index* newcomers) const {
    NodeState& state = states[node];
    if (node >> Sector::bits != sector_number || state.is_seed || value <= horizon) [[unlikely]] {
      leave(*sector, node, via, value);
      return newcomers;
    }
    const double before = state.key;
    const int better = static_cast<int>(value < before);
    state.key = lesser(before, value);
    state.via ^= (state.via ^ via) & -better;
    *newcomers = node;
    return newcomers + (better & static_cast<int>(before >= infinity));
  }

  [[gnu::noinline, gnu::cold]] static void leave(Sector& sector, Index node, Index via, double value) {
    sector.offers.push_back({value, node, via});
  }
};

/// Which of a cell's corners have values is as good as random, and a wrongly guessed branch costs as much as a step.
/// So the cells are first sorted by how many have, and then each kind has a loop of its own.
template <int Dim>
class BatchOffers {
 public:
  BatchOffers(const NodeUpdate<Dim>& update, MarchNodes& nodes, Sector& sector, const Slab& slab)
      : update_(update),
        stencil_(update.stencil()),
        states_(nodes.states.items().data()),
        statuses_(nodes.statuses.data()),
        sector_(sector),
        slab_(slab),
        receiver_{states_, &sector, slab.horizon, sector.number} {}

  void run() {
    for (const Index node : sector_.batch) __builtin_prefetch(stencil_.cells_at(node).data());
    const CellTable<Dim> table = stencil_.cells();
    Corner* end = corners_.data();
    for (const Index node : sector_.batch) {
      for (const Index number : stencil_.cells_at(node)) {
        *end++ = {&table[number], number, node};
        if (end == &corners_[capacity]) work_off(std::exchange(end, corners_.data()));
      }
    }
    if (end != corners_.data()) work_off(end);
  }

 private:
  static constexpr std::size_t capacity = 512;
  static constexpr std::size_t lead = 16;  ///< By how many cells the fetching is ahead.
  static constexpr unsigned all_corners = (2U << Dim) - 1;

  /// A cell at a node of the batch.
  struct Corner {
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

  void sort_cells(Corner* end) {
    static constexpr std::array<std::uint8_t, 16> sizes{0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    std::fill_n(end, lead, end[-1]);
    for (std::size_t i = 0; i < lead; ++i) corners_[i].cell->prefetch();
    for (int kind = 0; kind <= Dim; ++kind) ends_[kind] = lists_[kind].data();
    const Status* statuses = statuses_;
    const double thickness = slab_.horizon - slab_.floor;
    // Cells in which a visited corner may change are listed over the corners that are done with.
    Corner* doubtful = corners_.data();
    for (const Corner* corner = corners_.data(); corner != end; ++corner) {
      corner[lead].cell->prefetch();
      const StencilCell<Dim>& cell = *corner->cell;
      unsigned flags = 0;
      for (int k = Dim; k >= 0; --k) flags = 2 * flags + statuses[cell.nodes[k]];
      const unsigned visited = ~flags & all_corners;
      const unsigned kind = sizes[visited] & -static_cast<unsigned>((flags & cell.targets) != 0);
      *ends_[kind]++ = {&cell, corner->number, visited};

      if (flags < status::watchful && cell.least_rise() > thickness) continue;
      const unsigned fresh = flags & all_corners * status::fresh;
      *doubtful = *corner;
      doubtful +=
          any_holds(flags >= status::watchful, (cell.obtuse & cell.targets & visited) != 0, (fresh & (fresh - 1)) != 0);
    }
    for (const auto [cell, number, node] : std::span(corners_.data(), doubtful)) {
      if (may_lower_visited(*cell, node)) make_offers_across(update_, number, node, false, sector_.offers);
    }
  }

  /// The first tests of make_offers_across, on all corners at once.
  bool may_lower_visited(const StencilCell<Dim>& cell, Index node) const {
    const double least = states_[node].value + cell.least_rise();
    unsigned open = cell.obtuse;
    unsigned others = 0;
    for (int k = 0; k <= Dim; ++k) {
      const NodeState& state = states_[cell.nodes[k]];
      open |= static_cast<unsigned>(any_holds(state.value > least, state.on_rim)) << k;
      others |= static_cast<unsigned>(all_hold(infinity > state.value, cell.nodes[k] != node)) << k;
    }
    return (open & others & cell.targets) != 0;
  }

  Tasks tasks_of(int kind) const { return {lists_[kind].data(), ends_[kind]}; }

  void work_off(Corner* last_corner) {
    sort_cells(last_corner);
    std::array<Index, Dim * capacity + 1> newcomers;
    Index* end = step_from_corners(newcomers.data());
    end = step_from_edges(end);
    if constexpr (Dim == 3) end = step_from_triangles(end);
    sector_.waiting.insert(sector_.waiting.end(), newcomers.data(), end);
  }

  Index* step_from_corners(Index* newcomers) {
    const Receiver receiver = receiver_;
    for (const Task& task : tasks_of(1)) {
      for (int k = 1; k <= Dim; ++k)
        __builtin_prefetch(&states_[task.cell->nodes[arrangements<Dim>[task.visited].corners[k]]].key);
    }
    for (const auto [cell, number, visited] : tasks_of(1)) {
      if (cell->is_steep) [[unlikely]] {
        newcomers = step_in_general({cell, number, visited}, newcomers);
        continue;
      }
      const auto& [corners, edges] = arrangements<Dim>[visited];
      const double value = states_[cell->nodes[corners[0]]].value;
      for (int k = 1; k <= Dim; ++k) {
        const double length =
            cell->lengths[edges[0][k]] + (cell->targets == all_corners ? 0 : barred(*cell, corners[k]));
        newcomers = receiver.offer(cell->nodes[corners[k]], number, value + length, newcomers);
      }
    }
    return newcomers;
  }

  Index* step_from_edges(Index* newcomers) {
    const Receiver receiver = receiver_;
    StepsToEdges steps;
    std::array<Index, lane_count> targets;
    std::array<Index, lane_count> numbers;
    for (Tasks tasks = tasks_of(2); !tasks.empty();) {
      const Tasks now = tasks.first(std::min(tasks.size(), lane_count / (Dim - 1)));
      tasks = tasks.subspan(now.size());
      std::size_t count = 0;
      for (const Task& task : now) {
        const StencilCell<Dim>& cell = *task.cell;
        if (cell.parted != 0 || cell.is_steep) [[unlikely]] {
          newcomers = step_in_general(task, newcomers);
          continue;
        }
        const auto& [corners, edges] = arrangements<Dim>[task.visited];
        for (int k = 2; k <= Dim; ++k, ++count) {
          steps.at_a[count] = states_[cell.nodes[corners[0]]].value;
          steps.at_b[count] = states_[cell.nodes[corners[1]]].value;
          steps.to_a[count] = cell.lengths[edges[0][k]];
          steps.to_b[count] = cell.lengths[edges[1][k]];
          steps.a_to_b[count] = cell.lengths[edges[0][1]];
          targets[count] = cell.nodes[corners[k]];
          numbers[count] = task.number;
        }
      }
      find_least_values(steps, count);
      for (std::size_t i = 0; i < count; ++i)
        newcomers = receiver.offer(targets[i], numbers[i], steps.value[i], newcomers);
    }
    return newcomers;
  }

  Index* step_from_triangles(Index* newcomers) requires(Dim == 3) {
    const Receiver receiver = receiver_;
    StepsToTriangles steps;
    for (Tasks tasks = tasks_of(3); !tasks.empty();) {
      const Tasks now = tasks.first(std::min(tasks.size(), lane_count));
      tasks = tasks.subspan(now.size());
      for (std::size_t i = 0; i < now.size(); ++i) {
        const StencilCell<Dim>& cell = *now[i].cell;
        const auto& [corners, edges] = arrangements<Dim>[now[i].visited];
        steps.at_a[i] = states_[cell.nodes[corners[0]]].value;
        steps.at_b[i] = states_[cell.nodes[corners[1]]].value;
        steps.at_c[i] = states_[cell.nodes[corners[2]]].value;
        steps.to_a[i] = cell.lengths[edges[0][3]];
        steps.to_b[i] = cell.lengths[edges[1][3]];
        steps.to_c[i] = cell.lengths[edges[2][3]];
        steps.a_to_b[i] = cell.lengths[edges[0][1]];
        steps.a_to_c[i] = cell.lengths[edges[0][2]];
        steps.b_to_c[i] = cell.lengths[edges[1][2]];
      }
      find_least_values(steps, now.size());
      for (std::size_t i = 0; i < now.size(); ++i) {
        const auto [cell, number, visited] = now[i];
        const Index target = cell->nodes[arrangements<Dim>[visited].corners[3]];
        newcomers = update_.parted_edges(*cell) == 0 && !cell->is_steep
                        ? receiver.offer(target, number, steps.value[i], newcomers)
                        : step_in_general(now[i], newcomers);
      }
    }
    return newcomers;
  }

  Index* step_in_general(const Task& task, Index* newcomers) {
    const StencilCell<Dim>& cell = *task.cell;
    for (unsigned targets = cell.targets & ~task.visited; targets != 0; targets &= targets - 1) {
      const int target = std::countr_zero(targets);
      const double value = update_.linear_foot(task.number, cell.nodes[target]).value;
      newcomers = receiver_.offer(cell.nodes[target], task.number, value, newcomers);
    }
    return newcomers;
  }

  /// Infinite for a corner that does not step across the cell, and otherwise zero.
  static double barred(const StencilCell<Dim>& cell, int corner) {
    static constexpr std::array penalties{infinity, 0.0};
    return penalties[cell.targets >> corner & 1];
  }

  const NodeUpdate<Dim>& update_;
  const Stencil<Dim>& stencil_;
  NodeState* states_;
  const Status* statuses_;
  Sector& sector_;
  Slab slab_;
  Receiver receiver_;
  std::array<Corner, capacity + lead> corners_;
  /// A list for each number of corners with a value. The first is for cells with nothing to offer.
  std::array<std::array<Task, capacity>, Dim + 1> lists_;
  std::array<Task*, Dim + 1> ends_;
};

}  // namespace

template <int Dim>
void make_batch_offers(const NodeUpdate<Dim>& update, MarchNodes& nodes, Sector& sector, const Slab& slab) {
  BatchOffers<Dim>(update, nodes, sector, slab).run();
}

template void make_batch_offers(const NodeUpdate<2>&, MarchNodes&, Sector&, const Slab&);
template void make_batch_offers(const NodeUpdate<3>&, MarchNodes&, Sector&, const Slab&);

}  // namespace eikomesh
