#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/edge_splits.h"
#include "eikomesh/mesher/volume/creases.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

namespace {

class Stuffer {
 public:
  Stuffer(Solid& solid, std::span<const Sheet> sheets, std::size_t sheet, const Job& job)
      : solid_(solid),
        points_(solid.draft.points),
        sheets_(sheets),
        sheet_(sheet),
        job_(job),
        level_set_(sheets[sheet].level_set),
        own_(SheetSet{1} << sheet),
        values_(level_set_(points_)) {}

  void run() {
    std::vector<Crossing> crossings = find_crossings();
    const std::vector<Index> on_creases = follow_own_creases(crossings);
    if (!on_creases.empty()) {
      values_ = level_set_(points_);
      for (const Index node : on_creases) values_[node] = 0;
      crossings = find_crossings();
    }
    std::erase_if(crossings, [&](const Crossing& crossing) { return !still_crosses(crossing); });
    std::ranges::stable_sort(crossings, {}, &Crossing::share);
    find_stars(ends_of(crossings));
    const bool has_given_surface = std::holds_alternative<SurfaceShape>(job_.domain.shape);
    for (const Crossing& crossing : crossings) {
      if (still_crosses(crossing)) try_warp(crossing, !has_given_surface);
    }
    // A node of a given surface that could not slide along it makes a slight dent rather than a needle of an edge.
    constexpr double needle_share = 0.01;
    for (const Crossing& crossing : crossings) {
      if (has_given_surface && crossing.share < needle_share && still_crosses(crossing)) try_warp(crossing, true);
    }
    split(crossings);
    if (!on_creases.empty()) {
      split_edges_through_wedges(solid_, values_, sheets_.first(sheet_ + 1), job_);
      limit_cells_at_sheet();
    }
    label_sides();
    if (!on_creases.empty()) mend_pinches(solid_, values_, own_, job_);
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

  static std::vector<Index> ends_of(const std::vector<Crossing>& crossings) {
    std::vector<Index> ends;
    for (const Crossing& crossing : crossings) ends.insert(ends.end(), {crossing.near, crossing.far});
    return ends;
  }

  /// The edges from a negative node to one that is not, in the order of the negative ones.
  std::vector<Crossing> find_crossings() const {
    std::vector<std::pair<Index, Index>> edges;
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      if (std::ranges::count_if(solid_.cell(cell), [&](Index node) { return values_[node] < 0; }) % 4 == 0) continue;
      for (const Index a : solid_.cell(cell)) {
        for (const Index b : solid_.cell(cell)) {
          if (values_[a] < 0 && values_[b] >= 0) edges.emplace_back(a, b);
        }
      }
    }
    sort_unique(edges);
    std::vector<Crossing> crossings;
    for (const auto& [a, b] : edges) {
      const Point root = level_set_.root(points_[a], values_[a], points_[b], values_[b]);
      const double share = distance(points_[a], root) / distance(points_[a], points_[b]);
      crossings.push_back(share <= 0.5 ? Crossing{share, a, b, root} : Crossing{1 - share, b, a, root});
    }
    return crossings;
  }

  /// Returns the nodes on them.
  std::vector<Index> follow_own_creases(const std::vector<Crossing>& crossings) {
    if (level_set_.is_raster()) return {};
    RootsOnEdges roots;
    for (const Crossing& crossing : crossings) roots.add(crossing.near, crossing.far, crossing.root);
    const std::vector<Crease> creases = find_creases(sheets_[sheet_], std::move(roots), job_);
    if (creases.empty()) return {};
    return follow_creases(solid_, creases, ends_of(crossings), sheets_, sheet_, job_);
  }

  /// Cells that only a wedge passes through were not known to meet the sheet when they got their limits.
  void limit_cells_at_sheet() {
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      if (std::ranges::count_if(solid_.cell(cell), [&](Index node) { return values_[node] == 0; }) < 3) continue;
      solid_.limits[cell] =
          std::min({solid_.limits[cell], sheets_[sheet_].size, job_.size.least_on(solid_.corners(cell))});
    }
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

  void try_warp(const Crossing& crossing, bool may_dent) {
    constexpr double max_share = 0.35;
    const Point &from = points_[crossing.near], &towards = points_[crossing.far];
    if (crossing.share > max_share) return;
    bool leaves_box = false;
    for (int axis = 0; axis < 3; ++axis)
      leaves_box = leaves_box || (on_box(from, axis, job_.frame) && towards[axis] != from[axis]);
    const SheetSet on = sheets_at(crossing.near, crossing.near);
    if (!leaves_box && !solid_.creases.has(crossing.near) &&
        (on == 0 || on == sheets_at(crossing.near, crossing.far))) {
      const auto target = on == 0 ? crossing.root : settled(crossing.root, on | own_, sheets_, job_.frame);
      if (target && try_move(crossing.near, *target, may_dent)) values_[crossing.near] = 0;
    }
    // A node that cannot move, but is on the sheet for all that matters, must not get a needle of an edge.
    if (crossing.share < 1e-6) values_[crossing.near] = 0;
  }

  void split(const std::vector<Crossing>& crossings) {
    EdgeSplits splits(solid_.draft.points);
    std::vector<Index> shared_nodes;
    std::vector<SheetSet> shared_with;
    for (const Crossing& crossing : crossings) {
      if (!still_crosses(crossing)) continue;
      const Index node = splits.add(crossing.near, crossing.far, crossing.root);
      solid_.creases.split(crossing.near, crossing.far, node);
      if (const SheetSet on = sheets_at(crossing.near, crossing.far); on != 0) {
        shared_nodes.push_back(node);
        shared_with.push_back(on);
      }
    }
    values_.resize(points_.size(), 0);
    const std::vector<Index> parents = splits.apply(solid_.draft.cells, 4);
    inherit(solid_.limits, parents);
    inherit(solid_.negative, parents);
    // These nodes lie on chords of earlier sheets.
    find_stars(shared_nodes);
    for (std::size_t i = 0; i < shared_nodes.size(); ++i) {
      if (const auto target = settled(points_[shared_nodes[i]], shared_with[i] | own_, sheets_, job_.frame))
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
  std::size_t sheet_;
  const Job& job_;
  const LevelSet& level_set_;
  SheetSet own_;
  std::vector<double> values_;  ///< At the nodes; exactly zero for those on the sheet.
  std::vector<Index> star_of_;
  std::vector<std::vector<Index>> stars_;  ///< The cells at some nodes.
};

}  // namespace

void follow_sheet(Solid& solid, std::span<const Sheet> sheets, std::size_t sheet, const Job& job) {
  Stuffer(solid, sheets, sheet, job).run();
}

}  // namespace eikomesh::mesher
