#include "eikomesh/mesher/domain_curves.h"

#include "eikomesh/locator/locator.h"
#include "eikomesh/mesh/stated_curves.h"
#include "eikomesh/support/sort_unique.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {
namespace {

/// A facet lies on a curve if its corners are this near, in edges. Most are on it to rounding.
constexpr double farthest_corner = 0.1;
/// An edge that is further from a curve is no chord of it. A semicircle has twice as much.
constexpr double deepest_sagitta = 0.25;
/// The step of the differences that give a level set's gradient, in edges.
constexpr double gradient_step = 1e-5;
/// Each round of Newton's method doubles the digits, or gains one where two surfaces cross at the edge.
constexpr int projection_rounds = 4;

/// A point near a curve, on an edge or a facet of this width.
struct NearPoint {
  Vec<3> place;
  double width;
  Vec<3> freedom = Vec<3>::Ones();  ///< Zero along the axes that it may not move along.
};

/// The way from each point to a curve or surface, to first order. It is not finite where there is none.
using WayToCurve = std::function<std::vector<Vec<3>>(std::span<const NearPoint>)>;

WayToCurve way_to_zeros(const Field& level_set, const Box& bounds) {
  return [level_set, bounds](std::span<const NearPoint> points) {
    const int axes = bounds.side(2) > 0 ? 3 : 2;
    const Vec<3> lower = to_vec(bounds.lower);
    const Vec<3> upper = to_vec(bounds.upper);
    std::vector<Point> places;
    for (const NearPoint& point : points) {
      // A formula may mean nothing outside the box.
      const Point inside = places.emplace_back(to_point(point.place.cwiseMax(lower).cwiseMin(upper)));
      for (int axis = 0; axis < axes; ++axis) {
        places.emplace_back(inside)[axis] +=
            std::copysign(gradient_step * point.width, lower[axis] + upper[axis] - 2 * inside[axis]);
      }
    }
    std::vector<double> values(places.size());
    level_set.evaluate(places, values);
    std::vector<Vec<3>> ways;
    for (std::size_t at = 0; at < places.size(); at += axes + 1) {
      Vec<3> gradient = Vec<3>::Zero();
      for (int axis = 0; axis < axes; ++axis)
        gradient[axis] = (values[at + 1 + axis] - values[at]) / (places[at + 1 + axis][axis] - places[at][axis]);
      gradient = gradient.cwiseProduct(points[ways.size()].freedom);
      ways.emplace_back(values[at] == 0 ? Vec<3>(Vec<3>::Zero()) : -values[at] / gradient.squaredNorm() * gradient);
    }
    return ways;
  };
}

WayToCurve way_to_surface(const Mesh& surface) {
  return [locator = Locator(surface.with_labels({}))](std::span<const NearPoint> points) {
    std::vector<Vec<3>> ways;
    for (const NearPoint& point : points) {
      const Location nearest = locator.nearest(to_point(point.place)).location;
      ways.emplace_back(to_vec(point_at(locator.mesh(), nearest.cell, nearest.weights)) - point.place);
    }
    return ways;
  };
}

class DomainCurves : public StatedCurves {
 public:
  DomainCurves(const Domain& domain, const Box& bounds) : bounds_(bounds) {
    if (const auto* shape = std::get_if<ImplicitShape>(&domain.shape))
      curves_.push_back({Kind::boundary, way_to_zeros(shape->level_set, bounds)});
    if (const auto* shape = std::get_if<SurfaceShape>(&domain.shape))
      curves_.push_back({Kind::boundary, way_to_surface(shape->surface)});
    add(domain.interfaces, Kind::interface);
    add(domain.degeneracies, Kind::cut);
  }

  bool empty() const { return curves_.empty(); }

  std::vector<Chord> chords(const Mesh& mesh) const override {
    std::vector<std::vector<Ends>> edges(curves_.size());
    if (curves_[0].kind == Kind::boundary) list_edges(mesh, boundary_facets(mesh), Kind::boundary, edges);
    list_edges(mesh, mesh.labels().interface_facets, Kind::interface, edges);
    list_edges(mesh, mesh.labels().cut_facets, Kind::cut, edges);
    std::vector<Ends> all;
    for (std::vector<Ends>& own : edges) {
      sort_unique(own);
      all.insert(all.end(), own.begin(), own.end());
    }
    sort_unique(all);

    std::vector<NearPoint> moved(all.size());
    std::ranges::transform(all, moved.begin(), [&](const Ends& ends) { return middle_of(mesh, ends); });
    for (int round = 0; round < projection_rounds; ++round) {
      for (std::size_t curve = 0; curve < curves_.size(); ++curve)
        move_to_curve(curves_[curve].way, edges[curve], all, moved);
    }
    std::vector<Chord> found;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const Vec<3> sagitta = moved[i].place - middle_of(mesh, all[i]).place;
      if (sagitta.norm() < deepest_sagitta * moved[i].width && !sagitta.isZero(0))
        found.push_back({all[i], to_point(sagitta)});
    }
    return found;
  }

 private:
  using Ends = std::array<Index, 2>;
  enum class Kind { boundary, interface, cut };
  struct StatedCurve {
    Kind kind;
    WayToCurve way;
  };

  void add(const std::vector<Curve>& curves, Kind kind) {
    for (const Curve& curve : curves) {
      if (const auto* level_set = std::get_if<Field>(&curve.shape))
        curves_.push_back({kind, way_to_zeros(*level_set, bounds_)});
    }
  }

  /// Nodes on one side of the box stay on it.
  NearPoint middle_of(const Mesh& mesh, std::span<const Index> nodes) const {
    NearPoint middle{Vec<3>::Zero(), distance(mesh.point(nodes[0]), mesh.point(nodes[1]))};
    for (const Index node : nodes) middle.place += to_vec(mesh.point(node)) / nodes.size();
    for (int axis = 0; axis < mesh.dimension(); ++axis) {
      for (const double side : {bounds_.lower[axis], bounds_.upper[axis]}) {
        if (std::ranges::all_of(nodes, [&](Index node) { return mesh.point(node)[axis] == side; }))
          middle.freedom[axis] = 0;
      }
    }
    return middle;
  }

  /// Gives each facet's edges to the curve of its kind that the facet lies nearest to.
  void list_edges(const Mesh& mesh, std::span<const Index> facets, Kind kind,
                  std::vector<std::vector<Ends>>& edges) const {
    const std::size_t size = mesh.dimension();
    std::vector<Index> nodes;
    std::vector<NearPoint> corners;
    for (std::size_t first = 0; first < facets.size(); first += size) {
      const NearPoint middle = middle_of(mesh, facets.subspan(first, size));
      if (!middle.freedom.isOnes()) continue;
      for (const Index node : facets.subspan(first, size)) {
        nodes.push_back(node);
        corners.push_back({to_vec(mesh.point(node)), middle.width});
      }
    }
    std::vector nearest(nodes.size() / size, std::pair(farthest_corner, curves_.size()));
    for (std::size_t curve = 0; curve < curves_.size(); ++curve) {
      if (curves_[curve].kind != kind) continue;
      const std::vector<Vec<3>> ways = curves_[curve].way(corners);
      for (std::size_t facet = 0; facet < nearest.size(); ++facet) {
        double apart = 0;
        for (std::size_t k = facet * size; k < (facet + 1) * size; ++k)
          apart += ways[k].norm() / corners[k].width / size;
        if (apart < nearest[facet].first) nearest[facet] = {apart, curve};
      }
    }
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const std::size_t curve = nearest[i / size].second;
      for (std::size_t j = i - i % size; j < i && curve < curves_.size(); ++j)
        edges[curve].push_back({std::min(nodes[i], nodes[j]), std::max(nodes[i], nodes[j])});
    }
  }

  /// `moved` has the middle of each of `all`, of which `own` lie on this curve.
  static void move_to_curve(const WayToCurve& way, std::span<const Ends> own, std::span<const Ends> all,
                            std::vector<NearPoint>& moved) {
    const auto middle = [&](const Ends& ends) -> NearPoint& {
      return moved[std::ranges::lower_bound(all, ends) - all.begin()];
    };
    std::vector<NearPoint> points(own.size());
    std::ranges::transform(own, points.begin(), middle);
    const std::vector<Vec<3>> ways = way(points);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (ways[i].allFinite()) middle(own[i]).place += ways[i];
    }
  }

  Box bounds_;
  std::vector<StatedCurve> curves_;
};

}  // namespace

std::shared_ptr<const StatedCurves> stated_curves(const Domain& domain, const Box& bounds) {
  const auto curves = std::make_shared<const DomainCurves>(domain, bounds);
  return curves->empty() ? nullptr : curves;
}

}  // namespace eikomesh::mesher
