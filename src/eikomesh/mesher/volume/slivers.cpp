// Mends flat cells by the local changes of Klingner and Shewchuk, "Aggressive tetrahedral mesh improvement":
// contracting an edge, removing an edge or a facet, moving a node and adding one. A change is made only if it raises
// the least fullness among its cells, and keeps the walls, their creases and their corners.

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "eikomesh/mesher/volume/wall_rules.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh::mesher {

namespace {

/// Cells with a dihedral angle under 10 degrees are less full than 0.25. A higher aim costs time and gains little.
constexpr double wanted_fullness = 0.3;
/// A change must gain this factor, so that passes come to an end.
constexpr double least_gain = 1.02;

/// Cells around an edge from a to b, in turn: cell i has the nodes a, b, ring[i] and ring[i + 1], in positive order.
struct Fan {
  std::vector<Index> ring;
  std::vector<Index> cells;
};

class SliverRemover {
 public:
  SliverRemover(Solid& solid, std::span<const Sheet> sheets, const Job& job)
      : solid_(solid), editor_(solid, job), rules_(solid, editor_, sheets, job), job_(job) {}

  void run() {
    halve_long_edges();
    constexpr int max_passes = 8;
    for (int pass = 0; pass < max_passes && mend_flat_cells(); ++pass) {
    }
    editor_.finish();
  }

 private:
  bool is_flat(Index cell) const {
    return !editor_.is_removed(cell) && shape_of(solid_.corners(cell)).fullness < wanted_fullness;
  }

  /// Says if it changed anything.
  bool mend_flat_cells() {
    for (; seen_ < solid_.cell_count(); ++seen_) {
      if (is_flat(seen_)) flat_.insert(seen_);
    }
    bool changed = false;
    for (const Index cell : std::exchange(flat_, {})) {
      if (!is_flat(cell)) continue;
      changed = reconnect(cell) || move_nodes(cell) || split_edge(cell) || changed;
      flat_.insert(cell);
    }
    return changed;
  }

  /// The tip of a wedge reaches into cells that no sheet seemed to meet, and that were not refined for it.
  void halve_long_edges() {
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      if (editor_.is_removed(cell)) continue;
      if (solid_.limits[cell] == infinity) solid_.limits[cell] = job_.size.least_on(solid_.corners(cell));
      if (shape_of(solid_.corners(cell)).longest <= solid_.limits[cell]) continue;
      const Tetrahedron nodes = editor_.nodes_of(cell);
      const auto [i, j] = std::ranges::max(tetrahedron_edges, {}, [&](const auto& ends) {
        return distance(editor_.point(nodes[ends[0]]), editor_.point(nodes[ends[1]]));
      });
      const Simplex edge{nodes[i], nodes[j]};
      const Point middle = between(editor_.point(edge[0]), editor_.point(edge[1]), 0.5);
      const Point point = rules_.onto_walls(edge, rules_.walls_at(edge), middle).value_or(middle);
      editor_.join(edge, energy(editor_.joining(edge, point)) < infinity ? point : middle);
    }
  }

  Replacement contraction(Index node, Index onto) const {
    Replacement replacement{.removed = editor_.cells_at(Simplex{node})};
    for (const Index cell : replacement.removed) {
      Tetrahedron nodes = editor_.nodes_of(cell);
      if (std::ranges::count(nodes, onto) > 0) continue;
      std::ranges::replace(nodes, node, onto);
      replacement.added.push_back({nodes, cell});
    }
    return replacement;
  }

  /// The cells around an edge, parted at its walls.
  std::vector<Fan> fans_around(Index a, Index b, const std::vector<Wall>& walls) const {
    std::map<Index, std::pair<Index, Index>> steps;
    for (const Index cell : editor_.cells_at({a, b})) {
      Tetrahedron nodes = editor_.nodes_of(cell);
      for (const auto& [place, node] : {std::pair(0, a), std::pair(1, b)}) {
        if (nodes[place] == node) continue;
        std::swap(nodes[place], *std::ranges::find(nodes, node));
        std::swap(nodes[2], nodes[3]);
      }
      steps[nodes[2]] = {nodes[3], cell};
    }
    const auto is_end = [&](Index node) {
      return walls.empty() ? node == steps.begin()->first : walls[0].has(node) || walls[1].has(node);
    };
    std::vector<Fan> fans;
    for (const auto& step : steps) {
      if (!is_end(step.first)) continue;
      Fan& fan = fans.emplace_back(Fan{{step.first}, {}});
      do {
        const auto [next, cell] = steps.at(fan.ring.back());
        fan.ring.push_back(next);
        fan.cells.push_back(cell);
      } while (!is_end(fan.ring.back()));
      if (walls.empty()) fan.ring.pop_back();
    }
    return fans;
  }

  /// Adds the best cells between a fan's ring and the edge's ends, by Klincsek's dynamic programme.
  void fill_fan(Index a, Index b, const Fan& fan, Replacement& replacement) const {
    const std::vector<Index>& ring = fan.ring;
    const auto count = static_cast<int>(ring.size());
    const auto cells_on = [&](int i, int k, int j) {
      return std::array<Tetrahedron, 2>{{{ring[i], ring[k], ring[j], b}, {ring[i], ring[j], ring[k], a}}};
    };
    // For the part of the ring from i to j: the least fullness at best, and the apex over that chord.
    std::vector<std::pair<double, int>> best(count * count, {infinity, 0});
    for (int width = 2; width < count; ++width) {
      for (int i = 0, j = width; j < count; ++i, ++j) {
        best[i * count + j] = {-infinity, i + 1};
        for (int k = i + 1; k < j; ++k) {
          double least = std::min(best[i * count + k].first, best[k * count + j].first);
          for (const Tetrahedron& nodes : cells_on(i, k, j))
            least = std::min(least, shape_of(editor_.corners(nodes, {})).fullness);
          best[i * count + j] = std::max(best[i * count + j], {least, k});
        }
      }
    }
    const Index parent = std::ranges::min(fan.cells, {}, [&](Index cell) { return solid_.limits[cell]; });
    for (std::vector<std::pair<int, int>> chords{{0, count - 1}}; !chords.empty();) {
      const auto [i, j] = chords.back();
      chords.pop_back();
      if (j - i < 2) continue;
      const int k = best[i * count + j].second;
      for (const Tetrahedron& nodes : cells_on(i, k, j)) replacement.added.push_back({nodes, parent});
      chords.insert(chords.end(), {{i, k}, {k, j}});
    }
    replacement.removed.insert(replacement.removed.end(), fan.cells.begin(), fan.cells.end());
  }

  Replacement edge_removal(Index a, Index b) const {
    Replacement replacement;
    const std::vector<Wall> walls = rules_.walls_at({a, b});
    if (walls.empty() ? solid_.creases.has(a, b) : !rules_.may_swap(a, b, walls)) return replacement;
    for (const Fan& fan : fans_around(a, b, walls)) fill_fan(a, b, fan, replacement);
    return replacement;
  }

  /// Three cells around an edge through a facet, for the two at it.
  Replacement facet_removal(Index cell, int apex) const {
    const Tetrahedron nodes = editor_.nodes_of(cell);
    const auto facet = without(nodes, apex);
    const std::vector<Index> pair = editor_.cells_at(Simplex(facet.begin(), facet.end()));
    if (pair.size() < 2 || solid_.negative[pair[0]] != solid_.negative[pair[1]]) return {};
    const Tetrahedron beyond = editor_.nodes_of(pair[0] + pair[1] - cell);
    const Index other = *std::ranges::find_if(beyond, [&](Index node) { return std::ranges::count(facet, node) == 0; });
    Replacement replacement{.removed = pair};
    for (const Index node : facet) {
      replacement.added.push_back({nodes, pair[solid_.limits[pair[0]] < solid_.limits[pair[1]] ? 0 : 1]});
      std::ranges::replace(replacement.added.back().nodes, node, other);
    }
    return replacement;
  }

  /// The least fullness after a replacement, or zero unless that gains on the cells before it and exceeds `floor`.
  double merit_of(const Replacement& replacement, double floor = 0) const {
    if (replacement.removed.empty()) return 0;
    return editor_.least_fullness(replacement,
                                  std::max(floor, least_gain * editor_.least_fullness(replacement.removed)));
  }

  /// Makes the best of the changes that add no node and move none.
  bool reconnect(Index cell) {
    const Tetrahedron nodes = editor_.nodes_of(cell);
    Replacement best;
    double most = 0;
    Simplex contracted;
    const auto consider = [&](Replacement replacement, const Simplex& contracting) {
      const double merit = merit_of(replacement, most);
      if (merit == 0 || (!contracting.empty() && !rules_.may_contract(contracting[0], contracting[1]))) return;
      best = std::move(replacement), most = merit, contracted = contracting;
    };
    for (const auto& [i, j] : tetrahedron_edges) {
      consider(edge_removal(nodes[i], nodes[j]), {});
      consider(contraction(nodes[i], nodes[j]), {nodes[i], nodes[j]});
      consider(contraction(nodes[j], nodes[i]), {nodes[j], nodes[i]});
    }
    for (int apex = 0; apex < 4; ++apex) consider(facet_removal(cell, apex), {});
    if (most == 0) return false;
    editor_.replace(best);
    if (!contracted.empty()) solid_.creases.contract(contracted[0], contracted[1]);
    return true;
  }

  /// The sum of the cells' fullness to the power -4, in which the flattest counts most. Infinite if one is turned over.
  double energy(const Replacement& joined, Vec<3>* downhill = nullptr) const {
    double sum = 0;
    for (const Replacement::Cell& cell : joined.added) {
      const std::array<Point, 4> corners = editor_.corners(cell.nodes, joined.point);
      const double fullness = shape_of(corners).fullness;
      if (!(fullness > 0)) return infinity;
      const double term = 1 / (fullness * fullness * fullness * fullness);
      sum += term;
      if (downhill != nullptr) {
        *downhill += term * rise_of_log_fullness(corners, static_cast<int>(std::ranges::find(cell.nodes, no_index) -
                                                                           cell.nodes.begin()));
      }
    }
    return sum;
  }

  /// The gradient of log(volume / rms edge^3) with respect to one corner.
  static Vec<3> rise_of_log_fullness(const std::array<Point, 4>& corners, int moved) {
    Corners<3> spokes;
    for (int k = 0; k < 3; ++k) spokes[k] = to_vec(corners[moved]) - to_vec(corners[(moved + 1 + k) % 4]);
    double squares = 0;
    for (int k = 0; k < 3; ++k) squares += spokes[k].squaredNorm() + (spokes[k] - spokes[(k + 1) % 3]).squaredNorm();
    const Vec<3> normal = (spokes[1] - spokes[0]).cross(spokes[2] - spokes[0]);
    return normal / normal.dot(spokes[0]) - 3 * (spokes[0] + spokes[1] + spokes[2]) / squares;
  }

  /// Joins a node or an edge to the best point that a descent from its middle finds, if that gains.
  bool relocate(const Simplex& simplex) {
    const std::vector<Wall> walls = rules_.walls_at(simplex);
    const Mat<3> freedom = rules_.freedom(simplex, walls);
    if (freedom.isZero()) return false;
    const auto start =
        rules_.onto_walls(simplex, walls, between(editor_.point(simplex[0]), editor_.point(simplex.back()), 0.5));
    if (!start) return false;
    Replacement joined = editor_.joining(simplex, *start);
    Vec<3> downhill = Vec<3>::Zero();
    double lowest = energy(joined, &downhill);
    double step = shape_of(solid_.corners(joined.removed[0])).longest / 8;
    std::optional<Point> best;
    double most = 0;
    constexpr int trials = 12;
    for (int trial = 0; trial < trials && lowest < infinity; ++trial) {
      const Point from = joined.point;
      const auto next =
          rules_.onto_walls(simplex, walls, to_point(to_vec(from) + step * (freedom * downhill).normalized()));
      joined.point = next.value_or(from);
      Vec<3> onward = Vec<3>::Zero();
      const double reached = energy(joined, &onward);
      if (reached >= lowest) {
        joined.point = from;
        step /= 3;
        continue;
      }
      lowest = reached, downhill = onward;
      if (const double merit = merit_of(joined, most); merit > 0) best = joined.point, most = merit;
    }
    if (!best) return false;
    // The flattest cell gains, but others may lose.
    const auto around = editor_.cells_at(editor_.join(simplex, *best));
    flat_.insert(around.begin(), around.end());
    return true;
  }

  bool move_nodes(Index cell) {
    bool moved = false;
    job_.size.beat();
    for (const Index node : editor_.nodes_of(cell)) moved = (is_flat(cell) && relocate({node})) || moved;
    return moved;
  }

  bool split_edge(Index cell) {
    const Tetrahedron nodes = editor_.nodes_of(cell);
    return std::ranges::any_of(tetrahedron_edges, [&](const auto& ends) {
      return relocate({nodes[ends[0]], nodes[ends[1]]});
    });
  }

  Solid& solid_;
  SolidEditor editor_;
  WallRules rules_;
  const Job& job_;
  Index seen_ = 0;        ///< The cells below this number have been looked at.
  std::set<Index> flat_;  ///< Those among them that may be flat.
};

}  // namespace

void remove_slivers(Solid& solid, std::span<const Sheet> sheets, const Job& job) {
  SliverRemover(solid, sheets, job).run();
}

}  // namespace eikomesh::mesher
