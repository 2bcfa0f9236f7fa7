#include "eikomesh/mesher/volume/creases.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "eikomesh/mesher/volume/cubic_lattice.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh::mesher {

namespace {

/// Normals that differ by less than this (15 degrees, as in the plane) start no search. Rounding such a crease off
/// costs as much as the chords of a coarse sphere do, and a lower bound has many smooth level sets searched in vain.
constexpr double least_crease_angle = 0.25;
/// A face's normal may turn by this much in one step along a crease. It is below the least angle, so that no step
/// passes a corner.
constexpr double most_turn_in_a_step = 0.1;
/// Steps along a crease are at most this share of the size, so that they skip no feature that cells could hold.
constexpr double step_share = 0.25;

/// A level set may have this many creases, and one more for so many of the mesh's edges that cross it, which is a
/// patch about four cells wide. With more it is rough rather than creased, as one interpolated from voxels is, and
/// following it would take far more nodes and time than its size asks for.
constexpr std::size_t creases_always_allowed = 150;
constexpr std::size_t roots_for_each_crease = 100;

/// How near to a crease its faces are sampled in the end. The crease's error is the square of this, times the faces'
/// curvature; much nearer, rounding spoils the normals.
double finest_offset(const Frame& frame) { return std::max(1e-6 * frame.extent(), 1e5 * frame.rounding()); }

/// Differences for a normal span this share of the distance to the crease, so they stay on one face even if the
/// formulas of the two differ in scale by a factor of hundreds.
constexpr double difference_share = 1e-3;

struct TangentPlane {
  Vec<3> point;
  Vec<3> normal;
};

bool is_in_box(const Box& box, const Vec<3>& point, double margin) {
  return ((point - to_vec(box.lower)).array() >= margin).all() && ((to_vec(box.upper) - point).array() >= margin).all();
}

/// The point of two planes' common line that is nearest to a point.
Vec<3> nearest_on_both(const TangentPlane& one, const TangentPlane& other, const Vec<3>& point) {
  const double cosine = one.normal.dot(other.normal);
  const double to_one = one.normal.dot(one.point - point);
  const double to_other = other.normal.dot(other.point - point);
  return point + ((to_one - cosine * to_other) * one.normal + (to_other - cosine * to_one) * other.normal) /
                     (1 - cosine * cosine);
}

/// Where two faces would meet near a point if they were flat. None if they are nearly parallel.
std::optional<CreasePoint> meeting_of(const std::array<TangentPlane, 2>& faces, const Vec<3>& near) {
  const Vec<3> along = faces[0].normal.cross(faces[1].normal);
  // A crease that fades is followed below the angle at which it is found, so that every start gives the same ends.
  if (!(along.norm() > least_crease_angle / 2)) return std::nullopt;
  CreasePoint meeting{nearest_on_both(faces[0], faces[1], near), {faces[0].normal, faces[1].normal}, {}};
  for (int side = 0; side < 2; ++side) {
    const Vec<3> wing = along.cross(faces[side].normal).normalized();
    meeting.wings[side] = wing.dot(faces[side].point - meeting.point) > 0 ? wing : Vec<3>(-wing);
  }
  return meeting;
}

/// Finds points of creases from guesses, by intersecting the tangent planes of ever nearer points of the two faces.
class CreaseProbe {
 public:
  CreaseProbe(const LevelSet& level_set, const Frame& frame)
      : level_set_(level_set), box_(frame.box()), finest_(finest_offset(frame)) {}

  /// The guess must be off by well under `offset`, which is divided by `shrinking` in each round.
  std::optional<CreasePoint> close_in(CreasePoint guess, double offset, double shrinking) const {
    for (;; offset /= shrinking) {
      offset = std::max(offset, finest_);
      const auto one = face(guess, 0, offset);
      const auto other = one ? face(guess, 1, offset) : std::nullopt;
      const auto next = other ? meeting_of({*one, *other}, guess.point) : std::nullopt;
      if (!next || (next->point - guess.point).norm() > offset) return std::nullopt;
      guess = *next;
      if (offset == finest_) return guess;
    }
  }

 private:
  std::optional<TangentPlane> face(const CreasePoint& guess, int side, double offset) const {
    // The search across a face must not reach the other one, which is near if the wedge is thin.
    const double half_tangent = (guess.wings[0] - guess.wings[1]).norm() / (guess.wings[0] + guess.wings[1]).norm();
    const Vec<3> across = offset / 2 * std::min(1.0, half_tangent) * guess.normals[side];
    const Vec<3> middle = guess.point + offset * guess.wings[side];
    const std::array ends{to_point(middle - across), to_point(middle + across)};
    const std::vector<double> values = level_set_(ends);
    if (!(values[0] < 0 && values[1] > 0)) return std::nullopt;
    const Point root = level_set_.root(ends[0], values[0], ends[1], values[1]);
    if (!is_in_box(box_, to_vec(root), difference_share * offset)) return std::nullopt;
    const auto [value, gradient] = level_set_.linearised(root, difference_share * offset);
    // Where a level set jumps, it changes sign without nearing zero, and differences give no normal.
    if (!(std::abs(value) < distance(gradient, {}) * difference_share * offset / 10)) return std::nullopt;
    return TangentPlane{to_vec(root), to_vec(gradient).normalized()};
  }

  const LevelSet& level_set_;
  Box box_;
  double finest_;
};

/// A good guess is off by the square of the last offset, so each round may come this much nearer.
constexpr double fast_shrinking = 16;
/// The first guess comes from planes a cell apart, which the faces may bend away from by a good part of that.
constexpr double slow_shrinking = 3;

/// Unit normals by forward differences, in few calls of the level set. Zero on the box, where a step would leave it.
std::vector<Vec<3>> normals_at(const LevelSet& level_set, std::span<const Point> roots, const Frame& frame) {
  const double step = finest_offset(frame);
  std::vector<Vec<3>> normals(roots.size());
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Point> places(roots.begin(), roots.end());
    for (Point& place : places) place[axis] += step;
    const std::vector<double> rises = level_set(places);
    for (std::size_t i = 0; i < roots.size(); ++i) normals[i][axis] = rises[i];
  }
  for (std::size_t i = 0; i < roots.size(); ++i) {
    normals[i] = is_in_box(frame.box(), to_vec(roots[i]), step) ? normals[i].normalized() : Vec<3>::Zero();
  }
  return normals;
}

/// A chord of a smooth surface makes nearly equal angles with the normals at its ends. One across a crease does so
/// only if the crease is halfway. Other chords then find it, unless the mesh is symmetric about the crease, so a turn
/// that no resolved surface makes within a cell is always searched.
bool may_span_crease(const TangentPlane& one, const TangentPlane& other) {
  constexpr double least_lopsidedness = 0.3;
  constexpr double cosine_of_45_degrees = 0.7;
  const double squared_sine = one.normal.cross(other.normal).squaredNorm();
  if (squared_sine < least_crease_angle * least_crease_angle) return false;
  if (one.normal.dot(other.normal) < cosine_of_45_degrees) return true;
  const Vec<3> chord = other.point - one.point;
  return std::abs((one.normal + other.normal).dot(chord)) >
         least_lopsidedness * std::sqrt(squared_sine * chord.squaredNorm());
}

/// The roots on the edges of a grid over a small cube around a point.
RootsOnEdges roots_around(const LevelSet& level_set, const Vec<3>& centre, double radius) {
  // Seen from the centre, nodes are 11 degrees apart at most, and a thinner wedge may pass between them.
  constexpr int half = 5;
  constexpr int side = 2 * half + 1;
  std::map<Place, Index> numbers;
  std::vector<Point> nodes;
  for_each_place({side, side, side}, [&](const Place& at) {
    const Vec<3> direction(at[0] - half, at[1] - half, at[2] - half);
    if (direction.lpNorm<Eigen::Infinity>() < half) return;
    numbers[at] = static_cast<Index>(nodes.size());
    // The shift keeps the grid from being symmetric about a crease along an axis.
    nodes.push_back(to_point(centre + radius * (direction + Vec<3>(0.13, 0.29, -0.21)).normalized()));
  });
  const std::vector<double> values = level_set(nodes);
  RootsOnEdges found;
  for (const auto& [at, a] : numbers) {
    for (const Place& step : {Place{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 0}, {1, 0, 1}, {0, 1, 1}}) {
      const auto other = numbers.find({at[0] + step[0], at[1] + step[1], at[2] + step[2]});
      if (other == numbers.end()) continue;
      const Index b = other->second;
      if ((values[a] < 0) != (values[b] < 0)) found.add(a, b, level_set.root(nodes[a], values[a], nodes[b], values[b]));
    }
  }
  return found;
}

class CreaseTracer {
 public:
  CreaseTracer(const Sheet& sheet, std::size_t most_creases, const Job& job)
      : sheet_(sheet),
        most_creases_(most_creases),
        job_(job),
        probe_(sheet.level_set, job.frame),
        finest_(finest_offset(job.frame)) {}

  bool is_rough() const { return lines_.size() > most_creases_; }

  void search_among(RootsOnEdges found) {
    const std::vector<Vec<3>> normals = normals_at(sheet_.level_set, found.roots, job_.frame);
    std::erase_if(found.ends, [&](const auto& end) { return normals[end.second].isZero(); });
    std::ranges::sort(found.ends);
    const auto plane = [&](const auto& end) {
      return TangentPlane{to_vec(found.roots[end.second]), normals[end.second]};
    };
    for (auto one = found.ends.begin(); one != found.ends.end() && !is_rough(); ++one) {
      for (auto other = one + 1; other != found.ends.end() && other->first == one->first; ++other) {
        if (may_span_crease(plane(*one), plane(*other))) search_between(plane(*one), plane(*other));
      }
    }
  }

  /// A short crease, or the edge of a thin wedge, may pass between no two roots of the mesh, but it meets others.
  void search_at_corners() {
    std::multimap<double, Vec<3>> searched;
    // The list grows meanwhile.
    for (std::size_t end = 0; end < 2 * lines_.size() && !is_rough(); ++end) {
      const Vec<3> corner = (end % 2 == 0 ? lines_[end / 2].front() : lines_[end / 2].back()).point;
      const bool is_new = std::none_of(
          searched.lower_bound(key_of(corner) - corner_reach()), searched.upper_bound(key_of(corner) + corner_reach()),
          [&](const auto& known) { return (known.second - corner).norm() <= corner_reach(); });
      if (!is_new) continue;
      searched.emplace(key_of(corner), corner);
      search_among(roots_around(sheet_.level_set, corner, longest_step(corner) / 2));
    }
  }

  std::vector<Crease> finish() && {
    join_at_corners();
    std::vector<Crease> creases;
    for (std::vector<CreasePoint>& line : lines_) {
      Crease crease(sheet_, job_, std::move(line));
      if (crease.length() > corner_reach()) creases.push_back(std::move(crease));
    }
    return creases;
  }

 private:
  /// Tracing stops a few finest offsets short of a corner, and more if the corner is sharp.
  double corner_reach() const { return 100 * finest_; }

  /// The position along a line that no grid favours. It differs between two points by less than their distance.
  static double key_of(const Vec<3>& point) { return point.dot(Vec<3>(0.451, 0.730, 0.510)); }

  bool is_beside_chord(const Vec<3>& point, const Vec<3>& from, const Vec<3>& to) const {
    // Twice the sag of an arc that turns as much as a step may.
    const double reach = most_turn_in_a_step / 4 * (to - from).norm() + finest_;
    return cheapest_point(Corners<2>{from - point, to - point}).value <= reach;
  }

  bool is_known(const Vec<3>& point) const {
    const auto last = chords_.upper_bound(key_of(point) + longest_chord_);
    return std::any_of(chords_.lower_bound(key_of(point) - longest_chord_), last,
                       [&](const auto& chord) { return is_beside_chord(point, chord.second[0], chord.second[1]); });
  }

  double longest_step(const Vec<3>& point) const {
    // A size may well exceed the features of a small domain.
    constexpr double fewest_cells = 8;
    return step_share * std::min({job_.size(to_point(point)), sheet_.size, job_.frame.extent() / fewest_cells});
  }

  /// Traces the crease between two points of the level set, if there is one and it is new.
  void search_between(const TangentPlane& one, const TangentPlane& other) {
    const Vec<3> middle = (one.point + other.point) / 2;
    const auto guess = meeting_of({one, other}, middle);
    if (!guess) return;
    const double apart = (one.point - other.point).norm();
    const double offset = std::max(apart / 2, (guess->point - middle).norm());
    // Planes that meet far away belong to a thin plate or to different creases.
    constexpr double farthest = 4;
    if (offset > farthest * apart || is_known(guess->point)) return;
    const auto start = probe_.close_in(*guess, offset / 2, slow_shrinking);
    if (!start || start->normals[0].cross(start->normals[1]).norm() < least_crease_angle) return;
    if (!is_known(start->point)) trace(*start);
  }

  std::optional<CreasePoint> step_from(const CreasePoint& from, double step) const {
    CreasePoint guess = from;
    guess.point += step * from.normals[0].cross(from.normals[1]).normalized();
    auto next = probe_.close_in(guess, std::abs(step) / 2, fast_shrinking);
    for (int side = 0; next && side < 2; ++side) {
      if ((next->normals[side] - from.normals[side]).norm() > most_turn_in_a_step) return std::nullopt;
    }
    if (next && (next->point - guess.point).norm() > most_turn_in_a_step * std::abs(step)) return std::nullopt;
    return next;
  }

  /// Extends a line until the crease ends, which halving the steps finds. Says if it closed to a loop.
  bool extend(std::vector<CreasePoint>& line, double direction) const {
    // Closing in on a corner takes a few dozen short steps. More are a crawl along a crease that can hardly be told.
    constexpr double short_share = 0.01;
    constexpr int most_short_steps = 100;
    int short_steps = 0;
    for (double step = longest_step(line.back().point); step > finest_ && short_steps < most_short_steps;) {
      const Vec<3> from = line.back().point;
      if (step < short_share * longest_step(from)) ++short_steps;
      if (std::ssize(line) > job_.options.max_nodes) {
        refuse_refinement(job_.options.max_nodes, job_.frame.world(to_point(from)));
      }
      const auto next = step_from(line.back(), direction * step);
      step = next ? std::min(1.5 * step, longest_step(from)) : step / 2;
      if (!next) continue;
      // A line may run into a loop that its start is not on, so a later point is watched too, as in Brent's method.
      for (const std::size_t first : {std::size_t{0}, std::bit_floor(line.size()) - 1}) {
        const bool is_ahead = (line[first].point - from).dot(next->point - from) > 0;
        if (!is_ahead || !is_beside_chord(line[first].point, from, next->point)) continue;
        line.erase(line.begin(), line.begin() + static_cast<std::ptrdiff_t>(first));
        line.push_back(line.front());
        return true;
      }
      line.push_back(*next);
    }
    return false;
  }

  void trace(const CreasePoint& start) {
    std::vector<CreasePoint> line{start};
    if (!extend(line, 1)) {
      std::ranges::reverse(line);
      extend(line, -1);
    }
    for (std::size_t i = 1; i < line.size(); ++i) {
      chords_.emplace(key_of(line[i].point + line[i - 1].point) / 2, std::array{line[i - 1].point, line[i].point});
      longest_chord_ = std::max(longest_chord_, (line[i].point - line[i - 1].point).norm());
    }
    if (line.size() > 1) lines_.push_back(std::move(line));
  }

  /// The point near some ends that is on all their faces, and on the sides of the box that are as near.
  Vec<3> corner_of(const std::vector<CreasePoint*>& ends) const {
    Vec<3> corner = ends[0]->point;
    Vec<3> is_free = Vec<3>::Ones();
    for (int axis = 0; axis < 3; ++axis) {
      for (const double side : {job_.frame.box().lower[axis], job_.frame.box().upper[axis]}) {
        if (std::abs(corner[axis] - side) <= corner_reach()) corner[axis] = side, is_free[axis] = 0;
      }
    }
    // Damped least squares, which leave the corner where it is along any direction that no face fixes.
    constexpr double damping = 1e-5;
    for (int round = 0; round < 3; ++round) {
      Mat<3> squares = damping * Mat<3>::Identity();
      Vec<3> pull = Vec<3>::Zero();
      for (const CreasePoint* end : ends) {
        for (const Vec<3>& normal : end->normals) {
          const Vec<3> free = normal.cwiseProduct(is_free);
          squares += free * free.transpose();
          pull += normal.dot(end->point - corner) * free;
        }
      }
      corner += squares.inverse() * pull;
    }
    return to_vec(sheet_.level_set.tidied(to_point(corner)));
  }

  void join_at_corners() {
    std::multimap<double, CreasePoint*> ends;
    for (std::vector<CreasePoint>& line : lines_) {
      for (CreasePoint* end : {&line.front(), &line.back()}) ends.emplace(key_of(end->point), end);
    }
    while (!ends.empty()) {
      const Vec<3> first = ends.begin()->second->point;
      std::vector<CreasePoint*> meeting;
      for (auto end = ends.begin(); end != ends.end() && end->first <= key_of(first) + corner_reach();) {
        const bool meets = (end->second->point - first).norm() <= corner_reach();
        if (meets) meeting.push_back(end->second);
        end = meets ? ends.erase(end) : std::next(end);
      }
      const Vec<3> corner = corner_of(meeting);
      for (CreasePoint* end : meeting) end->point = corner;
    }
  }

  const Sheet& sheet_;
  std::size_t most_creases_;
  const Job& job_;
  CreaseProbe probe_;
  double finest_;
  std::vector<std::vector<CreasePoint>> lines_;
  std::multimap<double, std::array<Vec<3>, 2>> chords_;  ///< Of the lines, by the keys of their middles.
  double longest_chord_ = 0;
};

}  // namespace

Crease::Crease(const Sheet& sheet, const Job& job, std::vector<CreasePoint> points)
    : sheet_(&sheet), job_(&job), points_(std::move(points)), arcs_{0} {
  for (std::size_t i = 1; i < points_.size(); ++i) {
    arcs_.push_back(arcs_.back() + (points_[i].point - points_[i - 1].point).norm());
  }
}

std::size_t Crease::chord_at(double arc) const {
  return std::upper_bound(arcs_.begin() + 1, arcs_.end() - 1, arc) - arcs_.begin() - 1;
}

Point Crease::on_chords(double arc) const {
  if (arc <= 0 || arc >= length()) return to_point((arc <= 0 ? points_.front() : points_.back()).point);
  const std::size_t i = chord_at(arc);
  return between(to_point(points_[i].point), to_point(points_[i + 1].point),
                 (arc - arcs_[i]) / (arcs_[i + 1] - arcs_[i]));
}

Point Crease::at(double arc) const {
  if (arc <= 0 || arc >= length()) return on_chords(arc);
  const std::size_t i = chord_at(arc);
  CreasePoint guess = points_[i];
  guess.point = to_vec(on_chords(arc));
  const double offset = std::min(arc - arcs_[i], arcs_[i + 1] - arc) / 2;
  const auto found = CreaseProbe(sheet_->level_set, job_->frame).close_in(guess, offset, fast_shrinking);
  return sheet_->level_set.tidied(to_point(found.value_or(guess).point));
}

Vec<3> Crease::tangent(double arc) const {
  const auto& normals = points_[chord_at(arc)].normals;
  return normals[0].cross(normals[1]).normalized();
}

std::vector<Crease> find_creases(const Sheet& sheet, RootsOnEdges roots, const Job& job) {
  CreaseTracer tracer(sheet, creases_always_allowed + roots.roots.size() / roots_for_each_crease, job);
  tracer.search_among(std::move(roots));
  tracer.search_at_corners();
  if (!tracer.is_rough()) return std::move(tracer).finish();
  warn(job.warnings, message("the level set of ", sheet.level_set.name(),
                             " has more creases than cells of this size can follow, so they are rounded off; lower "
                             "mesh.size to keep them"));
  return {};
}

}  // namespace eikomesh::mesher
