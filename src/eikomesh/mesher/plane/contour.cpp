#include "eikomesh/mesher/plane/contour.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "eikomesh/error.h"
#include "eikomesh/mesh/grid.h"
#include "eikomesh/support/message.h"

namespace eikomesh::mesher {

namespace {

constexpr double max_contour_samples = 2e6;
constexpr std::size_t max_contour_points = 1'000'000;

[[noreturn]] void refuse_rough(const LevelSet& level_set, const Point& place) {
  throw InputError(message("the level set of ", level_set.name(), " is too rough to follow near ", place,
                           ": it needs more than ", max_contour_points, " points; smooth it"));
}

GridLines sampling_lines(const Box& box, double spacing) {
  spacing = std::max(spacing, std::sqrt(box.side(0) * box.side(1) / max_contour_samples));
  constexpr double fewest = 16;
  const auto divisions = [&](int axis) {
    return static_cast<int>(std::clamp(std::ceil(box.side(axis) / spacing), fewest, max_contour_samples / fewest));
  };
  return grid_lines(box, {divisions(0), divisions(1), 0});
}

/// Marching squares, with each crossing solved for.
class Marcher {
 public:
  Marcher(const LevelSet& level_set, const Frame& frame, double spacing)
      : level_set_(level_set),
        frame_(frame),
        lines_(sampling_lines(frame.box(), spacing)),
        width_(static_cast<Index>(lines_[0].size())) {
    std::vector<Point> row(width_);
    for (const double y : lines_[1]) {
      for (Index i = 0; i < width_; ++i) row[i] = {lines_[0][i], y, 0};
      const std::vector<double> values = level_set(row);
      values_.insert(values_.end(), values.begin(), values.end());
    }
    for (Index start = 0; start + width_ < std::ssize(values_); start += width_) {
      for (Index node = start; node + 1 < start + width_; ++node) {
        const std::array<Index, 4> corners{node, node + 1, node + 1 + width_, node + width_};
        if (std::ranges::count_if(corners, [&](Index corner) { return inside(corner); }) % 4 != 0) link(corners);
      }
    }
  }

  std::vector<Polyline> curves() const {
    std::vector<bool> has_previous(next_.size(), false);
    for (const Index following : next_) {
      if (following != no_index) has_previous[following] = true;
    }
    std::vector<Polyline> found;
    std::vector<bool> done(next_.size(), false);
    for (const bool closed : {false, true}) {
      for (Index start = 0; start < std::ssize(next_); ++start) {
        if (done[start] || has_previous[start] != closed) continue;
        Polyline& line = found.emplace_back();
        for (Index at = start; at != no_index && !done[at]; at = next_[at]) {
          line.push_back(crossings_[at]);
          done[at] = true;
        }
        if (closed) line.push_back(line.front());
      }
    }
    return found;
  }

  std::vector<Polyline> rim() {
    const auto last = static_cast<Index>(values_.size() - 1);
    const std::array<Index, 5> corners{0, width_ - 1, last, last - width_ + 1, 0};
    const std::array<Index, 4> steps{1, width_, -1, -width_};
    std::vector<Polyline> segments;
    for (int side = 0; side < 4; ++side) {
      Point start = point(corners[side]);
      for (Index node = corners[side]; node != corners[side + 1]; node += steps[side]) {
        if (inside(node) == inside(node + steps[side])) continue;
        const Point end = crossings_[crossing(node, node + steps[side])];
        if (inside(node)) segments.push_back({start, end});
        start = end;
      }
      if (inside(corners[side + 1])) segments.push_back({start, point(corners[side + 1])});
    }
    return segments;
  }

 private:
  bool inside(Index node) const { return values_[node] < 0; }
  Point point(Index node) const { return {lines_[0][node % width_], lines_[1][node / width_], 0}; }

  Index crossing(Index a, Index b) {
    if (a > b) std::swap(a, b);
    const auto [entry, is_new] = numbers_.try_emplace(2 * a + (b == a + 1 ? 0 : 1), static_cast<Index>(next_.size()));
    if (is_new) {
      if (next_.size() >= max_contour_points) refuse_rough(level_set_, frame_.world(point(a)));
      crossings_.push_back(level_set_.root(point(a), values_[a], point(b), values_[b]));
      next_.push_back(no_index);
    }
    return entry->second;
  }

  /// Joins each side on which a walk around the square leaves the negative part to one on which it comes back.
  void link(const std::array<Index, 4>& corners) {
    const auto corner = [&](int k) { return corners[k % 4]; };
    const bool saddle = inside(corners[0]) == inside(corners[2]) && inside(corners[1]) == inside(corners[3]);
    const int step = saddle && level_set_(between(point(corners[0]), point(corners[2]), 0.5)) >= 0 ? 3 : 1;
    for (int leave = 0; leave < 4; ++leave) {
      if (!inside(corner(leave)) || inside(corner(leave + 1))) continue;
      int enter = leave + step;
      while (inside(corner(enter)) || !inside(corner(enter + 1))) enter += step;
      const Index from = crossing(corner(leave), corner(leave + 1));
      const Index to = crossing(corner(enter), corner(enter + 1));
      next_[from] = to;
    }
  }

  const LevelSet& level_set_;
  const Frame& frame_;
  GridLines lines_;
  Index width_;
  std::vector<double> values_;
  std::unordered_map<Index, Index> numbers_;
  std::vector<Point> crossings_;
  std::vector<Index> next_;
};

/// Replaces each run of points less than `gap` apart by the one where they are densest. Ends stay.
Polyline thinned(const Polyline& line, double gap) {
  Polyline kept;
  for (std::size_t first = 0, last = 0; first < line.size(); first = ++last) {
    std::size_t densest = first;
    for (; last + 1 < line.size() && distance(line[last], line[last + 1]) < gap; ++last) {
      if (distance(line[last], line[last + 1]) < distance(line[densest], line[densest + 1])) densest = last;
    }
    kept.push_back(first == 0 ? line.front() : last + 1 == line.size() ? line.back() : line[densest]);
  }
  return kept;
}

/// Halves the chords on either side of each sharp turn, which closes in on corners. Says if it added a point.
bool sharpen(Polyline& line, const LevelSet& level_set, double finest) {
  const std::size_t last = line.size() - 1;
  std::vector<bool> sharp(line.size(), false);
  for (std::size_t i = 1; i < last; ++i) sharp[i] = turning(line[i - 1], line[i], line[i + 1]) > max_contour_turning;
  if (line.front() == line.back())
    sharp[0] = sharp[last] = turning(line[last - 1], line[0], line[1]) > max_contour_turning;
  Polyline finer{line[0]};
  for (std::size_t i = 0; i < last; ++i) {
    const Point &a = line[i], &b = line[i + 1];
    if ((sharp[i] || sharp[i + 1]) && distance(a, b) > finest) {
      const auto middle = level_set.project(between(a, b, 0.5), {b[1] - a[1], a[0] - b[0], 0});
      if (middle) finer.push_back(*middle);
    }
    finer.push_back(b);
  }
  line.swap(finer);
  return line.size() > finer.size();
}

/// A closed line gets its start on its longest chord, where no corner can be.
void start_on_longest_chord(Polyline& line) {
  if (line.front() != line.back()) return;
  std::size_t start = 0;
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    const auto shorter_chord = [&](std::size_t at) {
      return std::min(distance(line[at == 0 ? line.size() - 2 : at - 1], line[at]), distance(line[at], line[at + 1]));
    };
    if (shorter_chord(i) > shorter_chord(start)) start = i;
  }
  line.pop_back();
  std::rotate(line.begin(), line.begin() + static_cast<std::ptrdiff_t>(start), line.end());
  line.push_back(line.front());
}

}  // namespace

Contour trace_contour(const LevelSet& level_set, const Frame& frame, double spacing, double tolerance) {
  constexpr int max_passes = 80;
  const double finest = 256 * frame.rounding();
  Marcher marcher(level_set, frame, spacing);
  Contour contour{.rim = marcher.rim()};
  std::size_t points = 0;
  for (Polyline line : marcher.curves()) {
    line = thinned(line, tolerance / 2);
    if (line.size() < 2) continue;
    for (int pass = 0; pass < max_passes && sharpen(line, level_set, finest); ++pass) {
      if (points + line.size() > max_contour_points) refuse_rough(level_set, frame.world(line[0]));
    }
    points += line.size();
    start_on_longest_chord(line);
    contour.curves.push_back(thinned(line, 4 * tolerance));
  }
  return contour;
}

}  // namespace eikomesh::mesher
