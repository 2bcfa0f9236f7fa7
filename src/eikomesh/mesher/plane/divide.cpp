#include "eikomesh/mesher/plane/divide.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/mesher/plane/contour.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

/// Divides strands: straight edges, and runs of chords along one level set between corners and junctions.
class Divider {
 public:
  Divider(Graph& graph, const GradedSize& graded, const std::optional<Lattice>& lattice, const Job& job)
      : graph_(graph), graded_(graded), lattice_(lattice), job_(job) {}

  void run() {
    const std::vector<Index> next = next_chords();
    const std::vector<Edge> given = std::exchange(graph_.edges, {});
    std::vector<bool> continues(given.size(), false);
    for (const Index edge : next) {
      if (edge != no_index) continues[edge] = true;
    }
    std::vector<bool> done(given.size(), false);
    for (const bool closed : {false, true}) {
      for (Index first = 0; first < std::ssize(given); ++first) {
        if (done[first] || continues[first] != closed) continue;
        Edge strand = given[first];
        Polyline line{graph_.points[strand.from]};
        for (Index edge = first; edge != no_index && !done[edge]; edge = next[edge]) {
          done[edge] = true;
          strand.to = given[edge].to;
          line.push_back(graph_.points[strand.to]);
        }
        strand.level_set == no_index ? divide_straight(strand) : divide_strand(strand, line);
      }
    }
    graph_.drop_unused_points();
  }

 private:
  /// A point of a strand, and how many edges the strand needs up to there.
  struct Station {
    Point point;
    double edges;
  };

  std::vector<Index> next_chords() const {
    std::vector<Index> next(graph_.edges.size(), no_index);
    if (graph_.level_sets.empty()) return next;
    const auto edges_at = graph_.edges_at_points();
    for (Index number = 0; number < std::ssize(next); ++number) {
      const Edge& edge = graph_.edges[number];
      if (edge.level_set == no_index || edges_at[edge.to].size() != 2) continue;
      const Index following = edges_at[edge.to][0] + edges_at[edge.to][1] - number;
      const Edge& other = graph_.edges[following];
      const double turn = turning(graph_.points[edge.from], graph_.points[edge.to], graph_.points[other.to]);
      if (other.from == edge.to && other.level_set == edge.level_set && other.is_cut == edge.is_cut &&
          other.is_interface == edge.is_interface && turn <= 1.5 * max_contour_turning) {
        next[number] = following;
      }
    }
    return next;
  }

  double size_on(const Point& a, const Point& b) const {
    return std::min(job_.size.least_on(std::array{a, b}), graded_(between(a, b, 0.5)));
  }

  /// Edges a little shorter than the lattice's leave fewer long ones in the gap between them.
  double spacing(const Point& a, const Point& b) const {
    const double size = size_on(a, b);
    if (!lattice_ || !lattice_->suits(size)) return size;
    return std::min(size, lattice_->dy * (1 + 1e-9));
  }

  void add_stations(const Point& a, const Point& b, std::vector<Station>& stations) const {
    const double length = distance(a, b);
    const double step = spacing(a, b);
    if (length > step && !(job_.size.constant() && graded_.empty())) {
      add_stations(a, between(a, b, 0.5), stations);
      add_stations(between(a, b, 0.5), b, stations);
      return;
    }
    stations.push_back({b, stations.back().edges + length / step});
    if (stations.back().edges + static_cast<double>(graph_.edges.size()) > job_.options.max_nodes) {
      refuse_refinement(job_.options.max_nodes, job_.frame.world(b));
    }
  }

  std::vector<Station> stations_along(const Polyline& line) const {
    std::vector<Station> stations{{line[0], 0}};
    for (std::size_t i = 1; i < line.size(); ++i) {
      const std::size_t first = stations.size();
      const double before = stations.back().edges;
      add_stations(line[i - 1], line[i], stations);
      double turn = i > 1 ? turning(line[i - 2], line[i - 1], line[i]) / 2 : 0;
      if (i + 1 < line.size()) turn += turning(line[i - 1], line[i], line[i + 1]) / 2;
      const double denser = std::max(1.0, turn / max_contour_turning / (stations.back().edges - before));
      for (Station& station : std::span(stations).subspan(first))
        station.edges = before + (station.edges - before) * denser;
    }
    return stations;
  }

  /// Where a segment along an axis passes the lattice's rows, or the sites of the nearest row, with both its ends.
  Polyline lattice_marks(const Point& a, const Point& b) const {
    const int axis = a[1] == b[1] ? 0 : 1;
    if (!lattice_ || a[1 - axis] != b[1 - axis]) return {a, b};
    const auto row = static_cast<Index>(std::lround((a[1] - lattice_->corner[1]) / lattice_->dy));
    const double origin = lattice_->point(0, axis == 0 ? row : 0)[axis];
    const double step = axis == 0 ? lattice_->dx : lattice_->dy;
    const double last = (std::max(a[axis], b[axis]) - origin) / step - 0.49;
    Polyline marks;
    for (auto k = std::lround(std::ceil((std::min(a[axis], b[axis]) - origin) / step + 0.49)); k <= last; ++k) {
      marks.push_back(a);
      marks.back()[axis] = origin + k * step;
    }
    if (a[axis] > b[axis]) std::ranges::reverse(marks);
    marks.insert(marks.begin(), a);
    marks.push_back(b);
    return marks;
  }

  /// Takes the lattice's marks wherever it suits, so that it runs up to the sides of a box undisturbed.
  void divide_straight(const Edge& strand) {
    const Polyline marks = lattice_marks(graph_.points[strand.from], graph_.points[strand.to]);
    Index from = strand.from;
    const auto advance = [&](std::size_t mark, bool in_one_step) {
      if (marks[mark] == graph_.points[from]) return;
      const Edge part = strand.part(from, mark + 1 == marks.size() ? strand.to : graph_.add(marks[mark]));
      in_one_step ? graph_.edges.push_back(part) : divide_strand(part, {graph_.points[from], marks[mark]});
      from = part.to;
    };
    for (std::size_t i = 1; i < marks.size() && marks.size() > 2; ++i) {
      const double size = size_on(marks[i - 1], marks[i]);
      if (!lattice_->suits(size) || distance(marks[i - 1], marks[i]) > size) continue;
      advance(i - 1, false);
      advance(i, true);
    }
    advance(marks.size() - 1, false);
  }

  void divide_strand(const Edge& strand, const Polyline& line) {
    const std::vector<Station> stations = stations_along(line);
    // A cut needs a node between its tips to open at.
    const double fewest = strand.from == strand.to ? 3 : strand.is_cut || strand.is_wall ? 2 : 1;
    // A true curve is a little longer than its chords.
    const double margin = strand.level_set == no_index ? 1 : 1.005;
    const auto count = static_cast<Index>(std::max(fewest, std::ceil(stations.back().edges * margin)));
    Index from = strand.from;
    auto ahead = stations.begin();
    for (Index k = 1; k < count; ++k) {
      const double wanted = stations.back().edges * k / count;
      while (ahead->edges < wanted) ++ahead;
      const Station& behind = ahead[-1];
      Point point = between(behind.point, ahead->point, (wanted - behind.edges) / (ahead->edges - behind.edges));
      if (strand.level_set != no_index) {
        point = onto_curve(graph_.level_sets[strand.level_set], behind.point, ahead->point, point);
      }
      const Index to = graph_.add(point);
      graph_.edges.push_back(strand.part(std::exchange(from, to), to));
    }
    graph_.edges.push_back(strand.part(from, strand.to));
  }

  Graph& graph_;
  const GradedSize& graded_;
  const std::optional<Lattice>& lattice_;
  const Job& job_;
};

/// The distance between two edges, leaving aside an end that they share.
double clearance(const Graph& graph, const Edge& one, const Edge& other) {
  const auto& points = graph.points;
  if (one.ends() == other.ends()) return 0;
  if (segments_cross(points[one.from], points[one.to], points[other.from], points[other.to])) return 0;
  double least = infinity;
  for (const auto& [edge, beside] : {std::pair(&one, &other), std::pair(&other, &one)}) {
    for (const Index end : {beside->from, beside->to}) {
      if (end == edge->from || end == edge->to) continue;
      least = std::min(least, distance_to_segment(points[edge->from], points[edge->to], points[end]));
    }
  }
  return least;
}

/// Halves the chords that stray from their curve by about as much as another edge is away. Says if there were any.
bool halve_crowded_chords(Graph& graph) {
  std::vector<Point> middles;
  std::vector<double> reach;
  for (const Edge& edge : graph.edges) {
    const Point &a = graph.points[edge.from], &b = graph.points[edge.to];
    const Point middle = between(a, b, 0.5);
    middles.push_back(edge.level_set == no_index ? middle : onto_curve(graph.level_sets[edge.level_set], a, b, middle));
    reach.push_back(2 * distance(middle, middles.back()));
  }
  if (std::ranges::max(reach) <= graph.tolerance / 4) return false;
  std::vector<bool> crowded(graph.edges.size(), false);
  for (const auto& [one, other] : close_edges(graph, [&](Index edge) { return reach[edge]; })) {
    const double gap = clearance(graph, graph.edges[one], graph.edges[other]);
    for (const Index edge : {one, other}) {
      if (reach[edge] > std::max(gap, graph.tolerance / 4)) crowded[edge] = true;
    }
  }
  for (std::size_t number = 0; number < crowded.size(); ++number) {
    if (!crowded[number]) continue;
    const Index middle = graph.add(middles[number]);
    graph.edges.push_back(graph.edges[number].part(middle, graph.edges[number].to));
    graph.edges[number].to = middle;
  }
  return graph.edges.size() > crowded.size();
}

/// The integral of 1 / gap along the stretch where two edges face each other.
double nodes_in_gap(const Graph& graph, const Edge& one, const Edge& other) {
  const Point &a = graph.points[one.from], &b = graph.points[one.to];
  const Point &c = graph.points[other.from], &d = graph.points[other.to];
  const Point start = between(a, b, std::clamp(position_along(a, b, c), 0.0, 1.0));
  const Point end = between(a, b, std::clamp(position_along(a, b, d), 0.0, 1.0));
  const double first = std::max(distance_to_segment(c, d, start), graph.tolerance);
  const double last = std::max(distance_to_segment(c, d, end), graph.tolerance);
  const bool parallel = std::abs(last - first) < 1e-3 * first;
  return distance(start, end) * (parallel ? 1 / first : std::log(last / first) / (last - first));
}

}  // namespace

void divide(Graph& graph, const GradedSize& graded, const std::optional<Lattice>& lattice, const Job& job) {
  Divider(graph, graded, lattice, job).run();
  constexpr int max_halvings = 16;
  for (int pass = 0; pass < max_halvings && !graph.level_sets.empty(); ++pass) {
    if (!halve_crowded_chords(graph)) break;
  }
}

void check_gaps(const Graph& graph, const Job& job) {
  double total = 0;
  double most = 0;
  EdgePair worst;
  for (const EdgePair& pair : close_edges(graph, [&](Index edge) { return graph.length(graph.edges[edge]) / 100; })) {
    const double nodes = nodes_in_gap(graph, graph.edges[pair.first], graph.edges[pair.second]);
    total += nodes;
    if (nodes > most) worst = pair;
    most = std::max(most, nodes);
  }
  if (total <= std::max(1e5, job.options.max_nodes / 100.0)) return;
  const Edge &one = graph.edges[worst.first], &other = graph.edges[worst.second];
  throw InputError(message("curves run only ", clearance(graph, one, other), " apart near ",
                           job.frame.world(graph.points[one.from]), ", and such gaps would take over ",
                           std::floor(total),
                           " nodes; make the curves meet, move them apart, or raise mesh.max_nodes to 100 times that"));
}

}  // namespace eikomesh::mesher
