#include "eikomesh/mesh/geometry.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesh/weight_gradients.h"

namespace eikomesh {

namespace {

Vec<3> edge_to_corner(const Mesh& mesh, Index cell, int corner) {
  return to_vec(mesh.point(mesh.cell(cell)[corner])) - to_vec(mesh.point(mesh.cell(cell)[0]));
}

/// As point_at does it, from offsets.
template <int Corners>
void find_centroids(const Mesh& mesh, Index first, std::span<Point> points) {
  const Index* nodes = mesh.cell(first).data();
  for (Point& point : points) {
    const Vec<3> corner = to_vec(mesh.point(nodes[0]));
    Vec<3> offset = Vec<3>::Zero();
    for (int k = 1; k < Corners; ++k) offset += (1.0 / Corners) * (to_vec(mesh.point(nodes[k])) - corner);
    point = to_point(corner + offset);
    nodes += Corners;
  }
}

}  // namespace

Mat<3> weight_gradients(const Mesh& mesh, Index cell) {
  const Vec<3> a = edge_to_corner(mesh, cell, 1);
  const Vec<3> b = edge_to_corner(mesh, cell, 2);
  const Vec<3> normal = a.cross(b);
  const Vec<3> c = mesh.dimension() == 2 ? normal : edge_to_corner(mesh, cell, 3);
  const double scale = 1 / normal.dot(c);
  Mat<3> gradients;
  gradients.col(0) = scale * b.cross(c);
  gradients.col(1) = scale * c.cross(a);
  gradients.col(2) = (mesh.dimension() == 2 ? 0 : scale) * normal;
  return gradients;
}

double cell_measure(const Mesh& mesh, Index cell) {
  const Vec<3> normal = edge_to_corner(mesh, cell, 1).cross(edge_to_corner(mesh, cell, 2));
  return mesh.dimension() == 2 ? normal.norm() / 2 : std::abs(normal.dot(edge_to_corner(mesh, cell, 3))) / 6;
}

double measure(const Mesh& mesh) {
  long double sum = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) sum += cell_measure(mesh, cell);
  return static_cast<double>(sum);
}

Point centroid(const Mesh& mesh, Index cell) {
  Point point;
  centroids(mesh, cell, {&point, 1});
  return point;
}

void centroids(const Mesh& mesh, Index first, std::span<Point> points) {
  mesh.dimension() == 2 ? find_centroids<3>(mesh, first, points) : find_centroids<4>(mesh, first, points);
}

double longest_edge(const Mesh& mesh, Index cell) {
  const auto nodes = mesh.cell(cell);
  double squared = 0;
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      squared = std::max(squared, (to_vec(mesh.point(nodes[i])) - to_vec(mesh.point(nodes[j]))).squaredNorm());
    }
  }
  return std::sqrt(squared);
}

double longest_edge(const Mesh& mesh) {
  double longest = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) longest = std::max(longest, longest_edge(mesh, cell));
  return longest;
}

Weights barycentric_weights(const Mesh& mesh, Index cell, const Point& point) {
  Weights weights = barycentric_rates(mesh, cell, to_point(to_vec(point) - to_vec(mesh.point(mesh.cell(cell)[0]))));
  weights[0] += 1;
  return weights;
}

Weights barycentric_rates(const Mesh& mesh, Index cell, const Point& vector) {
  const Vec<3> rates = weight_gradients(mesh, cell).transpose() * to_vec(vector);
  return {-rates.sum(), rates[0], rates[1], rates[2]};
}

Point linear_gradient(const Mesh& mesh, Index cell, const Weights& values) {
  const Vec<3> rises(values[1] - values[0], values[2] - values[0], mesh.dimension() == 2 ? 0 : values[3] - values[0]);
  return to_point(weight_gradients(mesh, cell) * rises);
}

Point cell_normal(const Mesh& mesh, Index cell) {
  return to_point(edge_to_corner(mesh, cell, 1).cross(edge_to_corner(mesh, cell, 2)).normalized());
}

Point point_at(const Mesh& mesh, Index cell, const Weights& weights) {
  // Summing offsets from the first corner keeps the digits of a small cell far from the origin.
  Vec<3> offset = Vec<3>::Zero();
  for (int k = 1; k < mesh.nodes_per_cell(); ++k) offset += weights[k] * edge_to_corner(mesh, cell, k);
  return to_point(to_vec(mesh.point(mesh.cell(cell)[0])) + offset);
}

Point just_inside(const Mesh& mesh, Index cell, Index node) {
  const Point& corner = mesh.point(node);
  const Point centre = centroid(mesh, cell);
  // Far from the origin the hair must outgrow the rounding of the coordinates.
  const double rounding = 64 * std::numeric_limits<double>::epsilon() * to_vec(corner).lpNorm<Eigen::Infinity>();
  return between(corner, centre, std::min(0.1, std::max(1e-7, rounding / distance(corner, centre))));
}

std::vector<bool> nodes_on_cut(const Mesh& mesh) {
  std::vector<bool> on_cut(mesh.node_count(), false);
  for (const Index node : mesh.labels().cut_facets) on_cut[node] = true;
  return on_cut;
}

std::vector<Point> one_sided_points(const Mesh& mesh, std::span<const Index> nodes) {
  const std::vector<bool> on_cut = nodes_on_cut(mesh);
  std::vector<Point> points(nodes.size());
  std::ranges::transform(nodes, points.begin(), [&](Index node) {
    if (!on_cut[node] || mesh.topology().cells_at(node).empty()) return mesh.point(node);
    return just_inside(mesh, mesh.topology().cells_at(node)[0], node);
  });
  return points;
}

}  // namespace eikomesh
