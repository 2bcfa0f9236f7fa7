#include <algorithm>
#include <cmath>
#include <memory>

#include "cli/commands.h"
#include "eikomesh/io/csv.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesher/triangulate.h"

namespace eikomesh::cli {

namespace {

void report_bounds(Report& report, const Box& box) {
  const int coordinates = box.lower[2] == 0 && box.upper[2] == 0 ? 2 : 3;
  report.json["bounds"] = {point_json(box.lower, coordinates), point_json(box.upper, coordinates)};
  report.line("bounds", "{} to {}", point_text(box.lower, coordinates), point_text(box.upper, coordinates));
}

/// Adds min, max and not_finite to an object, and returns the same in words.
std::string describe_values(std::span<const double> values, Json& object) {
  double lowest = infinity;
  double highest = -infinity;
  std::size_t not_finite = 0;
  for (const double value : values) {
    if (std::isfinite(value)) {
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    } else {
      ++not_finite;
    }
  }
  object["min"] = lowest;
  object["max"] = highest;
  object["not_finite"] = not_finite;
  if (not_finite == values.size()) return "no finite value";
  return fmt::format("{:.7g} to {:.7g}{}", lowest, highest,
                     not_finite > 0 ? fmt::format(", {} not finite", not_finite) : "");
}

void report_groups(Report& report, const Mesh& mesh) {
  constexpr std::array kinds{"nodes", "edges", "triangles", "tetrahedra"};
  Json& list = report.json["groups"] = Json::array();
  for (const Group& group : mesh.labels().groups) {
    const std::size_t count = group.members.size() / (group.dimension == mesh.dimension() ? 1 : group.dimension + 1);
    list.push_back({{"name", group.name}, {"number", group.number}, {"dimension", group.dimension}, {"count", count}});
    if (list.size() > most_lines) continue;
    report.line("group", "{}{}: {} {}", group.number, group.name.empty() ? "" : " \"" + group.name + "\"", count,
                kinds.at(group.dimension));
  }
  report.note_cut_short(list.size());
}

void report_arrays(Report& report, const std::vector<DataArray>& arrays, const std::string& holder) {
  Json& list = report.json[holder + "_arrays"] = Json::array();
  for (const DataArray& array : arrays) {
    Json object{{"name", array.name}, {"components", array.components}};
    const std::string range = describe_values(array.values, object);
    list.push_back(object);
    if (list.size() > most_lines) continue;
    report.line("array", "\"{}\" on {}s{}: {}", array.name, holder,
                array.components > 1 ? fmt::format(", {} components", array.components) : "", range);
  }
  report.note_cut_short(list.size());
}

void describe_points(Report& report, const std::vector<Point>& points) {
  report.json = {{"kind", "points"}, {"points", points.size()}};
  report.line("points", "{}", points.size());
  report_bounds(report, bounding_box(points));
}

void describe_mesh(Report& report, const Mesh& mesh) {
  constexpr std::array planes{"y-z", "x-z", "x-y"};
  const std::size_t boundary = boundary_facets(mesh).size() / mesh.dimension();
  const std::string shape = mesh.dimension() == 3 ? "volume" : mesh.is_surface() ? "surface" : "flat";
  report.json = {{"kind", "mesh"}, {"shape", shape}, {"boundary_facets", boundary}};
  report_counts(report, mesh);
  report.line("shape", "{}{}, with {} boundary {}", shape,
              mesh.flat_axis() ? fmt::format(", parallel to the {} plane", planes.at(*mesh.flat_axis())) : "", boundary,
              mesh.dimension() == 3 ? "triangles" : "edges");
  report_bounds(report, mesh.bounds());
  report_quality(report, mesh);
  report_regions(report, mesh);
  report_groups(report, mesh);
  report_arrays(report, mesh.labels().point_arrays, "point");
  report_arrays(report, mesh.labels().cell_arrays, "cell");
}

/// A mesh file with no cells is no mesh, but it may still hold arrays for one.
void describe_mesh_file(Report& report, const std::string& path) {
  try {
    describe_mesh(report, read_mesh(path, {}, &report.warnings));
  } catch (const InputError&) {
    const PointCloud cloud = read_point_cloud(path);
    if (cloud.has_cells || cloud.points.empty()) throw;
    describe_points(report, cloud.points);
    report_arrays(report, cloud.point_arrays, "point");
  }
}

void report_features(Report& report, const std::vector<std::string>& names) {
  report.json["features"] = names;
  for (std::size_t i = 0; i < std::min(names.size(), most_lines); ++i) report.line("feature", "{} {}", i, names[i]);
  report.note_cut_short(names.size());
}

void describe_outline(Report& report, const std::string& path) {
  const Domain domain = read_outline(path, {}, &report.warnings);
  if (const auto* polygons = std::get_if<Polygons>(&domain.shape)) {
    std::size_t holes = 0;
    std::size_t points = 0;
    for (const Polygon& polygon : *polygons) {
      holes += polygon.holes.size();
      points += polygon.outline.size();
      for (const Ring& hole : polygon.holes) points += hole.size();
    }
    report.json = {{"kind", "outline"}, {"polygons", polygons->size()}, {"holes", holes}, {"points", points}};
    report.line("outline", "{} polygons, {} holes, {} points", polygons->size(), holes, points);
  } else if (const auto* mask = std::get_if<MaskShape>(&domain.shape)) {
    const std::array pixels{mask->raster.shape[0], mask->raster.shape[1]};
    const auto inside =
        std::ranges::count_if(mask->raster.values, [&](double value) { return value > mask->threshold; });
    report.json = {{"kind", "outline"}, {"pixels", pixels}, {"inside", inside}};
    report.line("outline", "{} pixels, of which {} are inside", fmt::join(pixels, " x "), inside);
  } else {
    const auto& shape = std::get<SegmentShape>(domain.shape);
    report.json = {{"kind", "outline"},
                   {"segments", shape.segments.size()},
                   {"holes", shape.holes.size()},
                   {"points", shape.points.size()}};
    report.line("outline", "{} segments, {} holes, {} points", shape.segments.size(), shape.holes.size(),
                shape.points.size());
  }
  report_bounds(report, bounds(domain));
  if (extension_of(path).ends_with("json") || extension_of(path) == ".shp")
    report_features(report, read_feature_names(path));
}

void describe_raster(Report& report, const std::string& path) {
  const Raster raster = read_raster(path, {}, &report.warnings);
  const std::vector<int> pixels(raster.shape.begin(), raster.shape.end() - (raster.shape[2] == 1 ? 1 : 0));
  report.json = {{"kind", "raster"}, {"pixels", pixels}};
  report.line("raster", "{} pixels along {}", fmt::join(pixels, " x "), pixels.size() == 2 ? "x and y" : "x, y and z");
  report.line("values", "{}", describe_values(raster.values, report.json));
  report_bounds(report, raster.box);
}

void describe_point_table(Report& report, const std::string& path) {
  std::vector<Point> points;
  for (const NamedPoint& row : read_points(path, &report.warnings).points) points.push_back(row.point);
  describe_points(report, points);
}

Report run_info(const std::string& path) {
  Report report;
  switch (file_kind(path)) {
    case FileKind::mesh:
      describe_mesh_file(report, path);
      break;
    case FileKind::outline:
      describe_outline(report, path);
      break;
    case FileKind::raster:
      describe_raster(report, path);
      break;
    case FileKind::points:
      describe_point_table(report, path);
      break;
  }
  return report;
}

}  // namespace

Action define_info(CLI::App& command) {
  command.description("Describe a mesh, an outline, a raster or a list of points");
  command.footer("Example:\n  eikomesh info meshes/floor-plan.wkt");
  const auto path = std::make_shared<std::string>();
  command.add_option("FILE", *path, "The file; its extension tells the format")->required()->type_name("");
  return [path](const Progress&) { return run_info(*path); };
}

}  // namespace eikomesh::cli
