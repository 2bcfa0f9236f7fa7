#include "eikomesh/mesher/plane/sketch.h"

#include <algorithm>

#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesher/plane/contour.h"

namespace eikomesh::mesher {

namespace {

class Sketcher {
 public:
  explicit Sketcher(const Job& job) : job_(job), finest_(job.size.constant().value_or(job.frame.extent() / 500)) {
    for (const NamedCurve& named : job.curves) finest_ = std::min(finest_, named.curve->size.value_or(infinity));
    // A millionth joins what was typed with six digits, or stored in single precision.
    graph_.tolerance = std::max(std::min(1e-6 * job.frame.extent(), 1e-3 * finest_), 16 * job.frame.rounding());
  }

  void operator()(const Box& /*box*/) {
    const auto [lower, upper] = job_.frame.box();
    add_polyline({lower, {upper[0], lower[1]}, upper, {lower[0], upper[1]}, lower}, {.ring = 0});
  }

  void operator()(const Polygons& polygons) {
    int number = 0;
    const auto add_ring = [&](const Ring& ring) {
      Polyline line = local(ring);
      line.push_back(line.front());
      add_polyline(line, {.ring = number++});
    };
    for (const Polygon& polygon : polygons) {
      add_ring(polygon.outline);
      for (const Ring& hole : polygon.holes) add_ring(hole);
    }
  }

  void operator()(const ImplicitShape& shape) {
    for (const Polyline& side : add_contour(shape.level_set, "the domain", {.ring = 0}))
      add_polyline(side, {.ring = 0});
  }

  void operator()(const SegmentShape& shape) {
    graph_.points = local(shape.points);
    for (const auto& [from, to] : shape.segments) {
      graph_.edges.push_back({.from = from, .to = to, .ring = 0, .is_interface = true});
    }
  }

  void operator()(const MaskShape& shape) {
    const GridLines lines = grid_lines(job_.frame.box(), {shape.raster.shape[0], shape.raster.shape[1], 0});
    for (const int axis : {0, 1}) {
      for (int line = 0; line <= shape.raster.shape[1 - axis]; ++line) add_pixel_edges(shape, lines, axis, line);
      check_estimate(static_cast<double>(graph_.edges.size()), job_.options.max_nodes);
    }
  }

  void operator()(const SurfaceShape& /*shape*/) { throw Error("a closed surface cannot be meshed in the plane"); }

  void add_curve(int number) {
    const NamedCurve& named = job_.curves[number];
    const Edge kind{.curve = number,
                    .size = named.curve->size.value_or(infinity),
                    .is_interface = !named.is_cut,
                    .is_cut = named.is_cut};
    if (const auto* points = std::get_if<std::vector<Point>>(&named.curve->shape)) {
      add_polyline(local(*points), kind);
    } else {
      add_contour(std::get<Field>(named.curve->shape), named.name, kind);
    }
  }

  Graph finish() && { return std::move(graph_); }

 private:
  Polyline local(Polyline line) const {
    for (Point& point : line) {
      point = job_.frame.local(point);
      point[2] = 0;
    }
    return line;
  }

  void add_polyline(const Polyline& line, const Edge& kind) {
    const Index first = graph_.add(line.front());
    Index from = first;
    for (const Point& point : line) {
      if (point == graph_.points[from]) continue;
      const Index to = point == line.front() ? first : graph_.add(point);
      graph_.edges.push_back(kind.part(from, to));
      from = to;
    }
  }

  /// Returns the contour's rim.
  std::vector<Polyline> add_contour(const Field& field, const std::string& name, Edge kind) {
    kind.level_set = static_cast<int>(graph_.level_sets.size());
    const LevelSet& level_set = graph_.level_sets.emplace_back(field, job_.frame, name);
    Contour contour =
        trace_contour(level_set, job_.frame, std::min(finest_, job_.frame.extent() / 128), graph_.tolerance);
    for (const Polyline& curve : contour.curves) add_polyline(curve, kind);
    return std::move(contour.rim);
  }

  /// Adds the border that runs along `axis` on one line between pixels, with one edge for each straight stretch.
  void add_pixel_edges(const MaskShape& shape, const GridLines& lines, int axis, int line) {
    const Raster& mask = shape.raster;
    const auto bright = [&](int along, int across) {
      if (along == mask.shape[axis] || across < 0 || across == mask.shape[1 - axis]) return 0;
      const std::size_t width = mask.shape[0];
      return mask.values[axis == 0 ? across * width + along : along * width + across] > shape.threshold ? 1 : 0;
    };
    const auto corner = [&](int along) {
      return axis == 0 ? Point{lines[0][along], lines[1][line]} : Point{lines[0][line], lines[1][along]};
    };
    int direction = 0;
    for (int along = 0, start = 0; along <= mask.shape[axis]; ++along) {
      const int here = (bright(along, line) - bright(along, line - 1)) * (axis == 0 ? 1 : -1);
      if (here == direction) continue;
      if (direction > 0) add_polyline({corner(start), corner(along)}, {.ring = 0});
      if (direction < 0) add_polyline({corner(along), corner(start)}, {.ring = 0});
      direction = here;
      start = along;
    }
  }

  const Job& job_;
  double finest_;  ///< The least size that is known before the domain is.
  Graph graph_;
};

}  // namespace

Graph sketch(const Job& job) {
  Sketcher sketcher(job);
  std::visit(sketcher, job.domain.shape);
  for (int curve = 0; curve < std::ssize(job.curves); ++curve) sketcher.add_curve(curve);
  return std::move(sketcher).finish();
}

}  // namespace eikomesh::mesher
