#include "checks.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/disjoint_sets.h"

namespace eikomesh::testing {

namespace {

Point difference(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Point normal_of(const Mesh& mesh, const Index* nodes) {
  const Point a = difference(mesh.point(nodes[1]), mesh.point(nodes[0]));
  const Point b = difference(mesh.point(nodes[2]), mesh.point(nodes[0]));
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace

std::vector<double> region_measures(const Mesh& mesh) {
  std::vector<double> measures(std::ranges::max(mesh.labels().regions));
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    measures.at(mesh.labels().regions[cell] - 1) += cell_measure(mesh, cell);
  }
  std::ranges::sort(measures);
  return measures;
}

double facet_measure(const Mesh& mesh, const std::vector<Index>& facets) {
  double sum = 0;
  for (std::size_t first = 0; first < facets.size(); first += mesh.dimension()) {
    sum += mesh.dimension() == 2 ? distance(mesh.point(facets[first]), mesh.point(facets[first + 1]))
                                 : distance(normal_of(mesh, &facets[first]), {}) / 2;
  }
  return sum;
}

double largest_at(const Mesh& mesh, const std::vector<Index>& nodes, const Field& field) {
  double largest = nodes.empty() ? infinity : 0;
  for (const Index node : nodes) largest = std::max(largest, std::abs(field(mesh.point(node))));
  return largest;
}

int piece_count(const Mesh& mesh) {
  DisjointSets pieces(mesh.node_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index node : mesh.cell(cell)) pieces.join(node, mesh.cell(cell)[0]);
  }
  int count = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) count += pieces.find(node) == node ? 1 : 0;
  return count;
}

void check_sound(const Mesh& mesh, const Field& size) {
  std::vector<bool> used(mesh.node_count(), false);
  double thinnest = infinity;
  double stretch = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto nodes = mesh.cell(cell);
    const Point normal = normal_of(mesh, nodes.data());
    const Point up = mesh.dimension() == 2 ? Point{0, 0, 1} : difference(mesh.point(nodes[3]), mesh.point(nodes[0]));
    thinnest = std::min(thinnest, normal[0] * up[0] + normal[1] * up[1] + normal[2] * up[2]);
    stretch = std::max(stretch, longest_edge(mesh, cell) / size(centroid(mesh, cell)));
    for (const Index node : nodes) used[node] = true;
  }
  BOOST_CHECK_GT(thinnest, 0);
  BOOST_CHECK_LE(stretch, 1);
  BOOST_CHECK_EQUAL(std::ranges::count(used, false), 0);
}

bool identical(const Mesh& a, const Mesh& b) {
  return std::ranges::equal(a.points(), b.points()) && std::ranges::equal(a.cells(), b.cells()) &&
         a.labels().regions == b.labels().regions && a.labels().cut_facets == b.labels().cut_facets &&
         a.labels().interface_facets == b.labels().interface_facets;
}

}  // namespace eikomesh::testing
