#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>

#include "eikomesh/error.h"
#include "eikomesh/mesher/domain.h"

namespace eikomesh {

struct ReadOutlineOptions {
  /// GeoJSON and Shapefiles: one feature, by its index from 0 or by its name. By default, all polygons of the file.
  std::variant<std::monostate, int, std::string> feature{};
  /// Masks: what the pixels fill. By default the place that the file gives, or a unit square for each pixel.
  std::optional<Box> box{};
  /// Masks: brighter pixels are inside. Up to 1 it is a brightness, above that a pixel value. By default 0.5.
  std::optional<double> threshold{};
};

/// Reads Polygons from .geojson, .json, .wkt or .shp, a SegmentShape from .poly, and a MaskShape from any raster file
/// or a ROS map's .yaml. The domain has no curves. Throws InputError for an option that does not apply to the file.
Domain read_outline(const std::filesystem::path& path, const ReadOutlineOptions& options = {},
                    Warnings* warnings = nullptr);

/// The name of each feature of a GeoJSON file or a Shapefile; empty where it has none.
std::vector<std::string> read_feature_names(const std::filesystem::path& path);

}  // namespace eikomesh
