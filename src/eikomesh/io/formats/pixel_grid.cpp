#include "eikomesh/io/formats/pixel_grid.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {

void PixelGrid::set_shape(std::int64_t layers, std::int64_t rows, std::int64_t columns) {
  if (std::min({layers, rows, columns}) < 1) throw InputError("the raster has no pixels");
  const double pixels = static_cast<double>(layers) * static_cast<double>(rows) * static_cast<double>(columns);
  if (pixels > max_pixels) {
    throw InputError(
        message("the raster has ", pixels, " pixels, over the limit of ", max_pixels, "; crop or coarsen it"));
  }
  shape = {static_cast<int>(layers), static_cast<int>(rows), static_cast<int>(columns)};
}

void PixelGrid::check_fits_in(std::size_t file_bytes) const {
  // Deflate packs 1032 bytes into one at best, and a byte holds up to 8 pixels.
  if (size() <= 8 * 1032 * file_bytes) return;
  throw InputError(
      message(size(), " pixels are announced, but the file has only ", file_bytes, " bytes; it is damaged"));
}

void PixelGrid::add_pixels(std::span<const double> samples, std::size_t channels) {
  for (; samples.size() >= channels; samples = samples.subspan(channels)) {
    // The luma of ITU-R BT.601, written so that a grey keeps its exact value.
    double value = samples[0];
    if (channels >= 3) value += 0.587 * (samples[1] - samples[0]) + 0.114 * (samples[2] - samples[0]);
    if (channels % 2 == 0) value *= samples[channels - 1] / white;
    values.push_back(value);
  }
}

void PixelGrid::swap_axes(int first, int second) {
  std::array strides{shape[1] * shape[2], shape[2], 1};
  std::swap(strides[first], strides[second]);
  std::swap(shape[first], shape[second]);
  std::vector<double> swapped;
  swapped.reserve(values.size());
  for (int i = 0; i < shape[0]; ++i) {
    for (int j = 0; j < shape[1]; ++j) {
      for (int k = 0; k < shape[2]; ++k) swapped.push_back(values[i * strides[0] + j * strides[1] + k * strides[2]]);
    }
  }
  values = std::move(swapped);
}

void PixelGrid::reverse_axis(int axis) {
  const int stride = std::array{shape[1] * shape[2], shape[2], 1}[axis];
  for (auto block = values.begin(); block != values.end(); block += stride * shape[axis]) {
    for (int low = 0, high = shape[axis] - 1; low < high; ++low, --high) {
      std::swap_ranges(block + low * stride, block + (low + 1) * stride, block + high * stride);
    }
  }
}

void PixelGrid::orient(int orientation) {
  if (orientation < 2 || orientation > 8) return;
  if (orientation > 4) swap_axes(1, 2);
  const int flips = (orientation - 1) % 4;
  if (flips == 1 || flips == 2) reverse_axis(2);
  if (flips >= 2) reverse_axis(1);
}

Raster to_raster(PixelGrid grid, const ReadRasterOptions& options, RasterOrigin origin) {
  const bool is_volume = grid.shape[0] > 1;
  const int first_axis = is_volume ? 0 : 1;
  if (options.transpose) grid.swap_axes(first_axis, 2);
  if (options.origin.value_or(origin) == RasterOrigin::top) grid.reverse_axis(first_axis);
  if (options.brightness) {
    for (double& value : grid.values) value /= grid.white;
  }

  const auto [layers, rows, columns] = grid.shape;
  Raster raster{.values = std::move(grid.values)};
  raster.box = options.box.value_or(Box{{}, {1.0 * columns, 1.0 * rows, is_volume ? layers : 0.0}});
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    const double side = raster.box.side(axis);
    if (side < 0 || !std::isfinite(side)) {
      throw InputError(message("the box from ", raster.box.lower, " to ", raster.box.upper,
                               " must have its lower corner first; use 'origin' to turn the rows over"));
    }
    if (side > 0) axes.push_back(axis);
  }
  if (is_volume && axes.size() < 3) {
    throw InputError(
        message("the array has three axes (", layers, " x ", rows, " x ", columns, "), so its box needs three too"));
  }
  if (axes.size() < 2) throw InputError("the box has no area");
  for (int k = 0; k < std::ssize(axes); ++k) raster.shape[axes[k]] = grid.shape[2 - k];
  return raster;
}

}  // namespace eikomesh::io
