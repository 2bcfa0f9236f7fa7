#include "eikomesh/shading/pixel_mesh.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh::shading {
namespace {

/// A square's diagonal joins its two most similar pixels, so that it runs along an edge in the image and offers no
/// short cut across it. In plain areas it points to the image's middle, along the ridges that rise from the corners.
bool diagonal_falls(const Image& brightness, int row, int column) {
  const double falling = std::abs(brightness(row, column) - brightness(row + 1, column + 1));
  const double rising = std::abs(brightness(row + 1, column) - brightness(row, column + 1));
  if (std::abs(falling - rising) > 0.02) return falling < rising;
  return (2 * row + 2 < brightness.rows) == (2 * column + 2 < brightness.columns);
}

/// Adds the triangles between four pixels, the upper left of which is given, as places in Image::values.
void split_square(const Image& brightness, const Silhouette& silhouette, int row, int column,
                  std::vector<Index>& triangles) {
  std::array<Index, 4> ring{};  // Anticlockwise from the upper left.
  int count = 0;
  for (const auto& [down, right] : {std::pair{0, 0}, {1, 0}, {1, 1}, {0, 1}}) {
    if (silhouette.has(row + down, column + right))
      ring[count++] = (row + down) * silhouette.columns() + column + right;
  }
  if (count < 3) return;
  if (count == 4 && !diagonal_falls(brightness, row, column)) std::rotate(ring.begin(), ring.begin() + 1, ring.end());
  triangles.insert(triangles.end(), {ring[0], ring[1], ring[2]});
  if (count == 4) triangles.insert(triangles.end(), {ring[0], ring[2], ring[3]});
}

}  // namespace

Silhouette::Silhouette(const Image& image, const Image* mask)
    : rows_(image.rows), columns_(image.columns), inside_(image.values.size(), true) {
  if (mask == nullptr) return;
  double largest = 0;
  for (const double value : mask->values) largest = std::fmax(largest, value);
  for (std::size_t pixel = 0; pixel < inside_.size(); ++pixel) inside_[pixel] = mask->values[pixel] > largest / 2;
}

PixelMesh mesh_pixels(const Image& brightness, const Silhouette& silhouette, double pixel_size) {
  const int rows = silhouette.rows();
  const int columns = silhouette.columns();
  std::vector<Index> cells;
  cells.reserve(std::size_t{6} * rows * columns);
  for (int row = 0; row + 1 < rows; ++row) {
    for (int column = 0; column + 1 < columns; ++column) split_square(brightness, silhouette, row, column, cells);
  }
  if (cells.empty()) throw InputError("the mask leaves no three neighbouring pixels; make it bright on the object");

  std::vector<Index> node_of_pixel(static_cast<std::size_t>(rows) * columns, no_index);
  for (const Index pixel : cells) node_of_pixel[pixel] = 0;
  std::vector<Point> points;
  std::vector<Index> pixels;
  for (Index pixel = 0; pixel < rows * columns; ++pixel) {
    if (node_of_pixel[pixel] == no_index) continue;
    node_of_pixel[pixel] = static_cast<Index>(pixels.size());
    pixels.push_back(pixel);
    const int row = pixel / columns;
    points.push_back({(pixel % columns + 0.5) * pixel_size, (rows - row - 0.5) * pixel_size});
  }
  for (Index& corner : cells) corner = node_of_pixel[corner];
  return {Mesh(std::move(points), std::move(cells), 2), std::move(pixels)};
}

std::vector<Source> sources_from_values(const Mesh& mesh, std::vector<double> values) {
  const auto is_known = [&](Index node) { return !std::isnan(values[node]); };
  const auto is_covered = [&](Index cell) { return std::ranges::all_of(mesh.cell(cell), is_known); };
  std::array<std::vector<Index>, 3> simplices;  // By dimension.
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto nodes = mesh.cell(cell);
    if (is_covered(cell)) {
      simplices[2].insert(simplices[2].end(), nodes.begin(), nodes.end());
      continue;
    }
    for (int k = 0; k < 3; ++k) {
      const std::array edge{nodes[(k + 1) % 3], nodes[(k + 2) % 3]};
      if (!std::ranges::all_of(edge, is_known)) continue;
      const Index other = mesh.topology().neighbour(cell, k);
      if (other < cell || is_covered(other)) simplices[1].insert(simplices[1].end(), edge.begin(), edge.end());
    }
  }
  std::vector<bool> joined(values.size(), false);
  for (const int dimension : {1, 2}) {
    for (const Index node : simplices[dimension]) joined[node] = true;
  }
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (is_known(node) && !joined[node]) simplices[0].push_back(node);
  }

  // The other nodes have no weight in g, but NaN would spoil the sums.
  std::ranges::replace_if(
      values, [](double value) { return std::isnan(value); }, 0.0);
  const Field g = Field::per_node(std::move(values));
  std::vector<Source> sources;
  for (int dimension = 0; dimension < 3; ++dimension) {
    if (simplices[dimension].empty()) continue;
    sources.push_back({Source::Simplices{dimension, std::move(simplices[dimension])}, g, "known heights"});
  }
  return sources;
}

}  // namespace eikomesh::shading
