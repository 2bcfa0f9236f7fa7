#include "eikomesh/mesher/job.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/mesher/pixels.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Beyond these, products of four lengths leave the range of a double.
constexpr double largest_coordinate = 1e50;
constexpr double smallest_extent = 1e-50;
/// Delaunay refinement is proved to end up to 20.7 degrees, and does so in practice up to here.
constexpr double largest_min_angle = 30;

void check_points(std::span<const Point> points, std::size_t least, std::string_view name) {
  if (points.size() < least) throw InputError(message(name, " needs at least ", least, " points, not ", points.size()));
  for (const Point& point : points) {
    if (!std::ranges::all_of(point, [](double x) { return std::abs(x) <= largest_coordinate; })) {
      throw InputError(
          message(name, " has the point ", point, "; coordinates must be finite, and within ", largest_coordinate));
    }
  }
}

Box in_plane(Box box) {
  box.lower[2] = box.upper[2] = 0;
  return box;
}

Box checked_bounds(const Box& box) {
  check_points(std::array{box.lower, box.upper}, 2, "the domain's box");
  if (box.side(0) <= 0 || box.side(1) <= 0 || box.side(2) < 0) {
    throw InputError(message("the domain's box runs from ", box.lower, " to ", box.upper,
                             "; the second corner must be the larger in each coordinate"));
  }
  return box;
}

Box checked_bounds(const Polygons& polygons) {
  if (polygons.empty()) throw InputError("the domain has no polygon");
  std::vector<Point> corners;
  for (const Polygon& polygon : polygons) {
    check_points(polygon.outline, 3, "an outline");
    for (const Ring& hole : polygon.holes) check_points(hole, 3, "a hole");
    const Box box = bounding_box(polygon.outline);
    corners.insert(corners.end(), {box.lower, box.upper});
  }
  return in_plane(bounding_box(corners));
}

Box checked_bounds(const ImplicitShape& shape) { return checked_bounds(shape.box); }

Box checked_bounds(const SegmentShape& shape) {
  check_points(shape.points, 3, "the domain");
  check_points(shape.holes, 0, "the list of holes");
  for (const auto& segment : shape.segments) {
    for (const Index end : segment) {
      if (end >= 0 && end < std::ssize(shape.points)) continue;
      throw InputError(
          message("a segment ends at point ", end, ", but the points run from 0 to ", shape.points.size() - 1));
    }
  }
  return in_plane(bounding_box(shape.points));
}

Box checked_bounds(const MaskShape& shape) {
  const Raster& mask = shape.raster;
  if (mask.shape[0] < 1 || mask.shape[1] < 1 || mask.shape[2] != 1 ||
      mask.values.size() != static_cast<std::size_t>(mask.shape[0]) * mask.shape[1]) {
    throw InputError(message("a mask must be an image in the x-y plane, but this one has ", mask.values.size(),
                             " values for ", mask.shape[0], " x ", mask.shape[1], " x ", mask.shape[2], " pixels"));
  }
  return checked_bounds(in_plane(mask.box));
}

Box checked_bounds(const SurfaceShape& shape) {
  if (shape.surface.dimension() != 2 || !shape.surface.is_surface()) {
    throw InputError("the domain's mesh is not a closed surface of triangles; to solve on it as it is, use mesh.file");
  }
  if (!(shape.sharp_angle >= 0 && shape.sharp_angle <= 180)) {
    throw InputError(message("the angle for sharp edges is ", shape.sharp_angle, "; it must be from 0 to 180 degrees"));
  }
  return checked_bounds(shape.surface.bounds());
}

void add_curves(const std::vector<Curve>& curves, bool is_cut, bool in_space, std::vector<mesher::NamedCurve>& named) {
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const std::string name = message(is_cut ? "degeneracy " : "interface ", i + 1);
    if (curves[i].size && !(*curves[i].size > 0)) {
      throw InputError(message("the size of ", name, " is ", *curves[i].size, "; it must be a positive number"));
    }
    if (const auto* points = std::get_if<std::vector<Point>>(&curves[i].shape)) {
      if (in_space) throw InputError(message(name, " is a polyline, which cannot divide a volume; give a level_set"));
      check_points(*points, 2, name);
    }
    named.push_back({&curves[i], is_cut, name});
  }
}

const Raster* raster_to_follow(const MeshOptions& options) {
  return options.pixels && options.lattice ? options.pixels->raster() : nullptr;
}

}  // namespace

Box bounds(const Domain& domain) {
  const Box box = std::visit([](const auto& shape) { return checked_bounds(shape); }, domain.shape);
  if (box.side(0) < smallest_extent || box.side(1) < smallest_extent) {
    throw InputError(message("the domain has no area: it lies between ", box.lower, " and ", box.upper));
  }
  return box;
}

double default_size(const Domain& domain, const MeshOptions& options) {
  const mesher::Frame frame(bounds(domain));
  const Raster* raster = raster_to_follow(options);
  return raster != nullptr ? mesher::pixel_size(*raster, frame) : frame.extent() / 100;
}

mesher::Job mesher::checked_job(const Domain& domain, const MeshOptions& options, Warnings* warnings) {
  if (!(options.min_angle >= 0 && options.min_angle <= largest_min_angle)) {
    throw InputError(message("mesh.min_angle is ", options.min_angle, "; it must be from 0 to ", largest_min_angle,
                             " degrees, or refinement may never end"));
  }
  if (options.max_nodes < 3) throw InputError(message("mesh.max_nodes is ", options.max_nodes, "; a mesh needs 3"));
  const Frame frame(bounds(domain));
  std::vector<NamedCurve> curves;
  add_curves(domain.interfaces, false, frame.box().side(2) > 0, curves);
  add_curves(domain.degeneracies, true, frame.box().side(2) > 0, curves);
  const SizeField size(options.size ? *options.size : Field(default_size(domain, options)), frame, options.heartbeat);
  return {domain,  options, std::move(curves), frame, size, size.constant() ? raster_to_follow(options) : nullptr,
          warnings};
}

void mesher::warn_of_absent_curve(const Job& job, const NamedCurve& curve) {
  // One with a name may run along the boundary, and with_named_interfaces warns if it does not.
  if (!curve.is_cut && !curve.curve->name.empty()) return;
  const bool is_level_set = std::holds_alternative<Field>(curve.curve->shape);
  warn(job.warnings, message(curve.name, " does not pass through the domain and is ignored",
                             is_level_set ? "; a level set must change sign there" : ""));
}

}  // namespace eikomesh
