#include "eikomesh/analysis/tracing/descent.h"

#include <queue>
#include <unordered_map>
#include <utility>

#include "eikomesh/analysis/tracing/control_step.h"
#include "eikomesh/sources/geodesics/unfolded_ray.h"

namespace eikomesh::tracing {

namespace {

constexpr int most_steps_in_a_cell = 4;
constexpr std::size_t most_pieces_tried = 3;

/// Where a search along edges got to: a node below the level, or a source.
struct Detour {
  Route route;
  std::optional<RouteToSource> ending{};
};

class Descent {
 public:
  Descent(const Terrain& terrain, const Solution& solution)
      : terrain_(terrain), solution_(solution), initial_(solution.reader->initial()), control_(terrain, solution) {}

  std::optional<RouteToSource> run(const Site& from) {
    Route route{from};
    double level = infinity;
    std::unordered_map<Index, int> steps_in_cell;
    while (true) {
      const Site here = route.end();
      const ControlStep step = control_.best_step(here, level);
      const bool may_step = step.total() < infinity && ++steps_in_cell[step.move.cell] <= most_steps_in_a_cell;
      std::optional<RouteToSource> ending;
      if (may_step) {
        ending = ending_at(here);
        // An ending is a path, whereas u is an estimate, so the ending wins a near tie.
        if (!ending || ending->total() - 1e-3 * (ending->route.cost + step.move.cost) > step.total()) {
          route.append(step.move);
          level = step.u;
          continue;
        }
      } else {
        std::optional<Detour> detour = search_edges(here, level);
        if (!detour) return std::nullopt;
        route.append(detour->route);
        ending = std::move(detour->ending);
      }
      if (ending) {
        route.append(ending->route);
        return RouteToSource{std::move(route), ending->g, ending->source};
      }
      level = solution_.u[route.end().nodes[0]];
    }
  }

 private:
  /// The end of a path at the site itself, if a source covers its face.
  std::optional<RouteToSource> ending_on_data(const Site& site) const {
    RouteToSource ending{{site}};
    double heaviest = 0;
    for (int i = 0; i < site.count; ++i) {
      const auto seed = std::ranges::lower_bound(initial_.prescribed(), site.nodes[i], {}, &InitialFront::Seed::node);
      if (seed == initial_.prescribed().end() || seed->node != site.nodes[i]) return std::nullopt;
      for (int j = 0; j < i; ++j) {
        if (!initial_.may_interpolate(site.nodes[i], site.nodes[j])) return std::nullopt;
      }
      ending.g += site.weights[i] * seed->arrival.u;
      if (site.weights[i] > heaviest)
        std::tie(heaviest, ending.source) = std::pair(site.weights[i], seed->arrival.source);
    }
    return ending;
  }

  /// The feet of the most promising straight rays from the sources nearby.
  std::vector<std::pair<RayFoot, const SourcePiece*>> feet_near(const Site& site) const {
    std::vector<std::pair<RayFoot, const SourcePiece*>> feet;
    terrain_.for_each_cell_at(site, [&](Index cell) {
      for (const SourcePiece* piece : initial_.pieces_near(cell)) {
        if (std::ranges::any_of(feet, [&](const auto& known) { return known.second == piece; })) continue;
        const RayFoot foot = ray_foot(*piece, site.point, terrain_.local_cost(cell, terrain_.weights_in(cell, site)));
        if (foot.estimate < infinity) feet.emplace_back(foot, piece);
      }
    });
    std::ranges::stable_sort(feet, {}, [](const auto& foot) { return foot.first.estimate; });
    if (feet.size() > most_pieces_tried) feet.erase(feet.begin() + most_pieces_tried, feet.end());
    return feet;
  }

  /// The shortest way from a site on a surface, if the sources' windows get there.
  std::optional<RouteToSource> ending_by_windows(const Site& site) const {
    if (!initial_.windows()) return std::nullopt;
    Location place;
    terrain_.for_each_cell_at(site, [&](Index cell) { place = {cell, terrain_.weights_in(cell, site)}; });
    if (place.cell == no_index) return std::nullopt;
    const UnfoldedPath path = unfolded_path(solution_.reader->discretisation(), *initial_.windows(), place);
    if (path.g == infinity) return std::nullopt;
    RouteToSource ending{{site}, path.g, path.source};
    for (const UnfoldedPath::Stretch& stretch : path.stretches) {
      const Site to = terrain_.site_at(Location{stretch.cell, stretch.to});
      ending.route.append(Move{to, stretch.cell, terrain_.cost_in(stretch.cell, ending.route.end(), to)});
    }
    return ending;
  }

  /// The cheapest way to end a path at a site or straight from it.
  std::optional<RouteToSource> ending_at(const Site& site) const {
    std::optional<RouteToSource> best = ending_on_data(site);
    if (auto unfolded = ending_by_windows(site); unfolded && (!best || unfolded->total() < best->total()))
      best = std::move(unfolded);
    for (const auto& [foot, piece] : feet_near(site)) {
      const Point point = piece->count == 1 ? piece->corners[0] : to_point(to_vec(site.point) + foot.step);
      for (const Location& place : solution_.reader->discretisation().locator.locate_all(point)) {
        const double limit = best ? best->total() - foot.g : infinity;
        auto route = terrain_.straight_route(site, terrain_.site_at(place, point), limit);
        if (!route) continue;
        best = RouteToSource{std::move(*route), foot.g, piece->source};
        break;
      }
    }
    return best;
  }

  /// A* along edges, guided by u. It serves where no step leads down, as at a node whose value came from beyond its
  /// own cells.
  std::optional<Detour> search_edges(const Site& from, double level) const {
    struct Link {
      double cost = infinity;
      Index previous = no_index;
      bool settled = false;
    };
    using Entry = std::pair<double, Index>;
    std::unordered_map<Index, Link> links;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;

    const auto spread = [&](const Site& site, Index previous, double cost) {
      terrain_.for_each_cell_at(site, [&](Index cell) {
        for (const Index node : terrain_.mesh().cell(cell)) {
          const double through = cost + terrain_.cost_in(cell, site, terrain_.site_at(node));
          Link& link = links[node];
          if (link.settled || !(through < link.cost) || solution_.u[node] == infinity) continue;
          link = {through, previous};
          queue.emplace(through + solution_.u[node], node);
        }
      });
    };

    std::optional<RouteToSource> ending = ending_at(from);
    double best = ending ? ending->total() : infinity;
    Index goal = no_index;
    spread(from, no_index, 0);
    while (!queue.empty() && queue.top().first < best) {
      const Index node = queue.top().second;
      queue.pop();
      if (std::exchange(links[node].settled, true)) continue;
      if (solution_.u[node] < level) {
        goal = node;
        ending.reset();
        break;
      }
      const double cost = links[node].cost;
      if (auto found = ending_at(terrain_.site_at(node)); found && cost + found->total() < best) {
        best = cost + found->total();
        goal = node;
        ending = std::move(found);
      }
      spread(terrain_.site_at(node), node, cost);
    }
    if (goal == no_index && !ending) return std::nullopt;

    std::vector<Index> nodes;
    for (Index node = goal; node != no_index; node = links[node].previous) nodes.push_back(node);
    Detour detour{{from}, std::move(ending)};
    std::ranges::reverse(nodes);
    for (const Index node : nodes)
      detour.route.append(terrain_.move_between(detour.route.end(), terrain_.site_at(node)));
    return detour;
  }

  const Terrain& terrain_;
  const Solution& solution_;
  const InitialFront& initial_;
  ControlSearch control_;
};

}  // namespace

std::optional<RouteToSource> descend(const Terrain& terrain, const Solution& solution, const Site& from) {
  return Descent(terrain, solution).run(from);
}

}  // namespace eikomesh::tracing
