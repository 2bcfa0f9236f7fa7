#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "eikomesh/io/raster_file.h"

namespace eikomesh::io {

/// An array or an image, as its file orders it.
struct PixelGrid {
  std::array<int, 3> shape{1, 1, 1};  ///< Layers, rows and columns.
  std::vector<double> values{};
  double white = 1;

  /// Throws InputError for a shape that is empty or over the limit.
  void set_shape(std::int64_t layers, std::int64_t rows, std::int64_t columns);
  std::size_t size() const { return std::size_t{1} * shape[0] * shape[1] * shape[2]; }

  /// Refuses more pixels than a compressed file of this size can hold, so that it is safe to allocate them.
  void check_fits_in(std::size_t file_bytes) const;

  /// Appends pixels of grey, grey and opacity, RGB or RGBA. What is transparent shows black.
  void add_pixels(std::span<const double> samples, std::size_t channels);

  void swap_axes(int first, int second);
  void reverse_axis(int axis);
  /// Turns an image upright, given the orientation of TIFF and Exif, from 1 to 8.
  void orient(int orientation);
};

/// `origin` is that of the file's kind, which the options may override.
Raster to_raster(PixelGrid grid, const ReadRasterOptions& options, RasterOrigin origin);

}  // namespace eikomesh::io
