#pragma once

#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/shading/image.h"
#include "eikomesh/sources/source.h"

namespace eikomesh::shading {

/// The pixels that show the object.
class Silhouette {
 public:
  /// `mask` has the image's shape, or is null.
  Silhouette(const Image& image, const Image* mask);

  int rows() const { return rows_; }
  int columns() const { return columns_; }

  /// False beyond the frame.
  bool has(int row, int column) const {
    return row >= 0 && row < rows_ && column >= 0 && column < columns_ && inside_[row * columns_ + column];
  }

  bool is_on_outline(int row, int column) const {
    return has(row, column) &&
           !(has(row - 1, column) && has(row + 1, column) && has(row, column - 1) && has(row, column + 1));
  }

 private:
  int rows_;
  int columns_;
  std::vector<bool> inside_;
};

struct PixelMesh {
  Mesh mesh;
  std::vector<Index> pixels;  ///< For each node, its place in Image::values.
};

/// Anticlockwise triangles between the centres of the pixels. Pixels in lines too thin for a triangle get no node.
/// Throws InputError if there is no triangle.
PixelMesh mesh_pixels(const Image& brightness, const Silhouette& silhouette, double pixel_size);

/// Sources that prescribe the values that are not NaN, one of which is given for each node. Neighbouring values are
/// joined into edges and triangles, so that a row of them starts one straight front and not many round ones.
std::vector<Source> sources_from_values(const Mesh& mesh, std::vector<double> values);

}  // namespace eikomesh::shading
