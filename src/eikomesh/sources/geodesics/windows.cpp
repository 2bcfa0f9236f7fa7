#include "eikomesh/sources/geodesics/windows.h"

#include <numbers>
#include <queue>
#include <utility>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/sources/geodesics/piece_origins.h"
#include "eikomesh/sources/thresholds.h"

namespace eikomesh {

namespace {

double cross_of(const Vec<2>& a, const Vec<2>& b) { return a[0] * b[1] - a[1] * b[0]; }

}  // namespace

class Windows::Propagation {
 public:
  Propagation(Windows& all, std::span<const SourcePiece> pieces)
      : all_(all),
        mesh_(all.discretisation_.mesh),
        medium_(all.discretisation_.medium),
        slowness_(1 / mean_speed(medium_.centre_velocity(pieces[0].hosts[0]))),
        allowance_(threshold::window_allowance + mesh_.cell_count() / threshold::cells_per_window),
        most_windows_(2 * allowance_ + threshold::windows_per_piece * pieces.size()) {
    for (const SourcePiece& piece : pieces)
      all_.least_g_ = std::min({all_.least_g_, piece.g[0], piece.g[piece.count - 1]});
    key_ = all_.least_g_;
    for (const SourcePiece& piece : pieces) {
      for (const Origin& origin : piece_origins(all.discretisation_, piece)) start_from(origin);
    }
  }

  void run() {
    while (!queue_.empty()) {
      const Event event = queue_.top();
      queue_.pop();
      key_ = event.distance;
      event.is_node ? settle(event.number) : look_through(event.number);
    }
  }

 private:
  struct Event {
    double distance;
    Index number;
    bool is_node;

    bool operator<(const Event& other) const { return distance > other.distance; }
  };

  /// What is known of a front in the drawing of one cell.
  struct Front {
    Index cell;
    const Drawing& drawing;
    Vec<2> focus;
    double distance;
    Index window;
    Index origin;
  };

  /// An isotropic medium is drawn with one speed everywhere, so that an edge has one length.
  Cell& cell_record(Index cell) {
    Index& slot = all_.cell_slots_[cell];
    if (slot != no_index) return all_.cells_[slot];
    slot = static_cast<Index>(all_.cells_.size());
    const Mat<3> slowness = medium_.is_isotropic() ? Mat<3>(slowness_ * Mat<3>::Identity())
                                                   : slowness_matrix(medium_.centre_velocity(cell));
    Cell& record = all_.cells_.emplace_back();
    const auto point = [&](int k) { return to_vec(mesh_.point(mesh_.cell(cell)[k % 3])); };
    for (int k = 0; k < 3; ++k) record.lengths[k] = (slowness * (point(k + 1) - point(k + 2))).norm();
    for (int k = 0; k < 3; ++k) record.neighbours[k] = mesh_.topology().neighbour(cell, k);
    std::tie(record.least_rate, record.greatest_rate) = medium_.cost_range(cell, slowness);
    return record;
  }

  void note_rates(const Cell& cell, double scale) {
    if (std::max(cell.greatest_rate / scale - 1, 1 - cell.least_rate / scale) < threshold::rate_rounding) return;
    all_.uniform_until_ = std::min(all_.uniform_until_, key_);
    slowest_rate_ = std::max(slowest_rate_, cell.greatest_rate / scale);
    // Drawings to different scales may also have cut each other short.
    const double rate = std::min(cell.least_rate / scale, 1.0) / (medium_.is_isotropic() ? 1 : slowest_rate_);
    if (rate < fastest_rate_) all_.fastest_rates_.emplace_back(key_, fastest_rate_ = rate);
  }

  double distance_of(Index node) const {
    const Index slot = all_.node_slots_[node];
    return slot == no_index ? infinity : all_.nodes_[slot].approach.distance;
  }

  void relax(Index node, const Approach& approach) {
    Index& slot = all_.node_slots_[node];
    if (slot == no_index) {
      slot = static_cast<Index>(all_.nodes_.size());
      all_.nodes_.push_back({node});
    }
    Node& record = all_.nodes_[slot];
    if (record.origin != no_index || !(approach.distance < record.approach.distance)) return;
    record.approach = approach;
    queue_.push({approach.distance, slot, true});
  }

  bool is_worth_going_on() const {
    const std::size_t count = all_.windows_.size();
    if (has_stopped_ || all_.least_time(key_) > all_.discretisation_.options.max_value) return false;
    if (!all_.is_time(key_))
      return count < threshold::most_priced_windows && slowest_rate_ < threshold::useful_rate_range * fastest_rate_;
    return count < std::min(allowance_, threshold::first_windows + threshold::windows_per_cell * all_.cells_.size());
  }

  bool is_in_reach(const Origin& origin) {
    if (is_worth_going_on() || (key_ <= origin.reach && all_.windows_.size() < most_windows_)) return true;
    all_.horizon_ = std::min(all_.horizon_, key_);
    has_stopped_ = true;
    return false;
  }

  void start_from(Origin origin) {
    const double longest = std::ranges::max(cell_record(origin.cell).lengths);
    const double g = std::max(origin.g[0], origin.g[1]);
    origin.reach = g + threshold::least_window_reach * longest;
    const auto number = static_cast<Index>(all_.origins_.size());
    all_.origins_.push_back(origin);
    all_.pieces_in_cell_.emplace(origin.cell, number);
    reach_corners(number, origin.cell);
    radiate(number, origin.cell, origin.ends[0], origin.g[0]);
    if (origin.ends[0] == origin.ends[1]) return;
    radiate(number, origin.cell, origin.ends[1], origin.g[1]);
    send_plane_fronts(number, longest);
  }

  void reach_corners(Index origin, Index cell) {
    note_rates(cell_record(cell), 1);
    for (int k = 0; k < 3; ++k) {
      if (mesh_.cell(cell)[k] == all_.origins_[origin].node) continue;
      const Weights corner = corner_location(cell, k).weights;
      relax(mesh_.cell(cell)[k], {all_.way_from(all_.origins_[origin], cell, corner).second, cell, no_index, origin});
    }
  }

  void radiate(Index origin, Index cell, const Weights& point, double distance) {
    const Drawing drawing = all_.draw(cell, 0, 1, 1);
    const Front front{cell, drawing, drawing.place(point), distance, no_index, origin};
    for (int k = 0; k < 3; ++k) pass_on(front, (k + 1) % 3, (k + 2) % 3, 0, 1);
  }

  /// To either side of a segment, at the angle that the slope of g along it sets.
  void send_plane_fronts(Index number, double size) {
    const Origin& origin = all_.origins_[number];
    const Drawing drawing = all_.draw(origin.cell, 0, 1, 1);
    const std::array ends{drawing.place(origin.ends[0]), drawing.place(origin.ends[1])};
    const Vec<2> along = (ends[1] - ends[0]).normalized();
    const double slope = (origin.g[1] - origin.g[0]) / (ends[1] - ends[0]).norm();
    if (!(std::abs(slope) < 1)) return;
    for (const double side : {-1.0, 1.0}) {
      const Vec<2> heading = slope * along + side * std::sqrt(1 - slope * slope) * Vec<2>(-along[1], along[0]);
      const double depth = threshold::plane_front_depth * size;
      const Front front{origin.cell, drawing, ends[0] - depth * heading, origin.g[0] - depth, no_index, number};
      for (int k = 0; k < 3; ++k) {
        const Vec<2>& corner = drawing.corners[k];
        const Vec<2> edge = drawing.corners[(k + 1) % 3] - corner;
        if (!(cross_of(heading, edge) > 0)) continue;
        const auto share = [&](const Vec<2>& end) { return cross_of(heading, end - corner) / cross_of(heading, edge); };
        pass_on(front, k, (k + 1) % 3, share(ends[0]), share(ends[1]));
      }
    }
  }

  /// Paths bend only at a saddle, a wall or a seam.
  bool may_bend_at(Index node) {
    if (!all_.discretisation_.polar_angles->is_inner(node)) return true;
    double turn = 0;
    for (const Index cell : mesh_.topology().cells_at(node)) {
      if (medium_.is_blocked(cell)) return true;
      const int corner = corner_of(mesh_, cell, node);
      cell_record(cell);
      const Vec<2> last = all_.draw(cell, corner, (corner + 1) % 3, 1).corners[(corner + 2) % 3];
      turn += std::atan2(last[1], last[0]);
    }
    return turn > 2 * std::numbers::pi * (1 + threshold::window_rounding);
  }

  void settle(Index slot) {
    const Node record = all_.nodes_[slot];
    if (record.origin != no_index) return;
    const Origin before = all_.origins_[record.approach.origin];
    const double distance = record.approach.distance;
    const Index origin = all_.nodes_[slot].origin = static_cast<Index>(all_.origins_.size());
    all_.origins_.push_back(
        {.node = record.node, .source = before.source, .g = {distance, distance}, .reach = before.reach});
    if (!is_in_reach(before)) return;
    const bool bends = may_bend_at(record.node);
    for (const Index cell : mesh_.topology().cells_at(record.node)) {
      if (medium_.is_blocked(cell)) continue;
      reach_corners(origin, cell);
      if (bends) radiate(origin, cell, corner_location(cell, corner_of(mesh_, cell, record.node)).weights, distance);
    }
  }

  void look_through(Index number) {
    if (std::exchange(all_.windows_[number].is_passed, true)) return;
    Window window = all_.windows_[number];
    const Drawing drawing = all_.drawing(window);
    if (!trim(window, drawing) || !is_in_reach(all_.origins_[window.origin])) return;
    const int apex = 3 - window.from - window.to;
    const Vec<2>& top = drawing.corners[apex];
    const double x = window.crossing(top);
    relax(mesh_.cell(window.cell)[apex],
          {window.distance_at(x) + (top - Vec<2>(x, 0)).norm(), window.cell, number, window.origin});
    const Front front{window.cell, drawing, window.focus, window.distance, number, window.origin};
    // The ray through the apex parts the window between the two far edges.
    const auto pass_part = [&](int corner, double one, double other) {
      const Vec<2>& foot = drawing.corners[corner];
      const auto share = [&](double end) {
        const Vec<2> ray = Vec<2>(end, 0) - window.focus;
        return cross_of(ray, Vec<2>(end, 0) - foot) / cross_of(ray, top - foot);
      };
      pass_on(front, corner, apex, share(one), share(other));
    };
    if (x > window.low) pass_part(window.from, window.low, x);
    if (x < window.high) pass_part(window.to, window.high, x);
  }

  /// By how much another way must be shorter for that to be more than rounding.
  static double margin_of(const Window& window) {
    return threshold::window_rounding * window.high +
           64 * std::numeric_limits<double>::epsilon() * (std::abs(window.distance) + window.focus.lpNorm<1>());
  }

  /// Whether all of a window is reached sooner by way of a node, which is drawn at `place` on either side of it.
  bool is_outrun_by(Index node, const Vec<2>& place, const Window& window) const {
    const double ahead = distance_of(node) + margin_of(window);
    const auto outruns = [&](double x) { return ahead + (place - Vec<2>(x, 0)).norm() < window.distance_at(x); };
    if (ahead == infinity || !outruns(window.low) || !outruns(window.high)) return false;
    // The difference of the two distances has one turning point, in line with the focus and the node.
    const Vec<2>& focus = window.focus;
    const double turning = focus[0] + (place[0] - focus[0]) * focus[1] / (focus[1] + std::abs(place[1]));
    return !(turning > window.low && turning < window.high) || outruns(turning);
  }

  /// Cuts off what is reached sooner along the edge from its ends. Returns whether any of the window is of use.
  bool trim(Window& window, const Drawing& drawing) const {
    const auto nodes = mesh_.cell(window.cell);
    const double length = drawing.corners[window.to][0];
    // How far from an end the way by that end is the shorter.
    const auto outrun_length = [&](int end, double along) {
      const double lead = distance_of(nodes[end]) + margin_of(window) - window.distance;
      if (lead == infinity) return 0.0;
      return lead + along > 0 ? (along - lead + window.focus[1] * window.focus[1] / (lead + along)) / 2 : infinity;
    };
    window.low = std::max(window.low, outrun_length(window.from, window.focus[0]));
    window.high = std::min(window.high, length - outrun_length(window.to, length - window.focus[0]));
    const int apex = 3 - window.from - window.to;
    return window.low < window.high && !is_outrun_by(nodes[apex], drawing.corners[apex], window);
  }

  /// Opens a window on the edge between two corners, between two shares of its length, into each cell beyond it.
  void pass_on(const Front& front, int from, int to, double one, double other) {
    // An edge has one direction for all its windows, so that they can be compared.
    if (mesh_.cell(front.cell)[from] > mesh_.cell(front.cell)[to]) return pass_on(front, to, from, 1 - one, 1 - other);
    const Vec<2> edge = front.drawing.corners[to] - front.drawing.corners[from];
    const double length = edge.norm();
    const auto on_edge = [&](const Vec<2>& point) {
      const Vec<2> offset = point - front.drawing.corners[from];
      return Vec<2>(edge.dot(offset) / length, -std::abs(cross_of(edge, offset)) / length);
    };
    const Vec<2> focus = on_edge(front.focus);
    const double low = std::max(std::min(one, other), 0.0) * length;
    const double high = std::min(std::max(one, other), 1.0) * length;
    if (!(high - low > threshold::window_rounding * length && -focus[1] > threshold::window_rounding * length)) return;
    const auto nodes = mesh_.cell(front.cell);
    Index cell = cell_record(front.cell).neighbours[3 - from - to];
    while (cell != no_index && cell != front.cell) {
      Window window{.cell = cell,
                    .parent = front.window,
                    .origin = front.origin,
                    .behind = front.cell,
                    .from = static_cast<std::uint8_t>(corner_of(mesh_, cell, nodes[from])),
                    .to = static_cast<std::uint8_t>(corner_of(mesh_, cell, nodes[to])),
                    .low = low,
                    .high = high,
                    .focus = focus,
                    .distance = front.distance,
                    .scale = 1};
      if (is_outrun_by(nodes[3 - from - to], on_edge(front.drawing.corners[3 - from - to]), window)) return;
      if (!medium_.is_blocked(cell)) open(window, length);
      cell = cell_record(cell).neighbours[3 - window.from - window.to];
    }
  }

  void open(Window window, double length) {
    Cell& cell = cell_record(window.cell);
    if (!medium_.is_isotropic()) window.scale = length / cell.lengths[3 - window.from - window.to];
    if (!trim(window, all_.drawing(window))) return;
    note_rates(cell, window.scale);
    auto number = static_cast<Index>(all_.windows_.size());
    const double nearest = window.distance_at(std::clamp(window.focus[0], window.low, window.high));
    if (const Index twin = twin_of(window, cell); twin != no_index) {
      Window& whole = all_.windows_[twin];
      window.annex = std::exchange(whole.annex, number);
      whole.low = std::min(whole.low, window.low);
      whole.high = std::max(whole.high, window.high);
      number = twin;
    } else {
      window.next_in_cell = std::exchange(cell.last_window, number);
    }
    all_.windows_.push_back(window);
    queue_.push({nearest, number, false});
  }

  /// A waiting window that this one continues. The two have passed on either side of a node where the surface is flat.
  /// Merging them keeps the work on flat faces in proportion to their cells.
  Index twin_of(const Window& window, const Cell& cell) const {
    const double margin = margin_of(window);
    Index number = cell.last_window;
    for (int tried = 0; number != no_index && tried < threshold::twins_tried; ++tried) {
      const Window& other = all_.windows_[number];
      if (other.origin == window.origin && !other.is_passed && other.from == window.from && other.to == window.to &&
          other.behind == window.behind && other.distance == window.distance &&
          (other.focus - window.focus).lpNorm<1>() <= margin &&
          std::max(other.low, window.low) <= std::min(other.high, window.high) + margin) {
        return number;
      }
      number = other.next_in_cell;
    }
    return no_index;
  }

  Windows& all_;
  const Mesh& mesh_;
  const SampledMedium& medium_;
  double slowness_;
  std::size_t allowance_;
  std::size_t most_windows_;
  std::priority_queue<Event> queue_;
  double key_ = 0;  ///< The distance that the propagation has got to.
  double fastest_rate_ = 1;
  double slowest_rate_ = 1;
  bool has_stopped_ = false;
};

Windows::Windows(const Discretisation& discretisation, std::span<const SourcePiece> pieces, double other_g)
    : discretisation_(discretisation),
      cell_slots_(discretisation.mesh.cell_count(), no_index),
      node_slots_(discretisation.mesh.node_count(), no_index),
      least_g_(other_g),
      horizon_(other_g) {
  Propagation(*this, pieces).run();
}

std::vector<Index> Windows::nodes() const {
  std::vector<Index> reached(nodes_.size());
  std::ranges::transform(nodes_, reached.begin(), &Node::node);
  std::ranges::sort(reached);
  return reached;
}

const Window& Windows::part_at(const Window& window, double x) const {
  for (Index part = window.annex; part != no_index; part = windows_[part].annex) {
    if (x >= windows_[part].low && x <= windows_[part].high) return windows_[part];
  }
  return window;
}

Drawing Windows::draw(Index cell, int from, int to, double scale) const {
  const std::array<double, 3>& lengths = cells_[cell_slots_[cell]].lengths;
  const int apex = 3 - from - to;
  const double base = lengths[apex];
  const double x = (base + (lengths[to] - lengths[from]) * (lengths[to] + lengths[from]) / base) / 2;
  Drawing drawing;
  drawing.corners[from] = {0, 0};
  drawing.corners[to] = {scale * base, 0};
  drawing.corners[apex] = scale * Vec<2>(x, std::sqrt(std::max((lengths[to] - x) * (lengths[to] + x), 0.0)));
  return drawing;
}

std::pair<Weights, double> Windows::way_from(const Origin& origin, Index cell, const Weights& point) const {
  std::array<Weights, 2> ends = origin.ends;
  if (origin.node != no_index) ends[0][corner_of(discretisation_.mesh, cell, origin.node)] = 1;
  const Drawing drawing = draw(cell, 0, 1, 1);
  const auto offset = [&](const Weights& end) {
    const Vec<2> step = drawing.place(end) - drawing.place(point);
    return Vec<3>(step[0], step[1], 0);
  };
  if (origin.ends[0] == origin.ends[1]) return {ends[0], origin.g[0] + offset(ends[0]).norm()};
  const auto best = cheapest_point<2>({offset(ends[0]), offset(ends[1])}, origin.g);
  Weights foot{};
  for (int k = 0; k < 3; ++k) foot[k] = best.weights[0] * ends[0][k] + best.weights[1] * ends[1][k];
  return {foot, best.value};
}

Approach Windows::approach(const Location& place) const {
  if (cell_slots_[place.cell] == no_index) return {};
  Approach best;
  const auto try_origin = [&](Index number) {
    const double distance = way_from(origins_[number], place.cell, place.weights).second;
    if (distance < best.distance) best = {distance, place.cell, no_index, number};
  };
  for (auto [piece, last] = pieces_in_cell_.equal_range(place.cell); piece != last; ++piece) try_origin(piece->second);
  for (const Index node : discretisation_.mesh.cell(place.cell)) {
    if (node_slots_[node] != no_index) try_origin(nodes_[node_slots_[node]].origin);
  }
  for (Index number = cells_[cell_slots_[place.cell]].last_window; number != no_index;) {
    const Window& window = windows_[number];
    const Vec<2> point = drawing(window).place(place.weights);
    const double x = window.crossing(point);
    const double distance = window.distance_at(x) + (point - Vec<2>(x, 0)).norm();
    if (distance < best.distance) best = {distance, place.cell, number, window.origin};
    number = window.next_in_cell;
  }
  return best;
}

double Windows::least_time(double distance) const {
  distance = std::min(distance, horizon_);
  const auto after = std::ranges::upper_bound(fastest_rates_, distance, {}, &std::pair<double, double>::first);
  if (after == fastest_rates_.begin()) return distance;
  return least_g_ + std::prev(after)->second * (distance - least_g_);
}

}  // namespace eikomesh
