#pragma once

// Shape from shading under a vertical light: |sigma^T grad u| = sqrt(1 / I^2 - 1) for the height u and the brightness
// I. See Test 3 of Festa and Falcone, "An approximation scheme for an Eikonal Equation with discontinuous coefficient".

#include <optional>
#include <vector>

#include "eikomesh/shading/image.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

struct ShadingOptions {
  /// The object is where the mask exceeds half of its largest value. By default it is the whole image.
  std::optional<Image> mask{};

  /// NaN where the height is unknown. By default the height is 0 on the outermost pixels of the object.
  std::optional<Image> heights{};

  /// The side of a pixel, in the unit of the heights.
  double pixel_size = 1;

  /// The exponent p of sigma = diag((1 + |dI_x|)^-p, (1 + |dI_y|)^-p), where dI is the difference between a pixel's two
  /// neighbours. It lets the surface jump where the brightness does. With 0, sigma is the identity.
  double edges = 0;

  /// f is cut off from below, which selects the maximal solution where I = 1, and from above, for black.
  double min_slope = 1e-4;
  double max_slope = 256;

  /// The automatic scheme is first_order: it is monotone, which suits noisy images, and with f constant in each pixel
  /// no scheme has a higher order.
  SolverOptions solver{};
};

struct Relief {
  /// Of the image's shape. NaN outside the object, and in parts of it that hold no known height.
  Image height;

  /// In the x-y plane, with a node at the centre of each pixel. The image's lower left corner is the origin.
  Mesh mesh;
  std::vector<Index> pixels;  ///< For each node, its place in Image::values.
  Solution solution;          ///< Its u is the height.
  double pixel_size = 1;
};

/// Recovers the highest surface that has this brightness, in [0, 1], and rises above no known height.
/// Throws InputError, naming the pixel if there is one, for an image that is all black or all white, a value that is
/// out of range, images of different shapes and an option that is not allowed.
Relief shape_from_shading(const Image& brightness, const ShadingOptions& options = {});

/// The relief's mesh lifted to its heights, less the triangles that have none. All triangles face upwards.
Mesh surface_of(const Relief& relief);

/// The brightness of a surface under a vertical light, by central differences; NaN where it has no height.
Image render(const Image& height, double pixel_size = 1);

/// Over the pixels where both images have a value. The norms are NaN if there is none.
struct ImageError {
  double linf = 0;
  double mean = 0;
  double l1 = 0;  ///< The integral of the absolute difference.
  Index pixels = 0;
};

/// Throws InputError for images of different shapes.
ImageError image_error(const Image& computed, const Image& exact, double pixel_size = 1);

}  // namespace eikomesh
