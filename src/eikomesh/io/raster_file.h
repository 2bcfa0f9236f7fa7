#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "eikomesh/error.h"
#include "eikomesh/medium/raster.h"

namespace eikomesh {

inline constexpr int max_pixels = 1 << 28;

/// Where the first row of a file lies.
enum class RasterOrigin { top, bottom };

struct ReadRasterOptions {
  /// What the pixels fill. Rows and columns span the box's two axes of some extent, so a box in the x-z plane works.
  /// By default the place that the file gives, or else `domain`, or else a unit square for each pixel.
  std::optional<Box> box{};
  /// By default what the file says, or else top for images and SEG-Y, and bottom for arrays. `bottom` keeps any file's
  /// own row order.
  std::optional<RasterOrigin> origin{};
  /// The file's first index is x. It is applied before `origin`.
  bool transpose = false;
  /// Scales whole-number pixels of an image, and unsigned 8- and 16-bit arrays, so that white is 1.
  bool brightness = false;
  /// What the raster must cover. It is stretched over this if the file gives no place, or with a warning if that place
  /// does not cover it.
  std::optional<Box> domain{};
  /// Of a file with several bands or arrays: its number from 1, or its name. By default the first, with a warning.
  std::variant<std::monostate, int, std::string> band{};
  /// A value is scale times what is stored, plus offset. Either one replaces both of the file's own.
  std::optional<double> scale{};
  std::optional<double> offset{};
  /// The value of pixels that the file marks as having none. By default NaN.
  std::optional<double> nodata{};
  bool expects_nodata = false;  ///< Otherwise such pixels get a warning.
  /// Whether a table's first row, and its first column, are labels. By default their look decides.
  std::optional<bool> header{};
  std::optional<bool> index{};
};

/// Reads any of the rasters of docs/file-formats.md. Arrays are indexed [y, x] or [z, y, x]. Colours become their luma.
Raster read_raster(const std::filesystem::path& path, const ReadRasterOptions& options = {},
                   Warnings* warnings = nullptr);

struct WriteRasterOptions {
  /// For .npy: the layout that reading with these two would undo.
  RasterOrigin origin = RasterOrigin::bottom;
  bool transpose = false;
  /// For .tif: a file whose coordinate system is copied, if it is a GeoTIFF.
  std::filesystem::path like{};
};

/// Writes .npy, .vti with the cell array u, or .tif as a GeoTIFF. Values that are not finite are NaN in the last two.
/// Throws InputError for another extension, and for a GeoTIFF of a raster that is not in the x-y plane.
void write_raster(const std::filesystem::path& path, Raster raster, const WriteRasterOptions& options = {});

/// Writes doubles in C order: the last index of `shape` runs fastest.
void write_npy(const std::filesystem::path& path, std::span<const double> values, std::span<const int> shape);

}  // namespace eikomesh
