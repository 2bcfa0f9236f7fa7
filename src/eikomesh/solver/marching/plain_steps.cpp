#include "eikomesh/solver/marching/plain_steps.h"

#include "eikomesh/solver/marching/apparent_slowness.h"
#include "eikomesh/solver/marching/bulge_correction.h"
#include "eikomesh/solver/marching/plain_lanes.h"

namespace eikomesh {

namespace {

/// Moves the data between the mesh and the lanes.
template <int Dim>
class PlainStepper {
 public:
  PlainStepper(const NodeUpdate<Dim>& update, MarchNodes& nodes)
      : update_(update),
        nodes_(nodes),
        is_linear_(update.setting().medium.is_linear()),
        on_surface_(update.setting().polar_angles.has_value()) {}

  /// For at most `lane_count` nodes.
  void take_steps(std::span<const Index> targets) {
    load(targets);
    take_linear_steps(lanes_, targets.size());
    if (update_.setting().options.scheme != Scheme::second_order) return;
    load_gradients(targets);
    take_curved_steps(lanes_, targets.size());
  }

  /// Notes the step in a lane and returns its value, unless that is infinite.
  double note_step(std::size_t n, Index node) {
    NodeState& state = nodes_.states[node];
    const auto& outcome = state.is_curved ? lanes_.curved : lanes_.linear;
    if (!(outcome.value[n] + outcome.gradient[0][n] < infinity)) return infinity;
    const Facet& facet = facets_[n];
    Arrival arrival{.u = outcome.value[n], .side = state.is_curved ? facet.target_sample : no_index};
    for (int axis = 0; axis < 3; ++axis) {
      arrival.gradient[axis] = outcome.gradient[0][n] * lanes_.basis[0][axis][n];
      for (int k = 1; k < Dim; ++k) arrival.gradient[axis] += outcome.gradient[k][n] * lanes_.basis[k][axis][n];
    }
    int heaviest = static_cast<int>(outcome.weights[1][n] > outcome.weights[0][n]);
    if constexpr (Dim == 3) heaviest = outcome.weights[2][n] > outcome.weights[heaviest][n] ? 2 : heaviest;
    arrival.source = nodes_.sources[facet.nodes[heaviest]];
    arrival.cell = state.via;
    if (!nodes_.corners.empty()) arrival.corner = nodes_.corners[facet.nodes[heaviest]];
    if (state.is_curved && !is_linear_) {
      const int target = facet.cell->corner_of(node);
      Scalars<Dim> foot;
      for (int k = 0; k < Dim; ++k) foot[k] = outcome.weights[k][n];
      correct_for_bulges(update_.setting(), update_.stencil(), state.via, target, with_zero(foot, target), arrival);
    }
    bool is_smooth = true;
    for (std::size_t edge = 0; state.is_curved && edge < lanes_.skew.size(); ++edge) {
      is_smooth &= 2 * std::abs(lanes_.skew[edge][n]) <= smooth_skew * lanes_.side[edge][n];
    }
    if (state.is_curved && may_dip(is_smooth, lanes_.bend[n], lanes_.base[n] - lanes_.tip[n])) {
      limit_apparent_slowness(update_.setting(), update_.stencil(), update_.start(), nodes_, state.via,
                              facet.cell->corner_of(node), is_smooth, arrival);
    }
    nodes_.note_arrival(node, arrival);
    state.support = facet.support;
    return arrival.u;
  }

 private:
  struct Facet {
    const StencilCell<Dim>* cell;
    std::array<Index, Dim> nodes;
    std::array<Index, Dim> samples;
    Index target_sample;
    unsigned support;
  };

  void load(std::span<const Index> targets) {
    const Stencil<Dim>& stencil = update_.stencil();
    const NodeState* states = nodes_.states.items().data();
    const Point* points = update_.setting().mesh.points().data();
    const double* speeds = update_.setting().medium.velocities().speeds().data();
    std::array<Index, Dim + 1> room;
    for (const Index node : targets) {
      for (const Index corner : stencil.cell(states[node].via).nodes) {
        __builtin_prefetch(&points[corner]);
        __builtin_prefetch(&states[corner]);
      }
    }
    for (std::size_t n = 0; n < targets.size(); ++n) {
      const Index node = targets[n];
      Facet& facet = facets_[n];
      const StencilCell<Dim>& cell = *(facet.cell = &stencil.cell(states[node].via));
      const Index* samples = stencil.samples(states[node].via, room);
      facet.support = ((2U << Dim) - 1) ^ 1U << cell.corner_of(node);
      const auto& [corners, edges] = arrangements<Dim>[facet.support];
      const double speed = lanes_.speed[n] = speeds[facet.target_sample = samples[corners[Dim]]];
      const bool is_plain =
          cell.parted == 0 && !cell.is_steep && (!on_surface_ || stencil.unfolded(states[node].via) == nullptr);
      const Point first = points[cell.nodes[corners[0]]];
      for (int k = 0; k < Dim; ++k) {
        const Index corner = facet.nodes[k] = cell.nodes[corners[k]];
        lanes_.at[k][n] = is_plain && !states[corner].is_anchor ? states[corner].value : infinity;
        lanes_.to[k][n] = cell.lengths[edges[k][Dim]];
        for (int j = 0; j < k; ++j) lanes_.side[k + j - 1][n] = cell.lengths[edges[j][k]];
        for (int axis = 0; axis < 3; ++axis) {
          lanes_.basis[k][axis][n] = k == 0 ? points[node][axis] - first[axis] : first[axis] - points[corner][axis];
        }
        lanes_.change[k][n] = speeds[facet.samples[k] = samples[corners[k]]] - speed;
      }
      __builtin_prefetch(&nodes_.sources[node]);
      __builtin_prefetch(&nodes_.sides[node]);
      __builtin_prefetch(&nodes_.gradients[node]);
      __builtin_prefetch(&nodes_.gradients[facet.nodes[0]]);
    }
  }

  void load_gradients(std::span<const Index> targets) {
    const JetReader<Dim>& jets = update_.jets();
    for (std::size_t n = 0; n < targets.size(); ++n) {
      const Facet& facet = facets_[n];
      const NodeState& state = nodes_.states[targets[n]];
      // Without a fault all corners have values, so no other thread is writing their gradients.
      bool is_plain = lanes_.fault[n] == 0 && state.is_curved;
      is_plain =
          is_plain && (nodes_.corners.empty() || nodes_.corners[facet.nodes[0]] == nodes_.corners[facet.nodes[1]]);
      for (int k = 0; k < Dim; ++k) {
        is_plain = is_plain && (k == 0 || nodes_.sources[facet.nodes[k]] == nodes_.sources[facet.nodes[0]]) &&
                   jets.gradient_holds_at(facet.nodes[k], facet.samples[k]);
        const Point gradient = is_plain ? nodes_.gradients[facet.nodes[k]] : Point{};
        for (int axis = 0; axis < 3; ++axis) lanes_.gradient[k][axis][n] = gradient[axis];
      }
      if (Dim == 2 && is_plain && on_surface_) is_plain = load_unfolded_slopes(n, state.via);
      int lowest = static_cast<int>(lanes_.at[1][n] < lanes_.at[0][n]);
      if constexpr (Dim == 3) lowest = lanes_.at[2][n] < lanes_.at[lowest][n] ? 2 : lowest;
      lanes_.fault[n] = is_plain ? 0 : infinity;
      lanes_.tip[n] = is_plain ? jets.tip_value(facet.nodes[lowest]) : 0;
      lanes_.least_contrast[n] = jets.least_contrast(facet.nodes[0]);
      lanes_.overhang[n] = update_.overhang(*facet.cell);
    }
  }

  /// Replaces the gradients by their parts along the facet, once unfolded. Returns whether those are known.
  bool load_unfolded_slopes(std::size_t n, Index number) {
    const Facet& facet = facets_[n];
    const std::array corners{facet.cell->corner_of(facet.nodes[0]), facet.cell->corner_of(facet.nodes[1])};
    bool known = true;
    for (int k = 0; k < 2; ++k) {
      const Vec<3> edge = update_.stencil().place(number, corners[1 - k]) - update_.stencil().place(number, corners[k]);
      const double slope = update_.jets().slope_towards(number, corners[k], corners[1 - k], edge);
      for (int axis = 0; axis < 3; ++axis) lanes_.gradient[k][axis][n] = slope / edge.squaredNorm() * edge[axis];
      known = known && std::isfinite(slope);
    }
    return known;
  }

  const NodeUpdate<Dim>& update_;
  MarchNodes& nodes_;
  bool is_linear_;
  bool on_surface_;
  std::array<Facet, lane_count> facets_;
  PlainLanes<Dim> lanes_;
};

}  // namespace

template <int Dim>
void find_plain_values(const NodeUpdate<Dim>& update, MarchNodes& nodes, Sector& sector) {
  PlainStepper<Dim> stepper(update, nodes);
  const std::span<Index> drawn = sector.drawn;
  sector.batch.resize(drawn.size());
  sector.values.resize(drawn.size());
  std::size_t plain = 0;
  for (std::size_t first = 0; first < drawn.size(); first += lane_count) {
    const std::size_t count = std::min(lane_count, drawn.size() - first);
    stepper.take_steps(drawn.subspan(first, count));
    for (std::size_t n = 0; n < count; ++n) {
      const Index node = sector.batch[plain] = drawn[first + n];
      sector.values[plain] = stepper.note_step(n, node);
      if (sector.values[plain] < infinity) {
        ++plain;
      } else {
        drawn[first + n - plain] = node;
      }
    }
  }
  sector.batch.resize(plain);
  sector.values.resize(plain);
  sector.drawn.resize(drawn.size() - plain);
}

template void find_plain_values(const NodeUpdate<2>&, MarchNodes&, Sector&);
template void find_plain_values(const NodeUpdate<3>&, MarchNodes&, Sector&);

}  // namespace eikomesh
