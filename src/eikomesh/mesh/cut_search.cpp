// The facets of a ready mesh that lie on a curve.

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "eikomesh/error.h"
#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// How far off a curve a node may be, as a share of its cell. Mesh files often hold only six digits.
constexpr double on_curve_slack = 1e-3;

[[noreturn]] void refuse_unfollowed(const Point& place) {
  throw InputError(message("the mesh does not follow the curve, which runs through a cell near ", place,
                           "; mesh the domain with the curve in it"));
}

void append_facet(const Mesh& mesh, Index cell, int facet, std::vector<Index>& facets) {
  for (int k = 1; k < mesh.nodes_per_cell(); ++k)
    facets.push_back(mesh.cell(cell)[(facet + k) % mesh.nodes_per_cell()]);
}

/// The length of polyline on each facet of each cell.
using Coverage = std::map<std::pair<Index, int>, double>;

void cover_with_segment(const Mesh& mesh, Index cell, const Point& a, const Point& b, Coverage& coverage) {
  const Weights at_a = barycentric_weights(mesh, cell, a);
  const Weights at_b = barycentric_weights(mesh, cell, b);
  double enter = 0;
  double leave = 1;
  for (int k = 0; k < 3; ++k) {
    if (!(std::max(at_a[k], at_b[k]) >= -on_curve_slack)) return;
    const double crossing = (at_a[k] + on_curve_slack) / (at_a[k] - at_b[k]);
    if (at_a[k] < -on_curve_slack) enter = std::max(enter, crossing);
    if (at_b[k] < -on_curve_slack) leave = std::min(leave, crossing);
  }
  if (enter >= leave) return;
  const Point middle = between(a, b, (enter + leave) / 2);
  const Weights at_middle = barycentric_weights(mesh, cell, middle);
  if (distance(middle, point_at(mesh, cell, at_middle)) > on_curve_slack * longest_edge(mesh, cell)) return;
  if (std::min({at_middle[0], at_middle[1], at_middle[2]}) > 2 * on_curve_slack) refuse_unfollowed(middle);
  for (int k = 0; k < 3; ++k) {
    if (at_middle[k] <= 2 * on_curve_slack) coverage[{cell, k}] += (leave - enter) * distance(a, b);
  }
}

bool cell_meets_box(const Mesh& mesh, Index cell, const Box& box) {
  const auto nodes = mesh.cell(cell);
  const Box own = bounding_box(std::array{mesh.point(nodes[0]), mesh.point(nodes[1]), mesh.point(nodes[2])});
  const double margin = 2 * on_curve_slack * own.longest_side();
  for (int axis = 0; axis < 3; ++axis) {
    if (own.lower[axis] > box.upper[axis] + margin || own.upper[axis] < box.lower[axis] - margin) return false;
  }
  return true;
}

/// Halves the polyline, so that each segment is tried only against the cells near it.
void cover_with_polyline(const Mesh& mesh, std::vector<Index> cells, std::span<const Point> line, Coverage& coverage) {
  const Box box = bounding_box(line);
  std::erase_if(cells, [&](Index cell) { return !cell_meets_box(mesh, cell, box); });
  if (line.size() == 2) {
    for (const Index cell : cells) cover_with_segment(mesh, cell, line[0], line[1], coverage);
  } else if (line.size() > 2) {
    cover_with_polyline(mesh, cells, line.first(line.size() / 2 + 1), coverage);
    cover_with_polyline(mesh, std::move(cells), line.subspan(line.size() / 2), coverage);
  }
}

}  // namespace

std::vector<Index> facets_on(const Mesh& mesh, std::span<const Point> polyline) {
  if (mesh.dimension() != 2) throw InputError("a polyline cannot divide tetrahedra; give the surface as a level set");
  std::vector<Index> cells(mesh.cell_count());
  std::iota(cells.begin(), cells.end(), 0);
  Coverage coverage;
  cover_with_polyline(mesh, std::move(cells), polyline, coverage);
  std::vector<Index> facets;
  for (const auto& [place, length] : coverage) {
    const auto [cell, k] = place;
    const double edge = distance(mesh.point(mesh.cell(cell)[(k + 1) % 3]), mesh.point(mesh.cell(cell)[(k + 2) % 3]));
    if (mesh.topology().neighbour(cell, k) > cell && length > edge / 2) append_facet(mesh, cell, k, facets);
  }
  return facets;
}

std::vector<Index> facets_on(const Mesh& mesh, const std::function<double(const Point&)>& level_set) {
  std::vector<double> values;
  for (const Point& point : mesh.points()) values.push_back(level_set(point));
  std::vector<bool> negative(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    double low = infinity;
    double high = -infinity;
    const Point centre = centroid(mesh, cell);
    for (const Index node : mesh.cell(cell)) {
      if (std::isnan(values[node])) throw InputError(message("the level set is not a number at ", mesh.point(node)));
      low = std::min(low, values[node]);
      high = std::max(high, values[node]);
    }
    // A cell may have all its corners on a curved level set, and then only its middle tells the side.
    const double middle = level_set(centre);
    const double slack = on_curve_slack * (std::max(high, middle) - std::min(low, middle));
    const bool on_curve = low >= -slack && high <= slack;
    if (low < -slack && high > slack) refuse_unfollowed(centre);
    negative[cell] = on_curve ? middle < 0 : low < -slack;
  }
  std::vector<Index> facets;
  mesh.topology().tabulate_neighbours();
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
      const Index other = mesh.topology().neighbour(cell, k);
      if (other > cell && negative[other] != negative[cell]) append_facet(mesh, cell, k, facets);
    }
  }
  return facets;
}

}  // namespace eikomesh
