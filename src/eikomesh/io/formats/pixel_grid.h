#pragma once

#include <cstdint>

#include "eikomesh/io/raster_file.h"

namespace eikomesh::io {

/// An array or an image, as its file orders it, with what the file says of its meaning.
struct PixelGrid {
  std::array<int, 3> shape{1, 1, 1};  ///< Layers, rows and columns.
  std::vector<double> values{};
  double white = 1;
  int axes = 2;                             ///< As many as the file declares, even if some have one pixel.
  RasterOrigin origin = RasterOrigin::top;  ///< Where its first row lies, or a volume's first layer.
  std::optional<Box> place{};               ///< What it fills, in its own x, y and z.
  bool is_turned = false;                   ///< It has a place, but one that is no box along the axes.
  std::optional<double> nodata{};           ///< The value that stands for none. It may be NaN.
  double scale = 1;                         ///< What the values mean is scale times each, plus offset.
  double offset = 0;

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

  /// Sets the place, given the outer corner of the first pixel and the step from pixel to pixel along the columns, rows
  /// and layers. A step may be negative. Throws InputError for one that is zero or not finite.
  void set_place(const Point& corner, const Point& steps);
};

/// The number, from 0, of the band that the options choose. The first is taken by default, with a warning if there are
/// more.
int chosen_band(const ReadRasterOptions& options, std::span<const std::string> names, Warnings* warnings);
int chosen_band(const ReadRasterOptions& options, int count, Warnings* warnings);

Raster to_raster(PixelGrid grid, const ReadRasterOptions& options, Warnings* warnings);

}  // namespace eikomesh::io
