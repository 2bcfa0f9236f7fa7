#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/message.h"
#include "eikomesh/mesh/vectors.h"
#include "eikomesh/mesher/edge_splits.h"
#include "eikomesh/mesher/volume/solid.h"

namespace eikomesh::mesher {

namespace {

class Stuffer {
 public:
  Stuffer(Solid& solid, std::span<const Sheet> sheets, const Job& job)
      : solid_(solid),
        points_(solid.draft.points),
        sheets_(sheets),
        job_(job),
        level_set_(sheets.back().level_set),
        own_(SheetSet{1} << (sheets.size() - 1)),
        values_(level_set_(points_)) {}

  void run() {
    const std::vector<Crossing> crossings = find_crossings();
    std::vector<Index> ends;
    for (const Crossing& crossing : crossings) ends.insert(ends.end(), {crossing.near, crossing.far});
    find_stars(ends);
    for (const Crossing& crossing : crossings) {
      if (still_crosses(crossing)) try_warp(crossing);
    }
    split(crossings);
    label_sides();
  }

 private:
  struct Crossing {
    double share;  ///< Of the edge, from its near end.
    Index near;
    Index far;
    Point root;
  };

  bool still_crosses(const Crossing& crossing) const {
    return values_[crossing.near] != 0 && values_[crossing.far] != 0;
  }

  /// Those nearest to a node come first.
  std::vector<Crossing> find_crossings() const {
    std::vector<std::pair<Index, Index>> edges;
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      for (const Index a : solid_.cell(cell)) {
        for (const Index b : solid_.cell(cell)) {
          if (values_[a] < 0 && values_[b] > 0) edges.emplace_back(a, b);
        }
      }
    }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    std::vector<Crossing> crossings;
    for (const auto& [a, b] : edges) {
      const Point root = level_set_.root(points_[a], values_[a], points_[b], values_[b]);
      const double share = distance(points_[a], root) / distance(points_[a], points_[b]);
      crossings.push_back(share <= 0.5 ? Crossing{share, a, b, root} : Crossing{1 - share, b, a, root});
    }
    std::ranges::stable_sort(crossings, {}, &Crossing::share);
    return crossings;
  }

  void find_stars(const std::vector<Index>& nodes) {
    star_of_.assign(points_.size(), no_index);
    stars_.clear();
    for (const Index node : nodes) {
      if (star_of_[node] != no_index) continue;
      star_of_[node] = static_cast<Index>(stars_.size());
      stars_.emplace_back();
    }
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      for (const Index node : solid_.cell(cell)) {
        if (star_of_[node] != no_index) stars_[star_of_[node]].push_back(cell);
      }
    }
  }

  /// The earlier sheets that an edge lies on. A node is the edge from itself to itself.
  SheetSet sheets_at(Index a, Index b) const {
    SheetSet some = 0;
    SheetSet all = ~some;
    for (const Index cell : stars_[star_of_[a]]) {
      if (std::ranges::count(solid_.cell(cell), b) == 0) continue;
      some |= solid_.negative[cell];
      all &= solid_.negative[cell];
    }
    return some ^ all;
  }

  bool on_box(const Point& point, int axis) const {
    return point[axis] == job_.frame.box().lower[axis] || point[axis] == job_.frame.box().upper[axis];
  }

  /// The nearby point that is on all these sheets and on the same sides of the box, by Newton's shortest steps.
  std::optional<Point> settled(Point point, SheetSet on) const {
    constexpr int max_steps = 20;
    for (int step = 0; step < max_steps; ++step) {
      std::vector<Vec<3>> fixed;
      for (int axis = 0; axis < 3; ++axis) {
        if (on_box(point, axis)) fixed.emplace_back(Vec<3>::Unit(axis));
      }
      Vec<3> shift = Vec<3>::Zero();
      for (std::size_t sheet = 0; sheet < sheets_.size(); ++sheet) {
        if ((on >> sheet & 1) == 0) continue;
        const auto [value, gradient] = sheets_[sheet].level_set.linearised(point);
        Vec<3> free = to_vec(gradient);
        for (const Vec<3>& direction : fixed) free -= free.dot(direction) * direction;
        if (!(free.norm() > 1e-3 * to_vec(gradient).norm())) return std::nullopt;
        shift -= (value + to_vec(gradient).dot(shift)) / free.squaredNorm() * free;
        fixed.emplace_back(free.normalized());
      }
      point = level_set_.tidied(to_point(to_vec(point) + shift));
      if (shift.norm() <= 4 * job_.frame.rounding()) return point;
    }
    return std::nullopt;
  }

  /// Moves a node, unless a cell would outgrow its limit or flatten, or a given surface would be dented.
  bool try_move(Index node, const Point& target, bool may_dent) {
    double before = 0;
    double after = 0;
    for (const Index cell : stars_[star_of_[node]]) {
      std::array<Point, 4> corners = solid_.corners(cell);
      const TetrahedronShape was = shape_of(corners);
      corners[std::ranges::find(solid_.cell(cell), node) - solid_.cell(cell).begin()] = target;
      const TetrahedronShape is = shape_of(corners);
      if (is.longest > solid_.limits[cell] || !(is.fullness >= std::min(0.25, 0.5 * was.fullness))) return false;
      before += was.volume;
      after += is.volume;
    }
    if (!may_dent && std::abs(after - before) > 1e-9 * before) return false;
    points_[node] = target;
    return true;
  }

  void try_warp(const Crossing& crossing) {
    constexpr double max_share = 0.35;
    const Point &from = points_[crossing.near], &towards = points_[crossing.far];
    if (crossing.share > max_share) return;
    bool leaves_box = false;
    for (int axis = 0; axis < 3; ++axis) leaves_box = leaves_box || (on_box(from, axis) && towards[axis] != from[axis]);
    const SheetSet on = sheets_at(crossing.near, crossing.near);
    if (!leaves_box && (on == 0 || on == sheets_at(crossing.near, crossing.far))) {
      const auto target = on == 0 ? crossing.root : settled(crossing.root, on | own_);
      const bool may_dent = !std::holds_alternative<SurfaceShape>(job_.domain.shape) || crossing.share < 0.01;
      if (target && try_move(crossing.near, *target, may_dent)) values_[crossing.near] = 0;
    }
    // A node that cannot move, but is on the sheet for all that matters, must not get a needle of an edge.
    if (crossing.share < 1e-6) values_[crossing.near] = 0;
  }

  void split(const std::vector<Crossing>& crossings) {
    EdgeSplits splits(solid_.draft);
    std::vector<Index> shared_nodes;
    std::vector<SheetSet> shared_with;
    for (const Crossing& crossing : crossings) {
      if (!still_crosses(crossing)) continue;
      const Index node = splits.add(crossing.near, crossing.far, crossing.root);
      if (const SheetSet on = sheets_at(crossing.near, crossing.far); on != 0) {
        shared_nodes.push_back(node);
        shared_with.push_back(on);
      }
    }
    values_.resize(points_.size(), 0);
    const std::vector<Index> parents = splits.apply();
    inherit(solid_.limits, parents);
    inherit(solid_.negative, parents);
    // These nodes lie on chords of earlier sheets.
    find_stars(shared_nodes);
    for (std::size_t i = 0; i < shared_nodes.size(); ++i) {
      if (const auto target = settled(points_[shared_nodes[i]], shared_with[i] | own_))
        try_move(shared_nodes[i], *target, true);
    }
  }

  /// A cell's corners tell its side, or its centre if they are all on the sheet.
  void label_sides() {
    constexpr Index batch = 4096;
    std::optional<Point> missed;
    for (Index first = 0; first < solid_.cell_count(); first += batch) {
      std::vector<Point> centres;
      for (Index cell = first; cell < std::min(first + batch, solid_.cell_count()); ++cell) {
        const auto [a, b, c, d] = solid_.corners(cell);
        centres.push_back(to_point((to_vec(a) + to_vec(b) + to_vec(c) + to_vec(d)) / 4));
      }
      const std::vector<double> at_centres = level_set_(centres);
      for (Index i = 0; i < std::ssize(centres); ++i) {
        const auto nodes = solid_.cell(first + i);
        const auto [low, high] =
            std::minmax({values_[nodes[0]], values_[nodes[1]], values_[nodes[2]], values_[nodes[3]]});
        if (low < 0 || (high == 0 && at_centres[i] < 0)) solid_.negative[first + i] |= own_;
        if ((low > 0 && at_centres[i] < 0) || (high < 0 && at_centres[i] > 0)) missed = centres[i];
      }
    }
    if (!missed) return;
    warn(job_.warnings, message("the level set of ", level_set_.name(), " has a part near ", job_.frame.world(*missed),
                                " that is thinner than the cells and is left out; lower mesh.size to keep it"));
  }

  Solid& solid_;
  std::vector<Point>& points_;
  std::span<const Sheet> sheets_;
  const Job& job_;
  const LevelSet& level_set_;
  SheetSet own_;
  std::vector<double> values_;  ///< At the nodes; exactly zero for those on the sheet.
  std::vector<Index> star_of_;
  std::vector<std::vector<Index>> stars_;  ///< The cells at some nodes.
};

}  // namespace

void follow_last_sheet(Solid& solid, std::span<const Sheet> sheets, const Job& job) {
  Stuffer(solid, sheets, job).run();
}

}  // namespace eikomesh::mesher
