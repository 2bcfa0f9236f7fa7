#include "eikomesh/io/formats/pixel_grid.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/io/detail/text.h"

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

void PixelGrid::set_place(const Point& corner, const Point& steps) {
  Box box{corner, corner};
  for (int axis = 0; axis < 3; ++axis) {
    (steps[axis] < 0 ? box.lower : box.upper)[axis] += steps[axis] * shape[2 - axis];
    if (!std::isfinite(box.side(axis)) || (box.side(axis) == 0 && shape[2 - axis] > 1))
      throw InputError(
          message("the file puts its pixels at ", corner, " with the size ", steps, ", which is no place"));
  }
  place = box;
  // The first axis keeps its order, which the reader of the file may want to know.
  const int first = shape[0] > 1 ? 2 : 1;
  origin = steps[first] < 0 ? RasterOrigin::top : RasterOrigin::bottom;
  for (int axis = 0; axis < first; ++axis) {
    if (steps[axis] < 0) reverse_axis(2 - axis);
  }
}

int chosen_band(const ReadRasterOptions& options, int count, Warnings* warnings) {
  if (const auto* name = std::get_if<std::string>(&options.band))
    throw InputError(message("its bands have no names, such as ", excerpt(*name), "; give 'band' as a number from 1"));
  const int* number = std::get_if<int>(&options.band);
  if (number != nullptr && (*number < 1 || *number > count))
    throw InputError(message("there is no band ", *number, "; the file has ", count, ", which count from 1"));
  if (number == nullptr && count > 1)
    warn(warnings, message("the file has ", count, " bands, of which the first is used; set 'band' to choose one"));
  return number == nullptr ? 0 : *number - 1;
}

int chosen_band(const ReadRasterOptions& options, std::span<const std::string> names, Warnings* warnings) {
  const auto* name = std::get_if<std::string>(&options.band);
  if (std::holds_alternative<int>(options.band)) return chosen_band(options, static_cast<int>(names.size()), warnings);
  const auto found = name == nullptr ? names.begin() : std::ranges::find(names, *name);
  std::string listed;
  for (const std::string& other : names)
    listed += listed.size() > 200 ? "" : (listed.empty() ? "" : ", ") + excerpt(other);
  if (found == names.end()) throw InputError(message("there is no band ", excerpt(*name), "; the arrays are ", listed));
  if (name == nullptr && names.size() > 1)
    warn(warnings, message("the first of the arrays ", listed, " is used; set 'band' to choose one"));
  return static_cast<int>(found - names.begin());
}

}  // namespace eikomesh::io
