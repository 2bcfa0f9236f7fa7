#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <queue>
#include <unordered_set>

#include "eikomesh/mesher/volume/creases.h"
#include "eikomesh/mesher/volume/solid_editor.h"

namespace eikomesh::mesher {

namespace {

/// A root this near to an end, as a share of the edge, is that end's own. Splitting there would make a needle.
constexpr double end_share = 1e-5;

/// The level set along an edge, as a function of the share t of the way.
class EdgeProfile {
 public:
  EdgeProfile(const LevelSet& level_set, const Point& from, const Point& to)
      : level_set_(level_set), from_(from), to_(to) {}

  /// The roots that the edge has because it passes through the wedge at a crease.
  std::vector<Point> wedge_roots(double at_from, double at_to) {
    take_samples();
    std::vector<double> roots{0};
    for (std::size_t i = 1; i < samples_.size(); ++i) {
      const auto [a, at_a] = samples_[i - 1];
      const auto [b, at_b] = samples_[i];
      if ((at_a < 0) == (at_b < 0)) continue;
      roots.push_back(distance(from_, level_set_.root(place(a), at_a, place(b), at_b)) / distance(from_, to_));
    }
    roots.push_back(1);
    // A root counts if it parts two stretches that each truly lie on their side: one that reaches an end off the
    // sheet does, and so does one through a wedge. The others only graze a curved face, as its facets do too.
    const auto is_true = [&](std::size_t i) {
      return (i == 0 && at_from != 0) || (i + 2 == roots.size() && at_to != 0) || is_in_wedge(roots[i], roots[i + 1]);
    };
    std::vector<Point> found;
    for (std::size_t i = 1; i + 1 < roots.size(); ++i) {
      if (is_true(i - 1) && is_true(i)) found.push_back(level_set_.tidied(place(roots[i])));
    }
    return found;
  }

 private:
  Point place(double t) const { return between(from_, to_, t); }

  /// The place between two others where the level set, times a sign, is least, and its value there.
  std::pair<double, double> lowest(double sign, double from, double to) const {
    constexpr int bits = 22;
    const auto [t, value] =
        boost::math::tools::brent_find_minima([&](double at) { return sign * level_set_(place(at)); }, from, to, bits);
    return {t, sign * value};
  }

  /// Even samples, and the bottoms of the dips between them. Those that rounding could give either sign are left out.
  void take_samples() {
    constexpr int intervals = 6;
    std::array<double, intervals + 1> shares{};
    std::array<Point, intervals + 1> places{};
    for (int i = 0; i <= intervals; ++i) {
      shares[i] = std::clamp(static_cast<double>(i) / intervals, end_share, 1 - end_share);
      places[i] = place(shares[i]);
    }
    const std::vector<double> values = level_set_(places);
    double steepest = 0;
    for (int i = 0; i < intervals; ++i) steepest = std::max(steepest, std::abs(values[i + 1] - values[i]));
    for (int i = 0; i <= intervals; ++i) {
      samples_.emplace_back(shares[i], values[i]);
      const int before = std::max(i - 1, 0);
      const int after = std::min(i + 1, intervals);
      const double sign = values[i] < 0 ? -1 : 1;
      const double height = sign * values[i];
      const bool may_dip = height < steepest && height <= sign * values[before] && height <= sign * values[after];
      // Beside an end on the sheet, the first sample has the sign of the dip if there is one.
      const bool leaves_sheet = before + 1 == after && height < 2 * intervals * end_share * steepest;
      if (may_dip && !leaves_sheet) samples_.push_back(lowest(sign, shares[before], shares[after]));
    }
    std::ranges::sort(samples_);
    if (std::ranges::all_of(samples_, [&](const auto& sample) { return (sample.second < 0) == (values[0] < 0); }))
      return;
    constexpr double least_depth = 1e-7;
    const double noise = least_depth * distance(from_, to_) * distance(level_set_.linearised(place(0.5)).second, {});
    std::erase_if(samples_, [&](const auto& sample) { return std::abs(sample.second) <= noise; });
  }

  /// Between two roots on one smooth face, the profile is a parabola and the normals are alike. Through a wedge it
  /// has a kink if the level set is a min or a max, and only the normals tell if it is a product.
  bool is_in_wedge(double from, double to) const {
    constexpr double nearly = 0.01;
    constexpr double cosine_of_45_degrees = 0.7;
    const double step = nearly * (to - from);
    const auto normal = [&](double t) { return to_vec(level_set_.linearised(place(t)).second).normalized(); };
    if (normal(from + step).dot(normal(to - step)) < cosine_of_45_degrees) return true;
    const auto [t, depth] = lowest(level_set_(place((from + to) / 2)) < 0 ? 1 : -1, from, to);
    // This second difference is 8 nearly^2 times the depth of a parabola, and at least 4 nearly times that of a kink.
    return std::abs(level_set_(place(t - step)) + level_set_(place(t + step)) - 2 * depth) > nearly * std::abs(depth);
  }

  const LevelSet& level_set_;
  Point from_;
  Point to_;
  std::vector<std::pair<double, double>> samples_;
};

class WedgeSplitter {
 public:
  WedgeSplitter(Solid& solid, std::vector<double>& values, std::span<const Sheet> sheets, const Job& job)
      : solid_(solid),
        editor_(solid, job),
        values_(values),
        sheets_(sheets),
        job_(job),
        generations_(values.size(), 0) {}

  void run() {
    // A thin wedge passes between nodes several cells from its crease, so all edges near the sheet are examined.
    for (Index cell = 0; cell < solid_.cell_count(); ++cell) {
      if (std::ranges::any_of(solid_.cell(cell), [&](Index node) { return values_[node] == 0; })) examine_cell(cell);
    }
    while (!pending_.empty()) {
      const auto [rank, from, to, root] = pending_.top();
      pending_.pop();
      if (editor_.cells_at({from, to}).empty()) continue;
      for (const Index cell : editor_.cells_at(split({from, to}, root))) examine_cell(cell);
    }
    editor_.finish();
  }

 private:
  /// Each split at one face makes edges that may cross another, so a corner takes as many generations as it has
  /// faces. Beside a curved crease, splits could go on for ever between the crease and its chord.
  static constexpr int max_generations = 6;

  void examine_cell(Index cell) {
    for (const auto& [i, j] : tetrahedron_edges) {
      const auto [from, to] = std::minmax(solid_.cell(cell)[i], solid_.cell(cell)[j]);
      if (examined_.insert(std::int64_t{from} << 32 | to).second && !solid_.creases.has(from, to)) examine(from, to);
    }
  }

  void examine(Index from, Index to) {
    if (std::max(generations_[from], generations_[to]) >= max_generations) return;
    const LevelSet& level_set = sheets_.back().level_set;
    EdgeProfile profile(level_set, editor_.point(from), editor_.point(to));
    for (const Point& root : profile.wedge_roots(values_[from], values_[to])) {
      // One face is finished before the next is begun, or each would keep making edges across the other. The normal,
      // along a direction that no shape favours, tells the faces apart.
      const double rank = to_vec(level_set.linearised(root).second).normalized().dot(Vec<3>(0.451, 0.730, 0.510));
      pending_.emplace(rank, from, to, root);
    }
  }

  Index split(const Simplex& edge, Point root) {
    // An edge on an earlier sheet is only its chord.
    if (const SheetSet on = sheets_of(editor_.walls_at(edge)); on != 0) {
      const auto on_all = settled(root, on | SheetSet{1} << (sheets_.size() - 1), sheets_, job_.frame);
      const double on_chord = editor_.least_fullness(editor_.joining(edge, root));
      if (on_all && editor_.least_fullness(editor_.joining(edge, *on_all), on_chord / 2) > 0) root = *on_all;
    }
    values_.push_back(0);
    generations_.push_back(std::max(generations_[edge[0]], generations_[edge[1]]) + 1);
    return editor_.join(edge, root);
  }

  Solid& solid_;
  SolidEditor editor_;
  std::vector<double>& values_;
  std::span<const Sheet> sheets_;
  const Job& job_;
  std::vector<int> generations_;
  std::unordered_set<std::int64_t> examined_;
  std::priority_queue<std::tuple<double, Index, Index, Point>> pending_;
};

}  // namespace

void split_edges_through_wedges(Solid& solid, std::vector<double>& values, std::span<const Sheet> sheets,
                                const Job& job) {
  WedgeSplitter(solid, values, sheets, job).run();
}

void mend_pinches(Solid& solid, std::span<const double> values, SheetSet sheet, const Job& job) {
  std::vector<std::pair<double, Index>> doubtful;
  for (Index cell = 0; cell < solid.cell_count(); ++cell) {
    if (std::ranges::all_of(solid.cell(cell), [&](Index node) { return values[node] == 0; })) {
      doubtful.emplace_back(shape_of(solid.corners(cell)).volume, cell);
    }
  }
  std::ranges::sort(doubtful);
  const SolidEditor editor(solid, job);
  const auto pinches_at = [&](Index cell) {
    return std::ranges::count_if(tetrahedron_edges, [&](const auto& ends) {
      const Simplex edge{solid.cell(cell)[ends[0]], solid.cell(cell)[ends[1]]};
      const auto is_on_sheet = [&](const Wall& wall) { return (wall.sheets & sheet) != 0; };
      // A level set that crosses itself has four walls at its crease.
      return !solid.creases.has(edge[0], edge[1]) && std::ranges::count_if(editor.walls_at(edge), is_on_sheet) > 2;
    });
  };
  for (const auto& [volume, cell] : doubtful) {
    const auto before = pinches_at(cell);
    if (before == 0) continue;
    solid.negative[cell] ^= sheet;
    if (pinches_at(cell) >= before) solid.negative[cell] ^= sheet;
  }
}

}  // namespace eikomesh::mesher
