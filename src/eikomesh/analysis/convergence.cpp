#include "eikomesh/analysis/convergence.h"

#include <tbb/parallel_for.h>

#include <cmath>
#include <limits>

#include "eikomesh/locator/locator.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

std::vector<bool> nodes_of(const Mesh& mesh, const std::vector<Index>& facets) {
  std::vector<bool> listed(mesh.node_count());
  for (const Index node : facets) listed[node] = true;
  return listed;
}

/// u at `target`, approached from `inside` as far as the walls allow and, if asked, extrapolated from there.
double value_seen_from(const Locator& locator, const Solution& solution, const Point& inside, const Point& target,
                       bool extrapolate) {
  const Mesh& mesh = locator.mesh();
  const Location start = locator.nearest(inside).location;
  const Point origin = point_at(mesh, start.cell, start.weights);
  const Location end =
      locator.walk(start, {target[0] - origin[0], target[1] - origin[1], target[2] - origin[2]}).location;

  // On the wall itself, Solution::at could answer for either side.
  constexpr double clearance = 1e-5;
  const Point near = between(point_at(mesh, end.cell, end.weights), centroid(mesh, end.cell), clearance);
  double value = solution.at(near).value_or(infinity);
  if (!extrapolate) return value;
  for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
    const Point& slope = solution.gradient[mesh.cell(end.cell)[k]];
    for (int axis = 0; axis < 3; ++axis) {
      if (std::isfinite(slope[axis])) value += end.weights[k] * slope[axis] * (target[axis] - near[axis]);
    }
  }
  return value;
}

}  // namespace

double observed_order(std::span<const double> sizes, std::span<const double> errors) {
  if (sizes.size() != errors.size()) {
    throw InputError(message("cannot fit ", errors.size(), " errors to ", sizes.size(), " sizes"));
  }
  double centre = 0;
  for (const double size : sizes) centre += std::log(size / sizes[0]) / sizes.size();
  double spread = 0;
  double trend = 0;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const double offset = std::log(sizes[i] / sizes[0]) - centre;
    spread += offset * offset;
    trend += offset * std::log(errors[i]);
  }
  return spread > 0 && std::isfinite(trend) ? trend / spread : std::numeric_limits<double>::quiet_NaN();
}

std::vector<double> sample_at_nodes(const Mesh& fine, const Solution& solution, const Mesh& coarse) {
  if (solution.u.size() != fine.points().size() || solution.gradient.size() != fine.points().size()) {
    throw InputError(
        message("the solution has ", solution.u.size(), " values, but its mesh has ", fine.node_count(), " nodes"));
  }
  const Locator locator(fine);
  const std::vector<bool> on_boundary = nodes_of(coarse, boundary_facets(coarse));
  const std::vector<bool> on_cut = nodes_on_cut(coarse);
  std::vector<double> values(coarse.node_count(), infinity);
  tbb::parallel_for(Index{0}, coarse.node_count(), [&](Index node) {
    if (const auto value = on_boundary[node] || on_cut[node] ? std::nullopt : solution.at(coarse.point(node))) {
      values[node] = *value;
      return;
    }
    // Some of the node's cells may be obstacles. The equation puts no bound on the slope across Sigma_0, so that slope
    // is not used.
    for (const Index cell : coarse.topology().cells_at(node)) {
      values[node] = value_seen_from(locator, solution, centroid(coarse, cell), coarse.point(node), !on_cut[node]);
      if (values[node] < infinity) return;
    }
  });
  return values;
}

}  // namespace eikomesh
