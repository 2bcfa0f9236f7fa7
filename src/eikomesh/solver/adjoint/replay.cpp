#include "eikomesh/solver/adjoint/replay.h"

#include <set>

#include "eikomesh/marching/update/node_update.h"
#include "eikomesh/solver/adjoint/ray_partials.h"
#include "eikomesh/solver/jet_interpolant.h"
#include "eikomesh/solver/leg.h"
#include "eikomesh/solver/signs.h"

namespace eikomesh {

namespace {

template <int Dim>
class MarchReplay : public Replay {
 public:
  MarchReplay(const Parameters& parameters, std::shared_ptr<Discretisation> own, bool moves_sources)
      : parameters_(parameters),
        moves_sources_(moves_sources),
        discretisation_(std::move(own)),
        mesh_(discretisation_->mesh),
        medium_(discretisation_->medium),
        stencil_(std::make_shared<Stencil<Dim>>(*discretisation_)),
        nodes_(*discretisation_, false) {}

  const Solution& solve(const Source& source, const std::vector<Point>& receivers) override {
    initial_ = std::make_shared<InitialFront>(discretisation_, std::vector{source});
    upwind_.clear();
    result_ = std::make_shared<MarchResult>(
        march(*discretisation_, *stencil_, *initial_, nodes_around(*discretisation_, receivers), &upwind_));
    nodes_.gradients = result_->gradients;
    nodes_.sides = result_->sides;
    nodes_.sources = result_->sources;
    nodes_.bearings = result_->bearings;
    for (Index node = 0; node < mesh_.node_count(); ++node) {
      nodes_.states[node] = {.value = result_->u[node],
                             .is_at_source = initial_->is_at_source(node),
                             .takes_jets = upwind_[node].takes_jets};
    }
    update_.emplace(*discretisation_, *stencil_, *initial_, nodes_);
    solution_ = solution_of_march<Dim>(discretisation_, initial_, stencil_, result_);
    solution_.warnings = discretisation_->warnings;
    is_point_ = std::holds_alternative<Point>(source.shape);
    return solution_;
  }

  void linearise_node(Index node, std::vector<Partial>& partials) override {
    const Upwind& upwind = upwind_[node];
    if (upwind.is_sight_line) return linearise_sight_line(node, partials);
    if (upwind.cell != no_index) return linearise_step(stencil_->facet(upwind.cell, node), partials);
    const bool has_gradient = discretisation_->options.scheme == Scheme::second_order && nodes_.sides[node] != no_index;
    const double u = solution_.u[node];
    if (const TracedArrival ray = initial_->trace_to(node); ray.u == u) {
      linearise_ray(ray, has_gradient ? node : no_index, partials);
    } else if (const auto& windows = initial_->windows(); windows && !(initial_->is_prescribed(node) && !is_point_)) {
      const Approach approach = windows->approach(node);
      if (approach.distance == infinity) return;
      linearise_unfolded(corner_location(approach.cell, corner_of(mesh_, approach.cell, node)),
                         has_gradient ? node : no_index, partials);
    }
  }

  void linearise_reading(const Point& point, std::vector<Partial>& partials) override {
    const Interpolant& reader = *solution_.reader;
    const Location place = std::ranges::min(discretisation_->locator.locate_all(point), {},
                                            [&](const Location& one) { return reader.value(solution_, one); });
    const auto read = [&] { return JetState(reader.value(solution_, place), 0, 0, 0); };
    const JetState base = read();
    const std::size_t first = partials.size();
    const double cost = greatest_of(stencil_->cell(place.cell).lengths);
    // On a cone, interpolation meets the ray but for rounding, and no nudge could raise it above the ray.
    const double tied = base[0] + 10 * threshold::linearising_nudge * cost;
    if (const TracedArrival ray = initial_->trace_to(place); ray.u <= tied) {
      linearise_ray(ray, no_index, partials);
    } else if (initial_->ray_to(place).ray.u <= tied) {
      linearise_unfolded(place, no_index, partials);
    } else {
      const StencilCell<Dim> as_it_was = stencil_->cell(place.cell);
      const auto read_again = [&] {
        stencil_->remeasure(*discretisation_, place.cell);
        return read();
      };
      Differences differences(read_again, read_again(), JetState::Constant(cost));
      by_nodes(differences, mesh_.cell(place.cell), true, cost, partials);
      by_medium(differences, place.cell, partials);
      by_origin(differences, longest_edge(mesh_, place.cell), partials);
      stencil_->put_back(place.cell, as_it_was);
    }
    for (Partial& partial : std::span(partials).subspan(first)) partial.change *= sign_at(reader, place.cell, point);
  }

 private:
  JetState state_of(const Arrival& arrival, Index node) const {
    const Vec<3> gradient = to_vec(arrival.gradient);
    if (!discretisation_->polar_angles) return {arrival.u, gradient[0], gradient[1], gradient[2]};
    if (arrival.side == no_index || arrival.cell == no_index) return {arrival.u, 0, 0, 0};
    return {arrival.u, gradient.norm(), discretisation_->polar_angles->of_direction(arrival.cell, node, -gradient), 0};
  }

  JetState scales_at(Index node, double cost) const {
    const double slope = std::max(to_vec(nodes_.gradients[node]).norm(), threshold::least_divisor);
    return {cost, slope, discretisation_->polar_angles ? 1 : slope, slope};
  }

  void linearise_step(const Facet<Dim>& facet, std::vector<Partial>& partials) {
    const Index node = facet.target_node();
    const bool takes_jets = upwind_[node].takes_jets;
    // A first-order node may have kept its value when a later corner offered it less than the tolerance.
    for (int k = 0; k < Dim && !takes_jets; ++k) {
      if (std::ranges::count(upwind_[node].parents, facet.node(k)) == 0) nodes_.states[facet.node(k)].value = infinity;
    }
    const StencilCell<Dim> as_it_was = *facet.cell;
    bool is_stale = true;
    const auto step = [&] {
      if (is_stale) stencil_->remeasure(*discretisation_, facet.number);
      const Arrival arrival = update_->step_across(facet).arrival;
      return takes_jets ? state_of(arrival, node) : JetState(arrival.u, 0, 0, 0);
    };
    const double cost = greatest_of(facet.cell->lengths);
    const JetState base = step();
    is_stale = false;
    Differences differences(step, base, scales_at(node, cost));
    // Where the medium is constant, fronts are exact planes and cones, and those lie on the borders between the rules.
    if (takes_jets && medium_.is_constant_in_cells() && !stencil_->is_rough(node)) differences.take_both_sides();
    std::array<Index, Dim> corners;
    for (int k = 0; k < Dim; ++k) corners[k] = facet.node(k);
    if (takes_jets || facet.cell->is_steep) {
      by_nodes(differences, corners, takes_jets, cost, partials);
    } else {
      // Here equation 36 is exact.
      const Scalars<Dim> foot = update_->first_order_foot(facet).weights;
      for (int k = 0; k < Dim; ++k) add_parent(corners[k], foot[k], partials);
    }
    if (takes_jets) by_origin(differences, stencil_->edge_to_target(facet, 0).norm(), partials);
    is_stale = true;
    by_medium(differences, facet.number, partials);
    stencil_->put_back(facet.number, as_it_was);
    for (const Index corner : corners) nodes_.states[corner].value = solution_.u[corner];
  }

  static void add_parent(Index parent, double weight, std::vector<Partial>& partials) {
    if (weight != 0)
      partials.push_back(
          {static_cast<std::size_t>(parent), weight * JetState::UnitX(), Partial::Of::node, JetState::UnitX()});
  }

  /// By the states of a simplex's corners. Raising all their values raises the result as much, unless the step lies on
  /// a kink, where each nudge finds another side. Central differences then give the mean of the sides.
  template <typename Taker>
  void by_nodes(Taker& differences, std::span<const Index> corners, bool with_gradients, double cost,
                std::vector<Partial>& partials) {
    const std::size_t first = partials.size();
    by_states(differences, corners, with_gradients, cost, partials);
    double sum = 0;
    for (const Partial& partial : std::span(partials).subspan(first)) sum += partial.direction[0] * partial.change[0];
    if (std::abs(sum - 1) < threshold::kink_of_step) return;
    partials.erase(partials.begin() + static_cast<std::ptrdiff_t>(first), partials.end());
    differences.take_both_sides();
    by_states(differences, corners, with_gradients, cost, partials);
  }

  /// Of a gradient, only the part in the simplex is ever read.
  template <typename Taker>
  void by_states(const Taker& differences, std::span<const Index> corners, bool with_gradients, double cost,
                 std::vector<Partial>& partials) {
    std::array<JetState, 4> directions{JetState::UnitX(), JetState::UnitY(), JetState::UnitZ()};
    const std::size_t count = discretisation_->polar_angles ? 3 : corners.size();
    for (std::size_t k = 1; k < count && !discretisation_->polar_angles; ++k) {
      directions[k] << 0, to_vec(mesh_.point(corners[k])) - to_vec(mesh_.point(corners[0]));
      for (std::size_t j = 1; j < k; ++j) directions[k] -= directions[k].dot(directions[j]) * directions[j];
      directions[k].normalize();
    }
    for (const Index node : corners) {
      const bool has_gradient = with_gradients && nodes_.sides[node] != no_index;
      if (nodes_.states[node].value < infinity)
        by_state(differences, node, std::span(directions).first(has_gradient ? count : 1), cost, partials);
    }
  }

  template <typename Taker>
  void by_state(const Taker& differences, Index node, std::span<const JetState> directions, double cost,
                std::vector<Partial>& partials) {
    const double u = solution_.u[node];
    const Vec<3> gradient = to_vec(nodes_.gradients[node]);
    const double bearing = nodes_.bearings.empty() ? 0 : nodes_.bearings[node];
    for (Index k = 0; k < std::ssize(directions); ++k) {
      const auto move = [&](double shift) {
        if (k == 0) return (nodes_.states[node].value = solution_.u[node] = u + shift) - u;
        if (k == 2 && !nodes_.bearings.empty()) {
          nodes_.bearings[node] = result_->bearings[node] = bearing + shift;
        } else {
          const Vec<3> along =
              nodes_.bearings.empty() ? Vec<3>(directions[k].tail<3>()) : Vec<3>(gradient.normalized());
          nodes_.gradients[node] = solution_.gradient[node] = to_point(gradient + shift * along);
        }
        return shift;
      };
      const JetState change = differences.by(move, scales_at(node, cost)[k]);
      if (!change.isZero(0))
        partials.push_back({static_cast<std::size_t>(node), change, Partial::Of::node, directions[k]});
    }
  }

  /// By the medium in a cell of the stencil.
  template <typename Taker>
  void by_medium(const Taker& differences, Index number, std::vector<Partial>& partials) {
    std::array<Index, Dim + 1> samples;
    for (int k = 0; k <= Dim; ++k) samples[k] = stencil_->sample(number, k);
    const Index host = medium_.is_linear() ? 0 : stencil_->host(number);
    for_each_free_number(parameters_, medium_, samples, host, [&](std::size_t place, double scale) {
      partials.push_back({place, differences.by_number(medium_.number(place), scale), Partial::Of::medium});
    });
  }

  /// Few steps read the place of their source: those under a drift, and those that are held to a cone.
  template <typename Taker>
  void by_origin(const Taker& differences, double length, std::vector<Partial>& partials) {
    for (std::size_t axis = 0; moves_sources_ && is_point_ && axis < 3; ++axis) {
      if (std::cmp_equal(axis, mesh_.flat_axis().value_or(3))) continue;
      const JetState change = differences.by_number(initial_->origin(0)[axis], length);
      if (!change.isZero(0)) partials.push_back({axis, change, Partial::Of::source});
    }
  }

  /// Its price is that of the target's own cell. Each cell on the way that has the same gets its share.
  void linearise_sight_line(Index node, std::vector<Partial>& partials) {
    const Index pivot = upwind_[node].parents[0];
    const Index side = nodes_.sides[node];
    const auto cells = mesh_.topology().cells_at(node);
    const Index own = *std::ranges::find(cells, side, [&](Index cell) { return medium_.sample_at(cell, node); });
    const Location place = corner_location(own, corner_of(mesh_, own, node));
    const Leg leg{pivot != no_index ? mesh_.point(pivot) : initial_->origin(nodes_.sources[node]), own, place};
    const Vec<3> line = to_vec(mesh_.point(node)) - to_vec(leg.from);
    std::vector<RayStretch> stretches = stretches_of(*discretisation_, {&leg, 1});
    Vec<3> rest = -line;
    std::erase_if(stretches,
                  [&](const RayStretch& one) { return !medium_.agree(side, medium_.sample(one.from.cell, 0)); });
    for (const RayStretch& stretch : stretches) rest -= stretch.step;
    if (rest.norm() > threshold::sight_tolerance * line.norm()) stretches.push_back({place, place.weights, rest});
    linearise_cost(parameters_, *discretisation_, stretches, partials);

    const auto arrival = [&] {
      const LocalCost cost = medium_.centre_cost(own);
      const Vec<3> step =
          pivot != no_index ? line : Vec<3>(to_vec(mesh_.point(node)) - to_vec(initial_->origin(nodes_.sources[node])));
      return Arrival{cost(step), to_point(cost.slowness * (cost.slowness * step).normalized() + cost.one_form)};
    };
    const RayStretch at_target{place, place.weights, line};
    linearise_gradient(arrival, node, {&at_target, 1}, partials);
    if (pivot != no_index) return add_parent(pivot, 1, partials);
    const auto state = [&] { return state_of(arrival(), node); };
    by_origin(Differences(state, state(), scales_at(node, arrival().u)), line.norm(), partials);
  }

  /// Of the gradient at a node by the medium along its ray, given the way to take that again.
  template <typename Retrace>
  void linearise_gradient(const Retrace& retrace, Index node, std::span<const RayStretch> stretches,
                          std::vector<Partial>& partials) {
    const auto gradient = [&] {
      JetState state = state_of(retrace(), node);
      state[0] = 0;
      return state;
    };
    const Differences differences(gradient, gradient(), scales_at(node, 1));
    std::vector<Index> cells;
    for (const RayStretch& stretch : stretches.first(std::min(stretches.size(), threshold::longest_replayed_ray)))
      cells.push_back(stretch.from.cell);
    by_cells(differences, cells, partials);
  }

  /// By the medium in some cells of the mesh, which may share their numbers.
  template <typename Taker>
  void by_cells(const Taker& differences, std::span<const Index> cells, std::vector<Partial>& partials) {
    std::set<std::size_t> done;
    for (const Index cell : cells) {
      for_each_free_number(parameters_, *discretisation_, cell, [&](std::size_t place, double scale) {
        if (done.insert(place).second)
          partials.push_back({place, differences.by_number(medium_.number(place), scale), Partial::Of::medium});
      });
    }
  }

  /// Its bend is placed as if each leg lay in one cell, so Fermat's principle does not quite hold, and the bend must
  /// move.
  void linearise_bent_ray(const TracedArrival& ray, Index node, std::vector<Partial>& partials) {
    SourcePiece piece = *ray.piece;
    piece.g[0] = 0;
    const auto retrace = [&] {
      const TracedArrival again = bent_ray(*discretisation_, piece, {ray.refractor, 1}, ray.legs[1].to);
      return node != no_index ? state_of(again, node) : JetState(again.u, 0, 0, 0);
    };
    const JetState base = retrace();
    const Differences differences(retrace, base,
                                  node != no_index ? scales_at(node, base[0]) : JetState::Constant(base[0]));
    std::vector<Index> cells{ray.refractor->near_cell, ray.refractor->far_cell};
    for (const RayStretch& stretch : stretches_of(*discretisation_, std::span(ray.legs).first(2)))
      cells.push_back(stretch.from.cell);
    by_cells(differences, cells, partials);
    for (std::size_t axis = 0; moves_sources_ && is_point_ && axis < 3; ++axis) {
      if (std::cmp_not_equal(axis, mesh_.flat_axis().value_or(3)))
        partials.push_back(
            {axis, differences.by_number(piece.corners[0][axis], longest_edge(mesh_, cells[0])), Partial::Of::source});
    }
  }

  /// `node` is the one whose gradient the last leg brings, if that counts.
  void linearise_ray(const TracedArrival& ray, Index node, std::vector<Partial>& partials) {
    if (ray.refractor != nullptr) return linearise_bent_ray(ray, node, partials);
    const std::span<const Leg> legs = std::span(ray.legs).first(ray.leg_count);
    linearise_cost(parameters_, *discretisation_, stretches_of(*discretisation_, legs), partials);
    if (node != no_index) {
      linearise_gradient([&] { return ray_along(*discretisation_, legs.back()); }, node,
                         stretches_of(*discretisation_, legs.last(1)), partials);
    }
    if (!moves_sources_ || !is_point_) return;
    Vec<3> shift = Vec<3>::Zero();
    const bool turns = node != no_index && legs.size() == 1;
    const auto first_leg = [&] {
      const Arrival arrival = ray_along(*discretisation_, legs[0], shift);
      return turns ? state_of(arrival, node) : JetState(arrival.u, 0, 0, 0);
    };
    const JetState base = first_leg();
    const double length = distance(legs[0].from, point_at(mesh_, legs[0].to.cell, legs[0].to.weights));
    const Differences differences(first_leg, base, turns ? scales_at(node, base[0]) : JetState::Constant(base[0]));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (std::cmp_not_equal(axis, mesh_.flat_axis().value_or(3)))
        partials.push_back({axis, differences.by_number(shift[static_cast<Index>(axis)], length), Partial::Of::source});
    }
  }

  /// For a path through the windows of a surface.
  void linearise_unfolded(const Location& place, Index node, std::vector<Partial>& partials) {
    const std::optional<Windows>& windows = initial_->windows();
    if (!windows) return;
    const std::vector<RayStretch> stretches = stretches_of(mesh_, unfolded_path(*discretisation_, *windows, place));
    linearise_cost(parameters_, *discretisation_, stretches, partials);
    if (node != no_index && stretches.size() <= threshold::longest_replayed_ray)
      linearise_gradient([&] { return unfolded_ray(*discretisation_, *windows, node).ray; }, node, stretches, partials);
    if (!moves_sources_ || !is_point_ || stretches.empty()) return;
    // The source is projected onto the surface, so only its motion in its cell's plane counts.
    const RayStretch& last = stretches.back();
    const Mat<3> slowness = slowness_matrix(medium_.velocity(last.from.cell, last.to));
    const Vec<3> pull = slowness * (slowness * last.step).normalized() - medium_.one_form(last.from.cell, last.to);
    for (Index axis = 0; axis < 3; ++axis)
      partials.push_back({static_cast<std::size_t>(axis), pull[axis] * JetState::UnitX(), Partial::Of::source});
  }

  const Parameters& parameters_;
  bool moves_sources_;
  std::shared_ptr<Discretisation> discretisation_;
  const Mesh& mesh_;
  SampledMedium& medium_;
  std::shared_ptr<Stencil<Dim>> stencil_;

  // Those of the last solve.
  std::shared_ptr<InitialFront> initial_;
  bool is_point_ = false;
  UpwindGraph upwind_;
  std::shared_ptr<MarchResult> result_;
  MarchNodes nodes_;
  std::optional<NodeUpdate<Dim>> update_;
  Solution solution_;
};

}  // namespace

std::unique_ptr<Replay> make_replay(const Parameters& parameters, std::shared_ptr<Discretisation> own,
                                    bool moves_sources) {
  if (own->mesh.dimension() == 2) return std::make_unique<MarchReplay<2>>(parameters, std::move(own), moves_sources);
  return std::make_unique<MarchReplay<3>>(parameters, std::move(own), moves_sources);
}

}  // namespace eikomesh
