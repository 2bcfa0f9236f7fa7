#pragma once

// The tags of GeoTIFF 1.1 and of GDAL, which libtiff reads without knowing them.

#include <tiffio.h>

#include "eikomesh/io/formats/pixel_grid.h"

namespace eikomesh::io {

inline constexpr std::uint32_t pixel_scale_tag = 33550;
inline constexpr std::uint32_t tie_point_tag = 33922;
inline constexpr std::uint32_t transformation_tag = 34264;
inline constexpr std::uint32_t geo_keys_tag = 34735;
inline constexpr std::uint32_t geo_numbers_tag = 34736;
inline constexpr std::uint32_t geo_text_tag = 34737;
inline constexpr std::uint32_t gdal_metadata_tag = 42112;
inline constexpr std::uint32_t gdal_nodata_tag = 42113;

/// The three tags that name a coordinate system.
struct GeoKeys {
  std::vector<std::uint16_t> keys{};
  std::vector<double> numbers{};
  std::string text{};

  /// Whether the tie point is a pixel's centre, not its corner.
  bool is_tied_at_centre() const;
  void tie_at_corner();
};

GeoKeys read_geo_keys(TIFF* tiff);

/// Sets the grid's nodata, and the scale and offset of a band.
void read_gdal_tags(TIFF* tiff, int band, PixelGrid& grid);

/// Sets the place of a grid whose shape is known.
void read_georeferencing(TIFF* tiff, PixelGrid& grid);

/// Those of a file in memory. In tiff.cpp.
GeoKeys parse_geo_keys(std::string_view data);

/// One band of doubles, with the first row in the north and NaN as nodata.
void print_geotiff(std::ostream& out, const Raster& raster, GeoKeys keys);

}  // namespace eikomesh::io
