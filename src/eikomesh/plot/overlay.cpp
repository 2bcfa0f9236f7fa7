#include "eikomesh/plot/overlay.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh::plot {
namespace {

/// Ends are put in order, so that equal segments compare equal.
void add_edges(const Mesh& mesh, std::span<const Index> nodes, std::vector<Segment>& segments) {
  for (std::size_t i = 0; i + 1 < nodes.size(); i += 2) {
    const auto [first, second] = std::minmax(mesh.point(nodes[i]), mesh.point(nodes[i + 1]));
    segments.push_back({first, second});
  }
}

void add_polyline(const std::vector<Point>& points, std::vector<Segment>& segments) {
  for (std::size_t i = 1; i < points.size(); ++i) segments.push_back({points[i - 1], points[i]});
}

void add_region_borders(const Mesh& sheet, std::vector<Segment>& segments) {
  const std::vector<int>& regions = sheet.labels().regions;
  sheet.topology().tabulate_neighbours();
  for (Index cell = 0; cell < static_cast<Index>(regions.size()); ++cell) {
    for (int k = 0; k < 3; ++k) {
      const Index other = sheet.topology().neighbour(cell, k);
      if (other <= cell || regions[other] == regions[cell]) continue;
      add_edges(sheet, std::array{sheet.cell(cell)[(k + 1) % 3], sheet.cell(cell)[(k + 2) % 3]}, segments);
    }
  }
}

void add_zero_set(const Mesh& sheet, std::span<const double> values, std::vector<Segment>& segments) {
  for (Index cell = 0; cell < sheet.cell_count(); ++cell) {
    std::array<Point, 3> zeros{};
    int count = 0;
    for (int k = 0; k < 3; ++k) {
      const Index from = sheet.cell(cell)[k];
      const Index to = sheet.cell(cell)[(k + 1) % 3];
      if (values[from] == 0) {
        zeros[count++] = sheet.point(from);
      } else if (values[to] != 0 && (values[from] < 0) != (values[to] < 0)) {
        zeros[count++] = between(sheet.point(from), sheet.point(to), values[from] / (values[from] - values[to]));
      }
    }
    if (count == 2) segments.push_back({std::min(zeros[0], zeros[1]), std::max(zeros[0], zeros[1])});
  }
}

/// The facets that belong to only one of the simplices.
std::vector<Index> rim_of(const Source::Simplices& simplices) {
  const int corners = simplices.dimension + 1;
  std::vector<std::array<Index, 3>> facets;
  for (std::size_t first = 0; first + corners <= simplices.nodes.size(); first += corners) {
    for (int skipped = 0; skipped < corners; ++skipped) {
      std::array<Index, 3> facet{no_index, no_index, no_index};
      for (int k = 1; k < corners; ++k) facet[k - 1] = simplices.nodes[first + (skipped + k) % corners];
      std::ranges::sort(facet);
      facets.push_back(facet);
    }
  }
  std::ranges::sort(facets);
  std::vector<Index> rim;
  for (std::size_t i = 0; i < facets.size(); ++i) {
    const bool shared = (i > 0 && facets[i - 1] == facets[i]) || (i + 1 < facets.size() && facets[i + 1] == facets[i]);
    if (!shared) rim.insert(rim.end(), facets[i].end() - simplices.dimension, facets[i].end());
  }
  return rim;
}

struct SourceTracer {
  const Mesh& mesh;
  const Section* section;
  Overlay& overlay;

  void operator()(const Point& point) const { overlay.source_points.push_back(point); }

  void operator()(const Source::Polyline& polyline) const { add_polyline(polyline.points, overlay.source_lines); }

  void operator()(const Source::ZeroSet& zeros) const {
    zeros.level_set.check_fits(mesh, "a source's level set");
    const std::vector<double> values = zeros.level_set.at_nodes(mesh);
    if (section == nullptr) return add_zero_set(mesh, values, overlay.source_lines);
    add_zero_set(section->mesh(), section->interpolate(values), overlay.source_lines);
  }

  void operator()(const Source::Simplices& simplices) const {
    const auto is_node = [&](Index node) { return node >= 0 && node < mesh.node_count(); };
    if (simplices.dimension < 0 || simplices.dimension > mesh.dimension() ||
        !std::ranges::all_of(simplices.nodes, is_node)) {
      throw InputError("a source to be drawn belongs to another mesh; pass the sources that were solved for");
    }
    if (simplices.dimension == mesh.dimension())
      return (*this)(Source::Simplices{simplices.dimension - 1, rim_of(simplices)});
    if (simplices.dimension == 2)
      return add_edges(section->mesh(), section->edges_of(simplices.nodes), overlay.source_lines);
    if (simplices.dimension == 1) return add_edges(mesh, simplices.nodes, overlay.source_lines);
    for (const Index node : simplices.nodes) overlay.source_points.push_back(mesh.point(node));
  }
};

void drop_repeats(std::vector<Segment>& segments) { sort_unique(segments); }

}  // namespace

Overlay collect_overlay(const Mesh& mesh, const Section* section, const PlotOptions& options) {
  const Mesh& sheet = section != nullptr ? section->mesh() : mesh;
  Overlay overlay{.receivers = options.receivers};
  for (const Source& source : options.sources) std::visit(SourceTracer{mesh, section, overlay}, source.shape);
  for (const std::vector<Point>& path : options.paths) add_polyline(path, overlay.paths);
  add_edges(sheet, sheet.labels().cut_facets, overlay.cuts);
  add_edges(sheet, sheet.labels().interface_facets, overlay.interfaces);
  add_region_borders(sheet, overlay.interfaces);
  std::vector<Segment> boundary;
  add_edges(sheet, boundary_facets(sheet), boundary);

  // A formula that is not a number somewhere would break the sorting.
  std::erase_if(overlay.source_lines,
                [](const Segment& segment) { return std::isnan(distance(segment[0], segment[1])); });
  for (auto* segments : {&boundary, &overlay.source_lines, &overlay.cuts, &overlay.interfaces}) drop_repeats(*segments);
  std::ranges::set_difference(boundary, overlay.source_lines, std::back_inserter(overlay.walls));
  return overlay;
}

}  // namespace eikomesh::plot
