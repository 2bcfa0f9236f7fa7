// Makes a chain of edges along each crease. It starts with a node at each corner, and goes on from node to node: the
// next is a neighbour that moves onto the crease, or else a new node where the crease leaves the cells at the last.

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <utility>

#include "eikomesh/mesher/volume/creases.h"
#include "eikomesh/mesher/volume/solid_editor.h"

namespace eikomesh::mesher {

namespace {

/// An edge spans at most this many radians of a curved crease. Its sag is then 5% of its length, and other edges
/// seldom pass between the two.
constexpr double most_turn_along_an_edge = 0.4;
/// A split must leave cells twice as full as a move does to be preferred, since it makes them smaller too.
constexpr double merit_of_splitting = 0.5;
/// Below this fullness, rounding may have decided which way up a cell is.
constexpr double least_sure_fullness = 1e-9;

/// All the nodes, edges and facets of a cell, and the cell itself.
std::vector<Simplex> simplices_of(Tetrahedron nodes) {
  std::ranges::sort(nodes);
  std::vector<Simplex> simplices(15);
  for (unsigned subset = 1; subset < 16; ++subset) {
    for (int k = 0; k < 4; ++k) {
      if ((subset >> k & 1) != 0) simplices[subset - 1].push_back(nodes[k]);
    }
  }
  return simplices;
}

class CreaseFollower {
 public:
  CreaseFollower(Solid& solid, std::span<const Index> nearby, std::span<const Sheet> sheets, std::size_t sheet,
                 const Job& job)
      : solid_(solid),
        editor_(solid, job),
        nearby_(nearby),
        sheets_(sheets),
        sheet_(sheet),
        job_(job),
        tolerance_(std::max(1e-9 * job.frame.extent(), 1000 * job.frame.rounding())) {}

  std::vector<Index> run(const std::vector<Crease>& creases) && {
    std::vector<Stretch> stretches;
    for (const Crease& crease : creases) {
      const std::vector<double> arcs = corner_arcs(crease);
      for (std::size_t i = 1; i < arcs.size(); ++i) {
        if (sheet_ > 0 && sheets_[0].curve == nullptr && side_of(0, crease.at((arcs[i - 1] + arcs[i]) / 2)) > 0)
          continue;
        stretches.push_back({&crease, corner_at(crease, arcs[i - 1]), corner_at(crease, arcs[i])});
      }
    }
    for (const Stretch& stretch : stretches) follow(stretch);
    editor_.finish();
    return std::move(nodes_);
  }

 private:
  /// A place along a crease, and its node if it has one.
  struct Stop {
    double arc;
    Index node;
  };

  struct Stretch {
    const Crease* crease;
    Stop first;
    Stop last;
  };

  /// A way to get a node at a point of a crease.
  struct Placing {
    double merit = 0;
    Simplex simplex{};
    Point point{};
    double arc = 0;
  };

  /// -1, 1, or 0 for a point on the sheet.
  int side_of(std::size_t sheet, const Point& point) const {
    const auto [value, gradient] = sheets_[sheet].level_set.linearised(point);
    return std::abs(value) <= tolerance_ * distance(gradient, {}) ? 0 : value < 0 ? -1 : 1;
  }

  /// The ends, and the places where the crease passes through other sheets, earlier or later ones.
  std::vector<double> corner_arcs(const Crease& crease) const {
    std::vector<double> arcs{0, crease.length()};
    for (std::size_t other = 0; other < sheets_.size(); ++other) {
      if (other == sheet_) continue;
      double behind = 0;
      int side_behind = 0;
      for (const double arc : crease.arcs()) {
        const int side = side_of(other, crease.on_chords(arc));
        if (side == 0) continue;
        if (side == -side_behind) arcs.push_back(passage(crease, other, behind, arc));
        behind = arc;
        side_behind = side;
      }
    }
    std::ranges::sort(arcs);
    arcs.erase(std::unique(arcs.begin(), arcs.end(), [&](double a, double b) { return b - a <= tolerance_; }),
               arcs.end());
    return arcs;
  }

  double passage(const Crease& crease, std::size_t other, double from, double to) const {
    const LevelSet& level_set = sheets_[other].level_set;
    const bool starts_negative = level_set(crease.at(from)) < 0;
    for (int halving = 0; halving < std::numeric_limits<double>::digits; ++halving) {
      const double middle = (from + to) / 2;
      ((level_set(crease.at(middle)) < 0) == starts_negative ? from : to) = middle;
    }
    return to;
  }

  /// Whether joining a simplex to a point leaves the hull, the earlier sheets and their creases where they are.
  bool keeps_walls(const Simplex& simplex, const Point& point) const {
    const std::vector<Wall> walls = editor_.walls_at(simplex);
    for (const Wall& wall : walls) {
      const double height = wall.normal.dot(to_vec(point) - to_vec(editor_.point(wall.nodes[0])));
      if (wall.sheets == 0 && std::abs(height) > tolerance_) return false;
    }
    for (std::size_t other = 0; other < sheet_; ++other) {
      if (((sheets_of(walls) >> other & 1) != 0) != (side_of(other, point) == 0)) return false;
    }
    if (simplex.size() != 2 || !solid_.creases.has(simplex[0], simplex[1])) return true;
    const Vec<3> from = to_vec(editor_.point(simplex[0]));
    return (to_vec(editor_.point(simplex[1])) - from).normalized().cross(to_vec(point) - from).norm() <= tolerance_;
  }

  void consider(const Simplex& simplex, const Point& point, double arc, Placing& best) const {
    if (simplex.size() == 1 && solid_.creases.has(simplex[0])) {
      const Point& fixed = editor_.point(simplex[0]);
      if (distance(fixed, point) <= tolerance_) best = {infinity, simplex, fixed, arc};
      return;
    }
    const double weight = simplex.size() == 1 ? 1 : merit_of_splitting;
    const double floor = std::max(best.merit / weight, least_sure_fullness);
    const double merit = weight * editor_.least_fullness(editor_.joining(simplex, point), floor);
    if (merit > best.merit && keeps_walls(simplex, point)) best = {merit, simplex, point, arc};
  }

  Stop place(const Placing& placing) {
    if (placing.merit == 0) return {placing.arc, no_index};
    nodes_.push_back(editor_.join(placing.simplex, placing.point));
    return {placing.arc, nodes_.back()};
  }

  Index nearest_node(const Point& point) const {
    const auto distance_to = [&](Index node) { return (to_vec(editor_.point(node)) - to_vec(point)).squaredNorm(); };
    for (Index node = std::ranges::min(nearby_, {}, distance_to);;) {
      const Index next = std::ranges::min(editor_.neighbours(node), {}, distance_to);
      if (distance_to(next) >= distance_to(node)) return node;
      node = next;
    }
  }

  /// Puts a node that never moves at a place, unless the place is outside the solid.
  Stop corner_at(const Crease& crease, double arc) {
    const Point point = crease.at(arc);
    const Index nearest = nearest_node(point);
    Placing best{.arc = arc};
    consider({nearest}, point, arc, best);
    std::set<Index> cells;
    for (const Index node : best.merit < infinity ? editor_.neighbours(nearest) : std::vector<Index>{}) {
      cells.insert(editor_.cells_at(node).begin(), editor_.cells_at(node).end());
    }
    for (const Index cell : cells) {
      if (!holds(cell, point)) continue;
      for (const Simplex& simplex : simplices_of(editor_.nodes_of(cell))) consider(simplex, point, arc, best);
    }
    const Stop stop = place(best);
    if (stop.node != no_index) solid_.creases.add(stop.node, stop.node);
    return stop;
  }

  /// With room to spare, as a point on a curved sheet lies off the facets that it may be joined to.
  bool holds(Index cell, const Point& point) const {
    constexpr double spare_weight = 0.25;
    const std::array<Point, 4> corners = solid_.corners(cell);
    const double volume = shape_of(corners).volume;
    for (int k = 0; k < 4; ++k) {
      std::array<Point, 4> part = corners;
      part[k] = point;
      if (shape_of(part).volume < -spare_weight * volume) return false;
    }
    return true;
  }

  /// The cell at a node that a ray from it runs through, and how far. No cell if the ray leaves the solid.
  std::pair<Index, double> exit_along(Index node, const Vec<3>& direction) const {
    std::pair<Index, double> exit{no_index, 0};
    double deepest = -least_sure_fullness;
    for (const Index cell : editor_.cells_at(node)) {
      Mat<3> edges;
      int column = 0;
      for (const Index other : solid_.cell(cell)) {
        if (other != node) edges.col(column++) = to_vec(editor_.point(other)) - to_vec(editor_.point(node));
      }
      const Vec<3> rates = edges.inverse() * direction;
      const double depth = rates.minCoeff() / rates.cwiseAbs().sum();
      if (depth > deepest) exit = {cell, 1 / rates.sum()};
      deepest = std::max(deepest, depth);
    }
    return exit;
  }

  /// How much of the arc towards a goal one edge may span.
  double reach_from(const Crease& crease, double arc, double goal) const {
    const double size = std::min(job_.size(crease.on_chords(arc)), sheets_[sheet_].size);
    double reach = std::min(size, std::abs(goal - arc));
    const auto turn = [&](double span) {
      return (crease.tangent(arc + std::copysign(span, goal - arc)) - crease.tangent(arc)).norm();
    };
    // The tangent of a faint crease may jump, which no short edge would mend.
    constexpr double least_share = 1.0 / 16;
    while (reach > least_share * size && std::max(turn(reach), 2 * turn(reach / 2)) > most_turn_along_an_edge) {
      reach *= 0.8;
    }
    return reach;
  }

  /// Considers moving each neighbour to the nearest point of the crease.
  void consider_neighbours(const Crease& crease, const Stop& from, double span, Placing& best) const {
    const Vec<3> origin = to_vec(editor_.point(from.node));
    const Vec<3> chord = to_vec(crease.on_chords(from.arc + span)) - origin;
    for (const Index node : editor_.neighbours(from.node)) {
      const Vec<3> edge = to_vec(editor_.point(node)) - origin;
      // A neighbour more than 45 degrees off would crush its cells on the way.
      if (edge.dot(chord) < edge.cross(chord).norm()) continue;
      const double arc = from.arc + span * std::min(1.0, edge.dot(chord) / chord.squaredNorm());
      consider({node}, crease.at(arc), arc, best);
    }
  }

  /// Considers the place where the crease leaves the cells at a node, or the end of the span if that comes first.
  void consider_exit(const Crease& crease, const Stop& from, double span, Placing& best) const {
    constexpr int max_rounds = 12;
    double length = std::abs(span);
    for (int round = 1;; ++round) {
      const double arc = from.arc + std::copysign(length, span);
      const Point point = crease.at(arc);
      const Vec<3> chord = to_vec(point) - to_vec(editor_.point(from.node));
      const auto [cell, exit] = exit_along(from.node, chord.normalized());
      if (cell == no_index) return;
      const double next = std::min(std::abs(span), length * exit / chord.norm());
      if (std::abs(next - std::exchange(length, next)) > tolerance_ / 100 && round < max_rounds) continue;
      for (const Simplex& simplex : simplices_of(editor_.nodes_of(cell))) consider(simplex, point, arc, best);
      return;
    }
  }

  /// Makes edges from one stop towards another, and returns how far it got.
  Stop walk(const Crease& crease, Stop from, const Stop& goal) {
    while (std::abs(goal.arc - from.arc) > tolerance_) {
      const double rest = std::abs(goal.arc - from.arc);
      const double reach = reach_from(crease, from.arc, goal.arc);
      Stop next = goal;
      if (reach < rest || goal.node == no_index || editor_.cells_at({from.node, goal.node}).empty()) {
        // The last edge is left a fair share of the way.
        const double span = std::copysign(std::min(reach, 0.75 * rest), goal.arc - from.arc);
        Placing best;
        consider_neighbours(crease, from, span, best);
        consider_exit(crease, from, span, best);
        next = place(best);
      }
      if (next.node == no_index || next.node == from.node) return from;
      solid_.creases.add(from.node, next.node);
      from = next;
    }
    return goal;
  }

  /// A walk stops where the crease leaves the solid. It starts again, both ways, from the next place inside.
  void follow(const Stretch& stretch) {
    const Crease& crease = *stretch.crease;
    Stop done = stretch.first.node == no_index ? stretch.first : walk(crease, stretch.first, stretch.last);
    for (double arc = done.arc; arc < stretch.last.arc;) {
      arc += reach_from(crease, arc, infinity);
      const Stop start = arc < stretch.last.arc ? corner_at(crease, arc) : stretch.last;
      if (start.node == no_index) continue;
      walk(crease, start, done);
      done = walk(crease, start, stretch.last);
      arc = done.arc;
    }
  }

  Solid& solid_;
  SolidEditor editor_;
  std::span<const Index> nearby_;
  std::span<const Sheet> sheets_;
  std::size_t sheet_;
  const Job& job_;
  double tolerance_;  ///< Points of creases are far more exact than this, and edges far longer.
  std::vector<Index> nodes_;
};

}  // namespace

std::vector<Index> follow_creases(Solid& solid, const std::vector<Crease>& creases, std::span<const Index> nearby,
                                  std::span<const Sheet> sheets, std::size_t sheet, const Job& job) {
  return CreaseFollower(solid, nearby, sheets, sheet, job).run(creases);
}

}  // namespace eikomesh::mesher
