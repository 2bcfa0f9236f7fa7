#pragma once

#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Barycentric weights of a cell's nodes. A triangle's fourth is zero.
using Weights = std::array<double, 4>;

/// Area or volume.
double cell_measure(const Mesh& mesh, Index cell);
double measure(const Mesh& mesh);

/// The unit normal of a triangle.
Point cell_normal(const Mesh& mesh, Index cell);

/// The gradient of the linear function that has `values` at a cell's nodes.
Point linear_gradient(const Mesh& mesh, Index cell, const Weights& values);

Point centroid(const Mesh& mesh, Index cell);
/// Those of as many cells from `first` on as `points` holds.
void centroids(const Mesh& mesh, Index first, std::span<Point> points);

double longest_edge(const Mesh& mesh, Index cell);
double longest_edge(const Mesh& mesh);

/// The weights of a point, or of its projection onto a triangle's plane. Outside the cell some are negative.
Weights barycentric_weights(const Mesh& mesh, Index cell, const Point& point);
/// How much the weights change along a vector.
Weights barycentric_rates(const Mesh& mesh, Index cell, const Point& vector);
Point point_at(const Mesh& mesh, Index cell, const Weights& weights);

/// A cell's corner, moved into the cell by a hair: where to evaluate a formula that jumps at the cell's edges.
Point just_inside(const Mesh& mesh, Index cell, Index node);

/// The facets that have one cell and do not lie on Sigma_0, as `mesh.dimension()` nodes each.
std::vector<Index> boundary_facets(const Mesh& mesh);

/// Marks the nodes on Sigma_0.
std::vector<bool> nodes_on_cut(const Mesh& mesh);

/// The positions of some nodes, with those on Sigma_0 moved into their own side by a hair.
std::vector<Point> one_sided_points(const Mesh& mesh, std::span<const Index> nodes);

}  // namespace eikomesh
