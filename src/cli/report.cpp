#include "cli/report.h"

#include <algorithm>
#include <map>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/quality.h"

namespace eikomesh::cli {

void Report::note_cut_short(std::size_t length) {
  if (length > most_lines) line("", "and {} more, which --json lists", length - most_lines);
}

std::string json_of(const Report& report) {
  Json object = report.json;
  object["warnings"] = report.warnings;
  return object.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string printable(std::string_view text) {
  std::string shown(text);
  std::ranges::replace_if(
      shown, [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7f; }, '?');
  return shown;
}

std::string point_text(const Point& point, int coordinates) {
  return fmt::format("({:.10g})", fmt::join(point.begin(), point.begin() + coordinates, ", "));
}

Json point_json(const Point& point, int coordinates) {
  return std::vector<double>(point.begin(), point.begin() + coordinates);
}

void report_counts(Report& report, const Mesh& mesh) {
  const bool solid = mesh.dimension() == 3;
  const double size = measure(mesh);
  report.json["nodes"] = mesh.node_count();
  report.json["cells"] = mesh.cell_count();
  report.json["measure"] = size;
  report.line("mesh", "{} nodes, {} {}, {} {:.7g}", mesh.node_count(), mesh.cell_count(),
              solid ? "tetrahedra" : "triangles", solid ? "volume" : "area", size);
}

void report_quality(Report& report, const Mesh& mesh) {
  const Quality extremes = quality(mesh);
  report.json["min_angle"] = extremes.min_angle;
  report.json["max_angle"] = extremes.max_angle;
  report.json["min_edge"] = extremes.min_edge;
  report.json["max_edge"] = extremes.max_edge;
  report.line("edges", "{:.4g} to {:.4g}", extremes.min_edge, extremes.max_edge);
  report.line("angles", "{:.3g} to {:.4g} degrees, the smallest near {}", extremes.min_angle, extremes.max_angle,
              point_text(centroid(mesh, extremes.worst_cell), mesh.flat_axis() == 2 ? 2 : 3));
}

void report_regions(Report& report, const Mesh& mesh) {
  struct Region {
    Index cells = 0;
    double measure = 0;
    Index largest_cell = no_index;
    double largest_measure = -1;
  };
  std::map<int, Region> regions;
  for (Index cell = 0; cell < std::ssize(mesh.labels().regions); ++cell) {
    Region& region = regions[mesh.labels().regions[cell]];
    const double size = cell_measure(mesh, cell);
    ++region.cells;
    region.measure += size;
    if (size > region.largest_measure) {
      region.largest_cell = cell;
      region.largest_measure = size;
    }
  }
  const int coordinates = mesh.flat_axis() == 2 ? 2 : 3;
  Json& list = report.json["regions"] = Json::array();
  for (const auto& [number, region] : regions) {
    const Point inside = centroid(mesh, region.largest_cell);
    list.push_back({{"number", number},
                    {"cells", region.cells},
                    {"measure", region.measure},
                    {"point", point_json(inside, coordinates)}});
    if (regions.size() == 1 || list.size() > most_lines) continue;
    report.line("region", "{}: {} cells, {} {:.7g}, holds {}", number, region.cells,
                mesh.dimension() == 3 ? "volume" : "area", region.measure, point_text(inside, coordinates));
  }
  report.note_cut_short(list.size());
}

void report_solution(Report& report, const Solution& solution) {
  double lowest = infinity;
  double highest = -infinity;
  for (const double u : solution.u) {
    lowest = std::min(lowest, u);
    if (u < infinity) highest = std::max(highest, u);
  }
  report.json["unreached"] = solution.unreached();
  report.json["scheme"] = scheme_name(solution.scheme);
  report.json["visits_per_node"] = solution.visits_per_node;
  report.json["first_order_share"] = solution.first_order_share;
  report.json["u"] = {{"min", lowest}, {"max", highest}};
  const bool may_fall_back = solution.scheme == Scheme::second_order;
  report.line("scheme", "{}, {:.2f} visits per node{}", scheme_name(solution.scheme), solution.visits_per_node,
              may_fall_back
                  ? fmt::format("; {:.3g}% of the nodes fell back to first order", 100 * solution.first_order_share)
                  : "");

  if (const auto& fixed_point = solution.fixed_point) {
    report.json["fixed_point"] = fixed_point_json(*fixed_point);
    report.line("step",
                "h = {:.6g}, scale {:.6g}; the theorem's condition h/dx < min f / M_sigma {}: {:.3g} against {:.3g}",
                fixed_point->step, fixed_point->scale, fixed_point->step_condition_holds() ? "holds" : "does not hold",
                fixed_point->step_ratio, fixed_point->step_limit);
    report.line("residual", "{:.2e}, so W is within {:.2e} of the fixed point", fixed_point->residual,
                fixed_point->error_bound);
  }
  const std::string range = lowest < infinity ? fmt::format("{:.7g} to {:.7g}", lowest, highest) : "nowhere finite";
  report.line("u", "{}{}", range,
              solution.unreached() > 0 ? fmt::format("; {} nodes unreached", solution.unreached()) : "");
}

Json fixed_point_json(const FixedPointReport& fixed_point) {
  return {{"step", fixed_point.step},
          {"scale", fixed_point.scale},
          {"residual", fixed_point.residual},
          {"error_bound", fixed_point.error_bound},
          {"step_ratio", fixed_point.step_ratio},
          {"step_limit", fixed_point.step_limit},
          {"step_condition_holds", fixed_point.step_condition_holds()}};
}

}  // namespace eikomesh::cli
