#pragma once

#include <filesystem>
#include <optional>
#include <span>

#include "eikomesh/medium/raster.h"

namespace eikomesh {

inline constexpr int max_pixels = 1 << 28;

/// Where the first row of a file lies.
enum class RasterOrigin { top, bottom };

struct ReadRasterOptions {
  /// What the pixels fill. Rows and columns span the box's two axes of some extent, so a box in the x-z plane works.
  /// By default each pixel is a unit square, from the origin on.
  std::optional<Box> box{};
  /// By default top for images, and bottom for .npy and .csv. `bottom` keeps any file's own row order.
  std::optional<RasterOrigin> origin{};
  /// The file's first index is x. It is applied before `origin`.
  bool transpose = false;
  /// Scales whole-number pixels of an image, and unsigned 8- and 16-bit arrays, so that white is 1.
  bool brightness = false;
};

/// Reads .npy, .csv, .png, .pgm, .ppm, .tif or .jpg. Arrays are indexed [y, x] or [z, y, x]. Colours become their luma.
Raster read_raster(const std::filesystem::path& path, const ReadRasterOptions& options = {});

/// Writes doubles in C order: the last index of `shape` runs fastest.
void write_npy(const std::filesystem::path& path, std::span<const double> values, std::span<const int> shape);

}  // namespace eikomesh
