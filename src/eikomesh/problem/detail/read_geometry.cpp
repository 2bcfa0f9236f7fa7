#include <limits>

#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/problem/detail/readers.h"

namespace eikomesh {

namespace {

/// Points of a shape that is meshed in the x-y plane.
std::vector<Point> read_plane_points(const Entry& entry, std::size_t least) {
  std::vector<Point> points = entry.points(0, least);
  for (const Point& point : points) {
    if (point[2] != 0) entry.refuse(point, " is off the x-y plane; give points as [x, y]");
  }
  return points;
}

Box read_domain_box(const Entry& entry) {
  const Box box = entry.box(0);
  if (box.side(0) == 0 || box.side(1) == 0 || (box.side(2) == 0 && box.lower[2] != 0)) {
    entry.refuse("a flat box lies in the x-y plane; give it as [[x0, y0], [x1, y1]]");
  }
  return box;
}

Domain with_holes(Ring outline, const Entry& table) {
  Polygon polygon{.outline = std::move(outline)};
  if (const auto holes = table.find("holes")) {
    for (const Entry& hole : holes->items("[[[x, y], ...], ...]")) polygon.holes.push_back(read_plane_points(hole, 3));
  }
  return {.shape = Polygons{std::move(polygon)}};
}

Domain read_closed_surface(const Entry& table, const std::filesystem::path& file) {
  table.forbid({"box", "feature", "threshold"}, "it does not apply to a surface");
  const Entry entry = table.at("file");
  SurfaceShape shape{
      entry.place().blame([&] { return read_mesh(file, {.merge_nodes = true}, &table.description().warnings); })};
  if (!shape.surface.is_surface()) {
    entry.refuse("this is a ready mesh, not a closed surface; name it as file under [mesh], in place of [domain]");
  }
  if (const auto angle = table.find("sharp_angle")) {
    shape.sharp_angle = angle->positive();
    if (shape.sharp_angle > 180) angle->refuse("the angle is in degrees, and at most 180");
  }
  return {.shape = std::move(shape)};
}

/// Whether the file gives points in a mask's pixels, although the mask says that it lies elsewhere.
bool counts_in_pixels(const Entry& root, const Raster& mask) {
  std::vector<Point> points;
  for (const Entry& source : root.tables("source")) {
    if (const auto point = source.find("point")) points.push_back(point->point(0));
  }
  if (const auto listed = root.table("receivers").find("points"))
    std::ranges::copy(listed->points(0, 0), std::back_inserter(points));
  const auto are_in = [&](const Box& box) {
    return std::ranges::all_of(points, [&](const Point& p) {
      return p[0] >= box.lower[0] && p[0] <= box.upper[0] && p[1] >= box.lower[1] && p[1] <= box.upper[1];
    });
  };
  return !are_in(mask.box) && are_in({{}, {1.0 * mask.shape[0], 1.0 * mask.shape[1]}});
}

Domain read_domain_file(const Entry& root, const Entry& table) {
  table.forbid({"polygon", "level_set"}, "domain.file gives the shape");
  const Entry entry = table.at("file");
  const std::filesystem::path file = entry.file();
  if (entry.place().blame([&] { return file_kind(file); }) == FileKind::mesh && extension_of(file) != ".vti")
    return read_closed_surface(table, file);

  table.forbid({"sharp_angle"}, "it applies only to a closed surface");
  ReadOutlineOptions options;
  if (const auto feature = table.find("feature")) {
    if (feature->is_text()) {
      options.feature = feature->text();
    } else {
      options.feature = feature->integer(0, std::numeric_limits<int>::max());
    }
  }
  if (const auto box = table.find("box")) options.box = read_domain_box(*box);
  if (const auto threshold = table.find("threshold")) options.threshold = threshold->finite();
  Domain domain = entry.place().blame([&] { return read_outline(file, options, &table.description().warnings); });
  auto* const mask = std::get_if<MaskShape>(&domain.shape);
  if (mask == nullptr) return domain;
  Raster& raster = mask->raster;
  if (!options.box && extension_of(file).starts_with(".tif") && counts_in_pixels(root, raster)) {
    table.description().warnings.push_back(entry.place().say(
        "the file's georeferencing puts it from ", raster.box.lower, " to ", raster.box.upper,
        ", away from the sources or receivers, so each pixel is a unit square; give 'box' to place it"));
    raster.box = {{}, {1.0 * raster.shape[0], 1.0 * raster.shape[1]}};
  }
  table.description().grids.push_back({raster.shape, raster.box, {.like = file}});
  return domain;
}

Domain read_domain(const Entry& root, const Entry& table) {
  table.allow({"box", "polygon", "holes", "level_set", "file", "feature", "threshold", "sharp_angle"});
  if (table.find("file")) {
    table.forbid({"holes"}, "domain.file gives the shape");
    return read_domain_file(root, table);
  }
  table.forbid({"feature", "threshold", "sharp_angle"}, "it applies only to a domain.file");
  if (table.find("level_set") && !table.find("box")) table.refuse("a level_set needs a box around it; add the key box");
  if (table.exactly_one_of({"box", "polygon", "file"}) == "polygon") {
    return with_holes(read_plane_points(table.at("polygon"), 3), table);
  }

  const Box box = read_domain_box(table.at("box"));
  if (const auto level_set = table.find("level_set")) {
    table.forbid({"holes"}, "a level set makes its own holes");
    table.description().geometry.bounds = box;
    return {.shape = ImplicitShape{box, read_free_field(*level_set)}};
  }
  const auto holes = table.find("holes");
  if (!holes) return {.shape = box};
  if (box.side(2) > 0) holes->refuse("holes are polygons in the plane; in three dimensions use a level_set");
  return with_holes({box.lower, {box.upper[0], box.lower[1]}, box.upper, {box.lower[0], box.upper[1]}}, table);
}

void read_meshing_options(const Entry& table, MeshOptions& options) {
  table.forbid({"merge_nodes", "subdivide"}, "it applies only to a mesh.file");
  if (const auto size = table.find("size")) {
    options.size = read_free_field(*size);
    if (options.size->constant()) size->positive();
  }
  if (const auto angle = table.find("min_angle")) {
    options.min_angle = angle->finite();
    if (options.min_angle < 0 || options.min_angle > 30) angle->refuse("the angle is in degrees, from 0 to 30");
  }
  if (const auto lattice = table.find("lattice")) options.lattice = lattice->boolean();
}

void read_ready_mesh(const Entry& table, Geometry& geometry) {
  table.forbid({"size", "min_angle", "lattice", "follow_pixels"},
               "mesh.file is used as it is, or refined by subdivide = N");
  ReadMeshOptions options;
  if (const auto merge = table.find("merge_nodes")) options.merge_nodes = merge->boolean();
  if (const auto times = table.find("subdivide")) geometry.subdivisions = times->integer(0, 15);
  const Entry entry = table.at("file");
  const std::filesystem::path file = entry.file();
  geometry.place = entry.place();
  geometry.ready = geometry.place.blame([&] {
    if (file_kind(file) != FileKind::mesh)
      throw InputError("this is not a mesh; name an outline as file under [domain]");
    return read_mesh(file, options, &table.description().warnings);
  });
  geometry.bounds = geometry.ready->bounds();
}

std::vector<PlacedCurve> read_curves(const Entry& root, std::string_view key) {
  const Geometry& geometry = root.description().geometry;
  std::vector<PlacedCurve> curves;
  for (const Entry& table : root.tables(key)) {
    table.allow(key == "interface" ? Entry::Keys{"points", "level_set", "size", "name"}
                                   : Entry::Keys{"points", "level_set", "size"});
    Curve curve;
    if (const auto name = table.find("name")) curve.name = name->text();
    if (table.exactly_one_of({"points", "level_set"}) == "level_set") {
      const Entry level_set = table.at("level_set");
      const Field field = read_free_field(level_set);
      if (field.constant()) level_set.refuse("a constant has no curve of zeros; give a formula such as \"x - 1\"");
      curve.shape = field;
    } else if (geometry.dimension() == 3) {
      table.at("points").refuse("in three dimensions this is a surface; give it as a level_set");
    } else {
      const Entry points = table.at("points");
      curve.shape = geometry.ready ? points.points(plane_of(geometry), 2) : read_plane_points(points, 2);
    }
    if (geometry.ready) table.forbid({"size"}, "mesh.file is used as it is");
    if (const auto size = table.find("size")) curve.size = size->positive();
    curves.push_back({table.place(), std::move(curve)});
  }
  return curves;
}

}  // namespace

std::optional<double> plane_of(const Geometry& geometry) {
  return geometry.bounds.side(2) == 0 ? std::optional(geometry.bounds.lower[2]) : std::nullopt;
}

void read_geometry(const Entry& root) {
  Geometry& geometry = root.description().geometry;
  const Entry mesh = root.table("mesh");
  mesh.allow(
      {"size", "min_angle", "max_nodes", "lattice", "follow_pixels", "file", "merge_nodes", "subdivide", "jitter"});
  if (const auto jitter = mesh.find("jitter")) {
    geometry.jitter = jitter->finite();
    if (geometry.jitter < 0 || geometry.jitter >= 0.5)
      jitter->refuse("this is a fraction of an edge, from 0 to below 0.5");
  }
  if (const auto nodes = mesh.find("max_nodes")) {
    geometry.options.max_nodes = nodes->integer(3, std::numeric_limits<Index>::max());
  }

  if (mesh.find("file")) {
    root.forbid({"domain"}, "mesh.file takes the place of [domain]");
    read_ready_mesh(mesh, geometry);
  } else if (const auto domain = root.find("domain")) {
    geometry.place = root.place();
    geometry.domain = read_domain(root, *domain);
    geometry.bounds = bounds(*geometry.domain);
    read_meshing_options(mesh, geometry.options);
  } else {
    root.refuse("there is no domain; add [domain] with a box, a polygon or a file, or [mesh] with a file");
  }
  geometry.interfaces = read_curves(root, "interface");
  geometry.degeneracies = read_curves(root, "degeneracy");
}

}  // namespace eikomesh
