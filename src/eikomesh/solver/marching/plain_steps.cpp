#include "eikomesh/solver/marching/plain_steps.h"

// The stages follow LinearStep, StepGeometry, CubicFront and descend_on_edge, which give the reasons. Where those
// would branch off, a lane is only marked. The foot lies at `weight` from corner a to corner b.

namespace eikomesh {

namespace {

struct PlainLanes {
  // What is given. `leg` runs from a to the target, and `edge` from b to a.
  Lanes at_a, at_b, to_a, to_b, a_to_b;
  Lanes leg_x, leg_y, leg_z, edge_x, edge_y, edge_z;
  Lanes speed, change_at_a, change_at_b;
  Lanes slope_at_a, slope_at_b, least_contrast, tip;

  Lanes leg_leg, leg_edge, edge_edge;
  Lanes slowness;  ///< At the midpoint of the linear step.

  /// A step, with its gradient as multiples of `leg` and `edge`. Its value is infinite if the case is not plain.
  struct Outcome {
    Lanes value, weight, along_leg, along_edge;
  };
  Outcome linear, curved;

  Lanes bend, square_at_a, square_at_b, mean_sag, skew;
  Lanes fault;  ///< Zero while the case is plain, and then infinite.
};

EIKOMESH_VECTORISED void take_linear_steps(PlainLanes& x, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double leg_leg = x.leg_leg[i] = x.leg_x[i] * x.leg_x[i] + x.leg_y[i] * x.leg_y[i] + x.leg_z[i] * x.leg_z[i];
    const double leg_edge = x.leg_edge[i] =
        x.leg_x[i] * x.edge_x[i] + x.leg_y[i] * x.edge_y[i] + x.leg_z[i] * x.edge_z[i];
    const double edge_edge = x.edge_edge[i] =
        x.edge_x[i] * x.edge_x[i] + x.edge_y[i] * x.edge_y[i] + x.edge_z[i] * x.edge_z[i];
    // The lengths come from dot products, which lose digits on a sliver.
    const bool is_full = leg_leg * edge_edge - leg_edge * leg_edge > 1e-3 * leg_leg * edge_edge;
    const EdgeFoot foot = foot_on_edge(x.at_a[i], x.at_b[i], x.to_a[i], x.to_b[i], x.a_to_b[i]);
    const double w = x.linear.weight[i] = foot.weight;
    x.linear.value[i] = all_hold(is_full, w > 0, w < 1) ? foot.value : infinity;
    x.slowness[i] = 1 / (x.speed[i] + ((1 - w) * x.change_at_a[i] + w * x.change_at_b[i]) / 2);
    x.linear.along_leg[i] = x.slowness[i] / std::sqrt(leg_leg + w * (2 * leg_edge + w * edge_edge));
    x.linear.along_edge[i] = w * x.linear.along_leg[i];
  }
}

/// As ArcFront::fit decides.
bool is_arc(double rise, double excess_at_a, double excess_at_b, double squared_length, double contrast) {
  const double turn = excess_at_a + excess_at_b;
  const double slope_at_a = rise - excess_at_a;
  const double slope_at_b = rise + excess_at_b;
  const double square = greater(squared_length, greater(slope_at_a * slope_at_a, slope_at_b * slope_at_b));
  const double across = std::sqrt(square - slope_at_b * slope_at_b) - std::sqrt(square - slope_at_a * slope_at_a);
  const double off_cone = excess_at_a - excess_at_b - (turn * turn + across * across) / (2 * square) * rise;
  const double least_turn = greater(0.01, 2 * contrast);
  return all_hold(lesser(excess_at_a, excess_at_b) > 0, turn * turn > least_turn * least_turn * squared_length,
                  std::abs(off_cone) >= greater(0.03, 10 * contrast) * turn);
}

EIKOMESH_VECTORISED void fit_fronts(PlainLanes& x, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double change = greater(greater(std::abs(x.change_at_a[i]), std::abs(x.change_at_b[i])),
                                  std::abs(x.change_at_a[i] - x.change_at_b[i]));
    const double contrast = greater(change * x.slowness[i], x.least_contrast[i]);
    const double length = x.a_to_b[i];
    const double rise = x.at_b[i] - x.at_a[i];
    const double excess_at_a = rise - x.slope_at_a[i];
    const double excess_at_b = x.slope_at_b[i] - rise;
    const double turn = excess_at_a + excess_at_b;

    const double height_at_a = greater(-rise, 0);
    const double height_at_b = greater(rise, 0);
    const double spread = 2 * (length * length - rise * rise - height_at_a * excess_at_a - height_at_b * excess_at_b);
    const double fitted = all_hold(turn > 0, spread > 2e-6 * turn * length) ? 2 * turn / spread : 0;
    const double above_tip = lesser(x.at_a[i], x.at_b[i]) - x.tip[i];
    const bool trusts_tip = all_hold(contrast > 0, above_tip > 0, above_tip < infinity,
                                     any_holds(fitted * above_tip < 2, spread < 0.2 * length * length));
    const double bend = x.bend[i] = trusts_tip ? 1 / above_tip : fitted;

    x.square_at_a[i] = height_at_a + bend * height_at_a * height_at_a / 2;
    x.square_at_b[i] = height_at_b + bend * height_at_b * height_at_b / 2;
    const double sag_at_a = bend * rise * rise / 2 + (1 + bend * height_at_a) * excess_at_a;
    const double sag_at_b = bend * rise * rise / 2 + (1 + bend * height_at_b) * excess_at_b;
    x.mean_sag[i] = (sag_at_b + sag_at_a) / 2;
    x.skew[i] = (sag_at_b - sag_at_a) / 2;

    const bool is_plain =
        all_hold(x.linear.value[i] < infinity, contrast < 0.5,
                 greater(std::abs(x.slope_at_a[i]), std::abs(x.slope_at_b[i])) <= (1.2 + contrast) * length,
                 turn >= -greater(0.1, 2 * contrast) * length, std::abs(sag_at_b - sag_at_a) <= 0.03 * length,
                 !is_arc(rise, excess_at_a, excess_at_b, length * length, contrast));
    x.fault[i] = is_plain ? 0 : infinity;
  }
}

/// As foot_towards_centre.
EIKOMESH_VECTORISED void guess_feet(PlainLanes& x, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double metric = x.slowness[i] * x.slowness[i];
    const double squared_length = metric * x.edge_edge[i];
    const double along = -metric * x.leg_edge[i];
    const double slope = x.slope_at_a[i];
    const double radius = squared_length - (x.at_b[i] - x.at_a[i]) * x.slope_at_b[i];
    const double target_height = std::sqrt(metric * x.leg_leg[i] * squared_length - along * along);
    const double centre_height = radius * std::sqrt(squared_length - slope * slope);
    const double weight = (along * centre_height - radius * slope * target_height) /
                          (squared_length * (centre_height + (x.slope_at_b[i] - slope) * target_height));
    const double linear = x.linear.weight[i];
    x.curved.weight[i] = all_hold(radius > 0, std::abs(weight - linear) < 0.5) ? lesser(greater(weight, 0), 1) : linear;
  }
}

/// The relative gain in speed if the step's midpoint moved by half of the edge.
double gain_along_edge(const PlainLanes& x, std::size_t i) {
  return (x.change_at_b[i] - x.change_at_a[i]) * x.slowness[i] / 2;
}

double cost_before_tilt(const PlainLanes& x, std::size_t i, double w) {
  return x.slowness[i] * std::sqrt(x.leg_leg[i] + w * (2 * x.leg_edge[i] + w * x.edge_edge[i]));
}

/// A round of Newton's method. The value is infinite unless it has settled.
EIKOMESH_VECTORISED void descend(PlainLanes& x, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double w = x.curved.weight[i];
    const double sag = x.mean_sag[i] + x.skew[i] * (2 * w - 1);
    const double square = (1 - w) * x.square_at_a[i] + w * x.square_at_b[i] - w * (1 - w) * sag;
    const double root = std::sqrt(greater(1 + 2 * x.bend[i] * square, 1e-12));
    const double u = lesser(x.at_a[i], x.at_b[i]) + 2 * square / (1 + root);
    const double by_root = 1 / root;
    const double u_slope =
        (x.square_at_b[i] - x.square_at_a[i] + (2 * w - 1) * sag - 2 * x.skew[i] * w * (1 - w)) * by_root;
    const double u_curvature = (2 * sag + 4 * x.skew[i] * (2 * w - 1) - x.bend[i] * u_slope * u_slope) * by_root;

    const double metric = x.slowness[i] * x.slowness[i];
    const double length = cost_before_tilt(x, i, w);
    const double by_length = 1 / length;
    const double slowing = 1 / (1 + (w - x.linear.weight[i]) * gain_along_edge(x, i));
    const double speeding = gain_along_edge(x, i) * slowing;
    const double along = metric * (x.leg_edge[i] + w * x.edge_edge[i]) * by_length;
    const double step_slope = (along - length * speeding) * slowing;
    const double step_curvature =
        (metric * x.edge_edge[i] - along * along) * by_length * slowing - 2 * step_slope * speeding;

    const double slope = u_slope + step_slope;
    const double curvature = greater(u_curvature + step_curvature, 0.1 * step_curvature);
    const double shift = -slope / curvature;
    const bool settled = all_hold(curvature > 0, w + shift > 0, w + shift < 1,
                                  shift * shift * curvature <= settled_angle * settled_angle * length * slowing);
    x.curved.weight[i] = lesser(greater(w + shift, 0), 1);
    x.curved.value[i] = settled ? u + length * slowing + slope * shift / 2 : infinity;
  }
}

EIKOMESH_VECTORISED void land_curved_steps(PlainLanes& x, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const double w = x.curved.weight[i];
    const double length = cost_before_tilt(x, i, w);
    const double gain_at_a = x.change_at_a[i] * x.slowness[i] / 2;
    const double gain = gain_along_edge(x, i);
    const double slowing = 1 / (1 + (w - x.linear.weight[i]) * gain);
    const double straight = x.slowness[i] * x.slowness[i] * slowing / length;

    const double bending = length * slowing * slowing;
    const double by_area = bending / (x.leg_leg[i] * x.edge_edge[i] - x.leg_edge[i] * x.leg_edge[i]);
    const double bend_along_leg = (gain_at_a * x.edge_edge[i] - gain * x.leg_edge[i]) * by_area;
    const double bend_along_edge = (gain * x.leg_leg[i] - gain_at_a * x.leg_edge[i]) * by_area;
    const double along_leg = straight + bend_along_leg;
    const double along_edge = w * straight + bend_along_edge;
    const double norm = x.speed[i] * std::sqrt(along_leg * (along_leg * x.leg_leg[i] + 2 * along_edge * x.leg_edge[i]) +
                                               along_edge * along_edge * x.edge_edge[i]);
    const double by_norm = 1 / norm;
    x.curved.along_leg[i] = along_leg * by_norm;
    x.curved.along_edge[i] = along_edge * by_norm;

    const double squared_bend = (bend_along_leg * gain_at_a + bend_along_edge * gain) * bending;
    const double gain_at_foot = gain_at_a + w * gain;
    const double relative = gain_at_foot * gain_at_foot / 2 - squared_bend / (6 * x.slowness[i] * x.slowness[i]);
    const double value = x.fault[i] + greater(x.curved.value[i] + relative * length, lesser(x.at_a[i], x.at_b[i]));
    x.curved.value[i] = all_hold(std::abs(norm - 1) < 0.1, std::abs(relative) < 0.05) ? value : infinity;
  }
}

/// Moves the data between the mesh and the lanes.
class PlainStepper {
 public:
  PlainStepper(const NodeUpdate<2>& update, MarchNodes& nodes) : update_(update), nodes_(nodes) {}

  /// For at most `lane_count` nodes.
  void take_steps(std::span<const Index> targets) {
    load(targets);
    take_linear_steps(lanes_, targets.size());
    if (update_.setting().options.scheme != Scheme::second_order) return;
    load_slopes(targets);
    fit_fronts(lanes_, targets.size());
    guess_feet(lanes_, targets.size());
    descend(lanes_, targets.size());
    descend(lanes_, targets.size());
    land_curved_steps(lanes_, targets.size());
  }

  /// Notes the step in a lane and returns its value, unless that is infinite.
  double note_step(std::size_t i, Index node) {
    NodeState& state = nodes_.states[node];
    const PlainLanes::Outcome& outcome = state.is_curved ? lanes_.curved : lanes_.linear;
    const double along_leg = outcome.along_leg[i];
    const double along_edge = outcome.along_edge[i];
    if (!(outcome.value[i] + along_leg < infinity)) return infinity;
    const Facet& facet = facets_[i];
    nodes_.note_arrival(node, {.gradient = {along_leg * lanes_.leg_x[i] + along_edge * lanes_.edge_x[i],
                                            along_leg * lanes_.leg_y[i] + along_edge * lanes_.edge_y[i],
                                            along_leg * lanes_.leg_z[i] + along_edge * lanes_.edge_z[i]},
                               .source = nodes_.sources[facet.ends[static_cast<int>(outcome.weight[i] > 0.5)]],
                               .side = state.is_curved ? facet.target_sample : no_index});
    state.support = facet.support;
    return outcome.value[i];
  }

 private:
  struct Facet {
    std::array<Index, 2> ends;
    std::array<Index, 2> samples;
    Index target_sample;
    unsigned support;
  };

  void load(std::span<const Index> targets) {
    const Stencil<2>& stencil = update_.stencil();
    const bool nodes_are_samples = update_.setting().medium.is_sampled_at_nodes();
    const NodeState* states = nodes_.states.items().data();
    const Point* points = update_.setting().mesh.points().data();
    const double* speeds = update_.setting().medium.velocities().speeds().data();
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const Index node = targets[i];
      const StencilCell<2>& cell = stencil.cell(states[node].via);
      const Index* samples = nodes_are_samples ? cell.nodes.data() : stencil.samples(states[node].via, scratch_);
      const unsigned support = 0b111 ^ 1 << cell.corner_of(node);
      const auto& [corners, edges] = arrangements<2>[support];
      const Index a = cell.nodes[corners[0]];
      const Index b = cell.nodes[corners[1]];
      const Facet& facet =
          facets_[i] = {{a, b}, {samples[corners[0]], samples[corners[1]]}, samples[corners[2]], support};
      lanes_.at_a[i] = cell.parted != 0 || states[a].is_anchor ? infinity : states[a].value;
      lanes_.at_b[i] = states[b].is_anchor ? infinity : states[b].value;
      lanes_.to_a[i] = cell.lengths[edges[0][2]];
      lanes_.to_b[i] = cell.lengths[edges[1][2]];
      lanes_.a_to_b[i] = cell.lengths[edges[0][1]];
      const auto [x, y, z] = points[a];
      lanes_.leg_x[i] = points[node][0] - x;
      lanes_.leg_y[i] = points[node][1] - y;
      lanes_.leg_z[i] = points[node][2] - z;
      lanes_.edge_x[i] = x - points[b][0];
      lanes_.edge_y[i] = y - points[b][1];
      lanes_.edge_z[i] = z - points[b][2];
      const double speed = lanes_.speed[i] = speeds[facet.target_sample];
      lanes_.change_at_a[i] = speeds[facet.samples[0]] - speed;
      lanes_.change_at_b[i] = speeds[facet.samples[1]] - speed;
      __builtin_prefetch(&nodes_.sources[node]);
      __builtin_prefetch(&nodes_.sides[node]);
      __builtin_prefetch(&nodes_.gradients[node]);
      __builtin_prefetch(&nodes_.gradients[a]);
    }
  }

  void load_slopes(std::span<const Index> targets) {
    const JetReader<2>& jets = update_.jets();
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const auto& [ends, samples, target_sample, support] = facets_[i];
      const NodeState& state = nodes_.states[targets[i]];
      // The first test also keeps us from a corner without a value, whose gradient another thread may be writing.
      if (!(lanes_.linear.value[i] < infinity) || !state.is_curved ||
          !jets.gradient_holds(state.via, ends[0], samples[0]) ||
          !jets.gradient_holds(state.via, ends[1], samples[1])) {
        lanes_.slope_at_a[i] = lanes_.slope_at_b[i] = infinity;
        lanes_.least_contrast[i] = lanes_.tip[i] = 0;
        continue;
      }
      const auto slope_at = [&](Index end) {
        const auto& [x, y, z] = nodes_.gradients[end];
        return -(x * lanes_.edge_x[i] + y * lanes_.edge_y[i] + z * lanes_.edge_z[i]);
      };
      lanes_.slope_at_a[i] = slope_at(ends[0]);
      lanes_.slope_at_b[i] = slope_at(ends[1]);
      lanes_.least_contrast[i] = jets.least_contrast(ends[0]);
      lanes_.tip[i] = jets.tip_value(ends[static_cast<int>(lanes_.at_b[i] < lanes_.at_a[i])]);
    }
  }

  const NodeUpdate<2>& update_;
  MarchNodes& nodes_;
  std::array<Index, 3> scratch_;
  std::array<Facet, lane_count> facets_;
  PlainLanes lanes_;
};

}  // namespace

void find_plain_values(const NodeUpdate<2>& update, MarchNodes& nodes, Sector& sector) {
  PlainStepper stepper(update, nodes);
  const std::span<Index> drawn = sector.drawn;
  sector.batch.resize(drawn.size());
  sector.values.resize(drawn.size());
  std::size_t plain = 0;
  for (std::size_t first = 0; first < drawn.size(); first += lane_count) {
    const std::size_t count = std::min(lane_count, drawn.size() - first);
    stepper.take_steps(drawn.subspan(first, count));
    for (std::size_t i = 0; i < count; ++i) {
      const Index node = sector.batch[plain] = drawn[first + i];
      if ((sector.values[plain] = stepper.note_step(i, node)) < infinity) {
        ++plain;
      } else {
        drawn[first + i - plain] = node;
      }
    }
  }
  sector.batch.resize(plain);
  sector.values.resize(plain);
  sector.drawn.resize(drawn.size() - plain);
}

}  // namespace eikomesh
