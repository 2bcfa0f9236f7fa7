#include "eikomesh/shading/checks.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/support/message.h"

namespace eikomesh::shading {
namespace {

constexpr int most_pixels = 8192 * 8192;
constexpr double largest_edge_exponent = 100;

/// Forgives the rounding of images that were stored in single precision.
constexpr double brightness_slack = 1e-6;

std::string shape_text(const Image& image) { return message(image.rows, " rows of ", image.columns, " pixels"); }

std::string pixel_text(int row, int column) { return message(" in row ", row, ", column ", column, " (from 0)"); }

void check_size(const Image& image, std::string_view name) {
  if (image.rows < 0 || image.columns < 0 || image.values.size() != image.index(image.rows, 0)) {
    throw InputError(message(name, " has ", image.values.size(), " values for ", shape_text(image)));
  }
}

void check_pixel(double brightness, double height, int row, int column) {
  if (!(brightness >= -brightness_slack && brightness <= 1 + brightness_slack)) {
    throw InputError(message("the brightness is ", brightness, pixel_text(row, column), ", outside [0, 1]; ",
                             std::isnan(brightness) ? "leave such pixels out with a mask"
                                                    : "scale the image so that black is 0 and white is 1"));
  }
  if (std::isinf(height)) {
    throw InputError(
        message("the known height", pixel_text(row, column), " is infinite; mark unknown heights with NaN"));
  }
}

}  // namespace

void check_same_shape(const Image& image, const Image& other, std::string_view name) {
  check_size(image, "the image");
  check_size(other, name);
  if (other.rows == image.rows && other.columns == image.columns) return;
  const bool transposed = other.rows == image.columns && other.columns == image.rows;
  throw InputError(message(name, " has ", shape_text(other), ", but the image has ", shape_text(image), "; ",
                           transposed ? "transpose it" : "give both the same shape"));
}

void check_options(const Image& brightness, const ShadingOptions& options) {
  check_size(brightness, "the image");
  if (std::min(brightness.rows, brightness.columns) < 2 || std::ssize(brightness.values) > most_pixels) {
    throw InputError(message("the image has ", shape_text(brightness),
                             "; give one with at least 2 each way and at most ", most_pixels, " in all"));
  }
  if (options.mask) check_same_shape(brightness, *options.mask, "the mask");
  if (options.heights) check_same_shape(brightness, *options.heights, "the raster of known heights");
  if (!(options.pixel_size >= 1e-30 && options.pixel_size <= 1e30)) {
    throw InputError(message("the pixel size is ", options.pixel_size, "; give a positive length from 1e-30 to 1e30"));
  }
  if (!(options.edges >= 0 && options.edges <= largest_edge_exponent)) {
    throw InputError(
        message("the exponent for edges is ", options.edges, "; give one from 0 to ", largest_edge_exponent));
  }
  if (!(options.min_slope >= 1e-12 && options.min_slope < options.max_slope && options.max_slope <= 1e12)) {
    throw InputError(message("slopes cannot be cut off at ", options.min_slope, " and ", options.max_slope,
                             "; give a minimum below the maximum, both from 1e-12 to 1e12"));
  }
}

void check_pixels(const Image& brightness, const ShadingOptions& options, const Silhouette& silhouette,
                  Warnings& warnings) {
  const double blackest = 1 / std::hypot(1.0, options.max_slope);
  Index count = 0;
  Index black = 0;
  Index white = 0;
  for (int row = 0; row < brightness.rows; ++row) {
    for (int column = 0; column < brightness.columns; ++column) {
      if (!silhouette.has(row, column)) continue;
      const double value = brightness(row, column);
      check_pixel(value, options.heights ? (*options.heights)(row, column) : 0, row, column);
      ++count;
      black += value < blackest ? 1 : 0;
      white += value >= 1 ? 1 : 0;
    }
  }
  if (count > 0 && (black == count || white == count)) {
    throw InputError(
        message("the image is all ", black == count ? "black" : "white", options.mask ? " inside the mask" : "",
                ", so it has no shading to take a shape from; check its exposure and its range of values"));
  }
  if (black > 0) {
    warnings.push_back(message(black, black == 1 ? " pixel is" : " pixels are",
                               " black, so the slope there is cut off at ", options.max_slope,
                               "; leave a dark background out with a mask"));
  }
}

}  // namespace eikomesh::shading
