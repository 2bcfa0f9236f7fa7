#include "eikomesh/mesher/stated_boundaries.h"

#include <Eigen/Geometry>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "eikomesh/locator/locator.h"
#include "eikomesh/mesh/stated_boundary.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh::mesher {

namespace {

/// A point is on a boundary if it is within this share of a length from it: what six digits, or floats, leave.
constexpr double six_digits = 1e-6;

/// The cubics on a segment or a triangle that vanish at its corners, by their values at as many sites.
class Bubbles {
 public:
  explicit Bubbles(int corners) {
    // Sites keep off a triangle's edges, where the level set may belong to the other face of a crease.
    const double rest = corners == 2 ? 0 : 0.15;
    for (int i = 0; i < corners; ++i) {
      for (int j = 0; j < corners; ++j) {
        if (i == j) continue;
        Weights& site = sites_.emplace_back(Weights{rest, rest, rest});
        site[i] = 0.7 * (1 - rest);
        site[j] = 0.3 * (1 - rest);
      }
    }
    if (corners == 3) sites_.push_back({1.0 / 3, 1.0 / 3, 1.0 / 3});
    Mat<7> at_sites = Mat<7>::Identity();
    for (int i = 0; i < std::ssize(sites_); ++i) at_sites.col(i) = basis(sites_[i]);
    to_sites_ = at_sites.inverse();
    for (int i = 0; i < corners; ++i) {
      for (const double own : {0.15, 0.85}) {
        Weights& check = checks_.emplace_back();
        for (int k = 0; k < corners; ++k) check[k] = k == i ? own : (1 - own) / (corners - 1);
      }
    }
  }

  const std::vector<Weights>& sites() const { return sites_; }
  /// Other places, at which to see how well a cubic fits.
  const std::vector<Weights>& checks() const { return checks_; }

  double interpolate(std::span<const float> values, const Weights& place) const {
    const Vec<7> shares = to_sites_ * basis(place);
    return std::inner_product(values.begin(), values.end(), shares.begin(), 0.0);
  }

 private:
  /// On a segment only the first two are not zero.
  static Vec<7> basis(const Weights& weights) {
    const auto [a, b, c, unused] = weights;
    Vec<7> values;
    values << a * a * b, a * b * b, a * a * c, a * c * c, b * b * c, b * c * c, a * b * c;
    return values;
  }

  std::vector<Weights> sites_;
  std::vector<Weights> checks_;
  Mat<7> to_sites_;
};

/// A segment is a triangle whose last two corners coincide.
Vec<3> facet_normal(const Mesh& facets, Index facet, int corners) {
  const auto corner = [&](int k) { return to_vec(facets.point(facets.cell(facet)[k])); };
  const Vec<3> other = corners == 2 ? Vec<3>::UnitZ() : Vec<3>(corner(2) - corner(0));
  return (corner(1) - corner(0)).cross(other).normalized();
}

class HeightsOverFacets : public StatedBoundary {
 public:
  HeightsOverFacets(const LevelSet& level_set, const Mesh& facets, int corners, const Frame& frame)
      : facets_(facets), corners_(corners), bubbles_(corners), frame_(frame) {
    constexpr Index batch = 512;
    for (Index first = 0; first < facets.cell_count(); first += batch) {
      measure(level_set, first, std::min(first + batch, facets.cell_count()));
    }
  }

  bool encloses(const Point& world) const override {
    const Point point = frame_.local(world);
    for (int axis = 0; axis < 3; ++axis) {
      const double beyond = std::max(frame_.box().lower[axis] - point[axis], point[axis] - frame_.box().upper[axis]);
      if (beyond > 8 * frame_.rounding()) return false;
    }
    // Beyond an edge or a node, the point must be under the level set as each of the facets there sees it.
    const Location nearest = facets_.nearest(point).location;
    return std::ranges::all_of(facets_.locate_all(point_at(facets_.mesh(), nearest.cell, nearest.weights)),
                               [&](const Location& foot) { return is_under(point, foot); });
  }

 private:
  /// One step of Newton's method along the normal. All the sites of a facet take the slope at the last, which changes
  /// little within a cell and saves half the evaluations.
  void measure(const LevelSet& level_set, Index first, Index last) {
    constexpr double step_share = 1e-3;
    const Mesh& mesh = facets_.mesh();
    const std::size_t checks = bubbles_.checks().size();
    const std::size_t count = checks + bubbles_.sites().size();
    std::vector<Point> places;
    for (Index facet = first; facet < last; ++facet) {
      for (const Weights& check : bubbles_.checks()) places.push_back(point_at(mesh, facet, check));
      for (const Weights& site : bubbles_.sites()) places.push_back(point_at(mesh, facet, site));
      const Vec<3> step = step_share * longest_edge(mesh, facet) * facet_normal(mesh, facet, corners_);
      places.push_back(to_point(to_vec(places.back()) + step));
    }
    const std::vector<double> values = level_set(places);
    for (std::size_t above = count; above < places.size(); above += count + 1) {
      const double rise = values[above] - values[above - 1];
      const double step = distance(places[above], places[above - 1]);
      points_outwards_.push_back(rise > 0);
      std::vector<float> heights;
      for (const double value : std::span(values).subspan(above - count, count)) {
        const double steps = -value / std::abs(rise);
        // A level set that jumps or is level has no slope to go by, and its facets stand for it.
        const bool is_near = std::abs(steps) * step_share < 0.5;
        heights.push_back(static_cast<float>(is_near ? steps * step : 0));
      }
      const auto at_sites = std::span(heights).subspan(checks);
      heights_.insert(heights_.end(), at_sites.begin(), at_sites.end());
      double& misfit = misfits_.emplace_back(0);
      for (std::size_t k = 0; k < checks; ++k)
        misfit = std::max(misfit, std::abs(heights[k] - bubbles_.interpolate(at_sites, bubbles_.checks()[k])));
    }
  }

  bool is_under(const Point& point, Location foot) const {
    // The cubic is off by a few percent of its height on a coarse mesh, and by more over a faint crease.
    constexpr double uncertain_share = 0.25;
    // Ground that is rough within a facet has peaks between the checks.
    constexpr double misfits_to_peak = 5;
    const Mesh& mesh = facets_.mesh();
    if (corners_ == 2) foot.weights = {foot.weights[0], 1 - foot.weights[0]};
    const auto heights = std::span(heights_).subspan(foot.cell * bubbles_.sites().size(), bubbles_.sites().size());
    const double highest = std::abs(std::ranges::max(heights, {}, [](float height) { return std::abs(height); }));
    const Vec<3> outwards = (points_outwards_[foot.cell] ? 1 : -1) * facet_normal(mesh, foot.cell, corners_);
    const double height = outwards.dot(to_vec(point) - to_vec(point_at(mesh, foot.cell, foot.weights)));
    const double margin = std::max(uncertain_share * highest, misfits_to_peak * misfits_[foot.cell]);
    return height <= bubbles_.interpolate(heights, foot.weights) + margin + six_digits * longest_edge(mesh, foot.cell);
  }

  Locator facets_;  ///< In local coordinates.
  int corners_;
  Bubbles bubbles_;
  Frame frame_;
  std::vector<float> heights_;         ///< Outwards, at each site of each facet.
  std::vector<double> misfits_;        ///< The largest of each facet's cubic at its checks.
  std::vector<bool> points_outwards_;  ///< For each facet's normal.
};

class GivenSurface : public StatedBoundary {
 public:
  explicit GivenSurface(const Mesh& surface) : surface_(surface.with_labels({})) {}

  bool encloses(const Point& point) const override {
    const Mesh& mesh = surface_.mesh();
    if (surface_.nearest(point).distance <= six_digits * mesh.bounds().longest_side()) return true;
    // The triangles may be turned either way, so a ray counts them. No grid favours its direction.
    const Vec<3> ray(0.4511843371, 0.7300314283, 0.5103697429);
    bool inside = false;
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      Corners<3> corners;
      for (int k = 0; k < 3; ++k) corners[k] = to_vec(mesh.point(mesh.cell(cell)[k])) - to_vec(point);
      const double volume = corners[0].cross(corners[1]).dot(corners[2]);
      bool is_hit = true;
      for (int k = 0; k < 3; ++k) is_hit = is_hit && volume * corners[k].cross(corners[(k + 1) % 3]).dot(ray) > 0;
      inside = inside != is_hit;
    }
    return inside;
  }

 private:
  Locator surface_;
};

}  // namespace

std::shared_ptr<const StatedBoundary> stated_level_set(const LevelSet& level_set, const Draft& draft,
                                                       std::span<const Index> facets, const Frame& frame) {
  if (facets.empty()) return nullptr;
  const int corners = draft.dimension;
  std::vector<Point> points;
  for (std::size_t first = 0; first < facets.size(); first += corners) {
    for (const int k : {0, 1, corners - 1}) points.push_back(draft.points[facets[first + k]]);
  }
  std::vector<Index> triangles(points.size());
  std::iota(triangles.begin(), triangles.end(), 0);
  return std::make_shared<HeightsOverFacets>(level_set, Mesh(std::move(points), std::move(triangles), 2), corners,
                                             frame);
}

std::shared_ptr<const StatedBoundary> stated_surface(const Mesh& closed_surface) {
  return std::make_shared<GivenSurface>(closed_surface);
}

}  // namespace eikomesh::mesher
