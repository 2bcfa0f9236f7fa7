#include "eikomesh/medium/jumps.h"

#include "eikomesh/medium/sites.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace {

constexpr std::size_t most_cells_searched = 64;

/// After so many halvings a segment is a millionth of a cell long, and any contrast left across it is a jump.
constexpr int jump_halvings = 20;

/// Smaller jumps mostly pass for curvature, so they could not be reported reliably.
constexpr double least_reported_jump = 0.01;

}  // namespace

std::vector<Weights> averaging_sites(int dimension) {
  const int steps = dimension == 2 ? 6 : 4;
  const auto weight = [&](int step) { return (step + 1.0 / (dimension + 1)) / (steps + 1); };
  std::vector<Weights> sites;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; i + j <= steps; ++j) {
      for (int k = 0; k <= (dimension == 2 ? 0 : steps - i - j); ++k) {
        sites.push_back({weight(steps - i - j - k), weight(i), weight(j), dimension == 2 ? 0 : weight(k)});
      }
    }
  }
  return sites;
}

std::vector<double> mean_slowness_around(const Mesh& mesh, Coefficients& coefficients, std::span<const Index> nodes) {
  std::vector<Index> cells;
  for (const Index node : nodes) std::ranges::copy(mesh.topology().cells_at(node), std::back_inserter(cells));
  sort_unique(cells);
  const std::vector<Weights> sites = averaging_sites(mesh.dimension());
  const auto per_cell = static_cast<Index>(sites.size());
  std::vector<double> sums(mesh.node_count());
  std::vector<double> totals(mesh.node_count());
  for (std::size_t first = 0; first < cells.size(); first += sites_per_batch) {
    const auto batch = std::span(cells).subspan(first, std::min<std::size_t>(sites_per_batch, cells.size() - first));
    const auto site = [&](Index i) {
      return std::pair(batch[i / per_cell], point_at(mesh, batch[i / per_cell], sites[i % per_cell]));
    };
    const Velocities values = evaluate_sites(coefficients, static_cast<Index>(batch.size()) * per_cell, site, true);
    for (Index i = 0; i < values.size(); ++i) {
      const Index cell = batch[i / per_cell];
      const double measure = cell_measure(mesh, cell);
      for (int k = 0; values.speed(i) > 0 && k < mesh.nodes_per_cell(); ++k) {
        sums[mesh.cell(cell)[k]] += measure * sites[i % per_cell][k] / values.speed(i);
        totals[mesh.cell(cell)[k]] += measure * sites[i % per_cell][k];
      }
    }
  }
  std::vector<double> means(nodes.size());
  std::ranges::transform(nodes, means.begin(), [&](Index node) { return sums[node] / totals[node]; });
  return means;
}

void warn_of_hidden_jumps(const Mesh& mesh, Coefficients& coefficients, std::span<const Index> cells,
                          Warnings& warnings) {
  // Segments from centroids to nearly each corner. A jump that runs along the cell's rim is followed by the mesh.
  constexpr double reach = 0.99;
  std::vector<Index> hosts;
  std::vector<std::array<Point, 2>> segments;
  for (std::size_t i = 0; i < cells.size(); i += cells.size() / most_cells_searched + 1) {
    const Point centre = centroid(mesh, cells[i]);
    for (const Index node : mesh.cell(cells[i])) {
      hosts.push_back(cells[i]);
      segments.push_back({centre, between(centre, mesh.point(node), reach)});
    }
  }
  const auto count = static_cast<Index>(segments.size());
  const auto site = [&](Index i) {
    return std::pair(hosts[i / 3], between(segments[i / 3][0], segments[i / 3][1], i % 3 / 2.0));
  };
  Velocities values;
  for (int halving = 0; halving < jump_halvings; ++halving) {
    values = evaluate_sites(coefficients, 3 * count, site, true);
    for (Index i = 0; i < count; ++i) {
      const bool in_first_half = values.contrast(3 * i, 3 * i + 1) > values.contrast(3 * i + 1, 3 * i + 2);
      segments[i][in_first_half ? 1 : 0] = site(3 * i + 1).second;
    }
  }
  std::vector<Point> places;
  for (Index i = 0; i < count; ++i) {
    if (values.contrast(3 * i, 3 * i + 2) > least_reported_jump) places.push_back(segments[i][0]);
  }
  if (places.empty()) return;
  const Box box = bounding_box(places);
  warnings.push_back(message(coefficients.is_isotropic() ? "f" : "f or sigma", " jumps inside cells, as at ",
                             places[places.size() / 2], ", and elsewhere between ", box.lower, " and ", box.upper,
                             "; the error there is of first order, so declare the jump as an interface"));
}

}  // namespace eikomesh
