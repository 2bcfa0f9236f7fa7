#include "eikomesh/analysis/tracing/straightening.h"

#include <utility>

#include "eikomesh/support/sort_unique.h"

namespace eikomesh::tracing {

namespace {

constexpr int most_rounds = 4;
constexpr int most_slides_of_a_bend = 8;
/// A round that saves less than this part of the cost is the last.
constexpr double worthwhile_saving = 3e-4;
constexpr double cost_rounding = 1e-12;

/// A route in parts, each of them straight.
using Legs = std::vector<Route>;

Route joined(const Legs& legs) {
  Route route{legs.front().from};
  route.moves.reserve(2 * legs.size());
  for (const Route& leg : legs) route.append(leg);
  return route;
}

/// Replaces pairs of legs by their chord, where that is no dearer. Legs double in length, so n moves take n log n.
Route with_corners_cut(const Terrain& terrain, const Route& route) {
  Legs legs;
  legs.reserve(route.moves.size());
  for (const Move& move : route.moves)
    legs.push_back({legs.empty() ? route.from : legs.back().end(), {move}, move.cost});
  // Whether the bend at each leg's end has been tried since either of its legs changed.
  std::vector<bool> tried(legs.size(), false);
  for (bool changed = true; std::exchange(changed, false);) {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < legs.size(); ++i, ++kept) {
      std::optional<Route> chord;
      if (i + 1 < legs.size() && !tried[i]) {
        const double limit = (legs[i].cost + legs[i + 1].cost) * (1 + cost_rounding);
        chord = terrain.straight_route(legs[i].from, legs[i + 1].end(), limit);
      }
      tried[kept] = !chord;
      if (chord) {
        legs[kept] = std::move(*chord);
        if (kept > 0) tried[kept - 1] = false;
        changed = true;
        ++i;
      } else if (kept < i) {
        legs[kept] = std::move(legs[i]);
      }
    }
    legs.resize(kept);
  }
  return joined(legs);
}

/// Parts a route where it turns, and where the medium jumps, since it may have to turn there.
Legs legs_of(const Terrain& terrain, const Route& route) {
  Legs legs;
  Vec<3> heading = Vec<3>::Zero();
  for (const Move& move : route.moves) {
    const Site here = legs.empty() ? route.from : legs.back().end();
    const Vec<3> direction = (to_vec(move.to.point) - to_vec(here.point)).normalized();
    if (legs.empty() || (direction - heading).norm() > 1e-6 ||
        terrain.jumps_at(here, legs.back().moves.back().cell, move.cell)) {
      legs.push_back({here});
    }
    legs.back().append(move);
    heading = direction;
  }
  return legs;
}

/// The cost of two legs as their common point moves, if each lay wholly in the medium that it has there.
class BendModel {
 public:
  BendModel(const Terrain& terrain, const Route& in, const Route& out) {
    const Site& bend = out.from;
    const auto slowness_in = [&](Index cell) { return terrain.slowness(cell, terrain.weights_in(cell, bend)); };
    slowness_ = {slowness_in(in.moves.back().cell), slowness_in(out.moves.front().cell)};
    const auto one_form_in = [&](Index cell) { return terrain.one_form(cell, terrain.weights_in(cell, bend)); };
    drift_jump_ = one_form_in(out.moves.front().cell) - one_form_in(in.moves.back().cell);
    arms_[0] = slowness_[0] * (to_vec(bend.point) - to_vec(in.from.point));
    arms_[1] = slowness_[1] * (to_vec(bend.point) - to_vec(out.end().point));
  }

  double saving(const Vec<3>& shift) const {
    return arms_[0].norm() + arms_[1].norm() - (arms_[0] + slowness_[0] * shift).norm() -
           (arms_[1] + slowness_[1] * shift).norm() - drift_jump_.dot(shift);
  }

  /// The best fraction of a shift, and 0 unless that saves something.
  double best_fraction(const Vec<3>& shift) const {
    const std::array<Vec<3>, 2> rates{slowness_[0] * shift, slowness_[1] * shift};
    const auto falls_at = [&](double t) {
      const Vec<3> first = arms_[0] + t * rates[0];
      const Vec<3> second = arms_[1] + t * rates[1];
      return first.dot(rates[0]) * second.norm() + second.dot(rates[1]) * first.norm() +
                 drift_jump_.dot(shift) * first.norm() * second.norm() <
             0;
    };
    double low = 1e-3;
    double high = 1;
    if (!falls_at(low)) return 0;
    if (falls_at(high)) return 1;
    while (high - low > 1e-4) (falls_at((low + high) / 2) ? low : high) = (low + high) / 2;
    return (low + high) / 2;
  }

 private:
  std::array<Mat<3>, 2> slowness_;
  std::array<Vec<3>, 2> arms_;
  Vec<3> drift_jump_;  ///< Of the one-form.
};

/// Has two legs meet at another site, if that makes them cheaper.
bool move_bend(const Terrain& terrain, Route& in, Route& out, const Site& site) {
  const double limit = (in.cost + out.cost) * (1 - cost_rounding);
  auto first = terrain.straight_route(in.from, site, limit);
  auto second = first ? terrain.straight_route(site, out.end(), limit - first->cost) : std::nullopt;
  if (!second) return false;
  in = std::move(*first);
  out = std::move(*second);
  return true;
}

/// A bend beside the corner of a wall cannot slide, since a leg would cut the corner. It belongs on the corner itself.
void snap_bend_to_wall(const Terrain& terrain, Route& in, Route& out) {
  constexpr std::size_t reach = 3;
  const BendModel model(terrain, in, out);
  const Vec<3> bend = to_vec(out.from.point);
  std::vector<std::pair<double, Index>> corners;
  for (const std::span<const Move> moves :
       {std::span(std::as_const(in.moves)).last(std::min(reach, in.moves.size())),
        std::span(std::as_const(out.moves)).first(std::min(reach, out.moves.size()))}) {
    for (const Move& move : moves) {
      for (const Index node : terrain.mesh().cell(move.cell)) {
        const double saving = model.saving(to_vec(terrain.mesh().point(node)) - bend);
        if (saving > 0 && terrain.is_on_wall(node)) corners.emplace_back(-saving, node);
      }
    }
  }
  sort_unique(corners);
  for (const auto& corner : corners) {
    if (move_bend(terrain, in, out, terrain.site_at(corner.second))) return;
  }
}

/// Moves the point between two legs towards a node, if that makes them cheaper. A point inside a facet stays on it.
bool slide_bend(const Terrain& terrain, Route& in, Route& out) {
  const Mesh& mesh = terrain.mesh();
  const Site bend = out.from;
  const BendModel model(terrain, in, out);
  std::vector<Index> tried;
  bool moved = false;
  terrain.for_each_cell_at(bend, [&](Index cell) {
    for (int k = 0; k < mesh.nodes_per_cell() && !moved; ++k) {
      const Index node = mesh.cell(cell)[k];
      if ((bend.count >= mesh.dimension() && bend.weight_of(node) == 0) || std::ranges::count(tried, node) > 0)
        continue;
      tried.push_back(node);
      const double fraction = model.best_fraction(to_vec(mesh.point(node)) - to_vec(bend.point));
      if (fraction == 0) continue;

      Location place{cell, terrain.weights_in(cell, bend)};
      for (double& weight : place.weights) weight *= 1 - fraction;
      place.weights[k] += fraction;
      moved = move_bend(terrain, in, out, terrain.site_at(place));
    }
  });
  return moved;
}

Route with_bends_slid(const Terrain& terrain, const Route& route) {
  Legs legs = legs_of(terrain, route);
  for (std::size_t i = 1; i < legs.size(); ++i) {
    // Between short legs, a second slide would be undone by those of the neighbours.
    const auto length = std::ssize(legs[i - 1].moves) + std::ssize(legs[i].moves);
    int slides = std::min<int>(most_slides_of_a_bend, length / 2);
    while (slides > 0 && slide_bend(terrain, legs[i - 1], legs[i])) --slides;
    if (length > 4) snap_bend_to_wall(terrain, legs[i - 1], legs[i]);
  }
  return joined(legs);
}

}  // namespace

Route straightened(const Terrain& terrain, Route route) {
  if (route.moves.size() < 2) return route;
  for (int round = 0; round < most_rounds; ++round) {
    const double before = route.cost;
    route = with_bends_slid(terrain, with_corners_cut(terrain, route));
    if (route.cost >= (1 - worthwhile_saving) * before) break;
  }
  return route;
}

}  // namespace eikomesh::tracing
