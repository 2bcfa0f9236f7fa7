#include "eikomesh/mesher/plane/lattice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "eikomesh/mesher/pixels.h"

namespace eikomesh::mesher {

namespace {

double region_area(const Graph& graph) {
  double twice = 0;
  for (const Edge& edge : graph.edges) {
    const int sign = (edge.left > 0 ? 1 : 0) - (edge.right > 0 ? 1 : 0);
    twice += sign * twice_area(graph.points[0], graph.points[edge.from], graph.points[edge.to]);
  }
  return twice / 2;
}

/// Sizes at evenly spread places of the regions, in ascending order. None if the regions are very thin.
std::vector<double> sample_sizes(const Graph& graph, const Box& box, const SizeField& size) {
  if (size.constant()) return {*size.constant()};
  constexpr Index count = 96;
  const double dx = box.side(0) / count;
  const double dy = box.side(1) / count;
  const Lattice samples{{box.lower[0] + dx / 2, box.lower[1] + dy / 2}, dx, dy, false, count, count};
  const std::vector<int> regions = site_regions(samples, graph);
  std::vector<Point> places;
  for (Index site = 0; site < count * count; ++site) {
    if (regions[site] > 0) places.push_back(samples.point(site % count, site / count));
  }
  std::vector<double> sizes = size(places);
  std::ranges::sort(sizes);
  return sizes;
}

/// A low estimate, so that no mesh within the limit is refused.
double estimate_nodes(const Graph& graph, const std::vector<double>& sizes) {
  double density = 0;
  for (const double size : sizes) density += 1 / (equilateral_height * size * size * static_cast<double>(sizes.size()));
  const double coarsest = sizes.empty() ? infinity : sizes.back();
  double nodes = density * region_area(graph);
  for (const Edge& edge : graph.edges) {
    nodes += graph.length(edge) / coarsest / 2;
    if (edge.size < coarsest) nodes += graph.length(edge) * (1 / edge.size - 1 / coarsest) / grading;
  }
  return nodes;
}

/// The size at which a lattice suits the most samples.
double commonest_size(const std::vector<double>& sizes) {
  Lattice best{.size = sizes[0]};
  std::ptrdiff_t most = 0;
  for (auto first = sizes.begin(), last = first; first != sizes.end(); ++first) {
    const Lattice tried{.size = *first};
    while (last != sizes.end() && tried.suits(*last)) ++last;
    if (last - first > most) best = tried;
    most = std::max(most, last - first);
  }
  return best.size;
}

/// Nearly equilateral triangles, squeezed so that rows and columns lie on the sides of the box.
Lattice fitted_lattice(const Box& box, double size) {
  const double edge = size * (1 - 1e-8);
  const double dx = box.side(0) / std::ceil(box.side(0) / edge);
  const double tallest = std::sqrt(edge * edge - dx * dx / 4);
  return {.corner = {box.lower[0] - dx, box.lower[1]},
          .dx = dx,
          .dy = box.side(1) / (2 * std::ceil(box.side(1) / tallest / 2)),
          .staggered = true,
          .size = size};
}

std::optional<Lattice> pixel_lattice(const Box& box, const Job& job) {
  if (job.pixels == nullptr) return std::nullopt;
  const auto grid = pixel_grid(*job.pixels, job.frame, *job.size.constant(), 1.6);
  if (!grid) return std::nullopt;
  Lattice lattice{.dx = grid->spacing[0], .dy = grid->spacing[1], .size = *job.size.constant()};
  for (const int k : {0, 1}) {
    lattice.corner[k] =
        grid->corner[k] + std::floor((box.lower[k] - grid->corner[k]) / grid->spacing[k]) * grid->spacing[k];
  }
  return lattice;
}

}  // namespace

std::optional<Lattice> choose_lattice(const Graph& graph, const Job& job) {
  const Box box = bounding_box(graph.points);
  const std::vector<double> sizes = sample_sizes(graph, box, job.size);
  const double nodes = estimate_nodes(graph, sizes);
  check_estimate(nodes, job.options.max_nodes);
  if (!job.options.lattice || sizes.empty()) return std::nullopt;

  Lattice lattice = pixel_lattice(box, job).value_or(fitted_lattice(box, commonest_size(sizes)));
  if (!lattice.staggered) check_estimate(region_area(graph) / lattice.dx / lattice.dy, job.options.max_nodes);
  const double columns = std::ceil((box.upper[0] - lattice.corner[0]) / lattice.dx) + 1;
  const double rows = std::ceil((box.upper[1] - lattice.corner[1]) / lattice.dy) + 1;
  if (std::min(columns, rows) < 4 || columns * rows > std::min(50 * nodes + 1e6, 1e9)) return std::nullopt;
  lattice.columns = static_cast<Index>(columns);
  lattice.rows = static_cast<Index>(rows);
  return lattice;
}

std::vector<int> site_regions(const Lattice& lattice, const Graph& graph) {
  // Each edge that a row crosses adds the step in the region's number to all sites beyond it.
  std::vector<int> regions(static_cast<std::size_t>(lattice.columns) * lattice.rows, 0);
  const auto rows_below = [&](const Point& point) {
    return static_cast<Index>(
        std::clamp<double>(std::ceil((point[1] - lattice.corner[1]) / lattice.dy), 0, lattice.rows));
  };
  for (const Edge& edge : graph.edges) {
    const Point &a = graph.points[edge.from], &b = graph.points[edge.to];
    const int step = a[1] < b[1] ? edge.right - edge.left : edge.left - edge.right;
    for (Index row = std::min(rows_below(a), rows_below(b)); row < std::max(rows_below(a), rows_below(b)); ++row) {
      const Point start = lattice.point(0, row);
      const double x = between(a, b, std::clamp((start[1] - a[1]) / (b[1] - a[1]), 0.0, 1.0))[0];
      const double column = std::max(0.0, std::ceil((x - start[0]) / lattice.dx));
      if (column < lattice.columns) regions[row * lattice.columns + static_cast<Index>(column)] += step;
    }
  }
  for (auto row = regions.begin(); row != regions.end(); row += lattice.columns) {
    std::partial_sum(row, row + lattice.columns, row);
  }
  return regions;
}

}  // namespace eikomesh::mesher
