#include "eikomesh/io/outline_file.h"

#include <algorithm>

#include "eikomesh/io/detail/companions.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

MaskShape read_mask(const std::filesystem::path& path, const ReadOutlineOptions& options, Warnings* warnings) {
  const double threshold = options.threshold.value_or(0.5);
  // Pixels without a value are outside.
  const ReadRasterOptions reading{.box = options.box,
                                  .brightness = threshold <= 1,
                                  .nodata = std::min(threshold - 0.5, 0.0),
                                  .expects_nodata = true};
  MaskShape mask{read_raster(path, reading, warnings), threshold};
  if (options.threshold || std::ranges::any_of(mask.raster.values, [&](double value) { return value > threshold; }))
    return mask;
  ReadRasterOptions as_stored = reading;
  as_stored.brightness = false;
  mask.raster = read_raster(path, as_stored);
  if (std::ranges::all_of(mask.raster.values, [](double value) { return value == 0 || value == 1; })) return mask;
  throw InputError(message(path.string(), ": no pixel is brighter than half of white, and the largest value is ",
                           std::ranges::max(mask.raster.values), "; set 'threshold'"));
}

MaskShape read_ros_map(const std::filesystem::path& path) {
  const std::string text = read_text(path, max_map_bytes);
  return io::naming_file(path, [&] {
    const io::RosMap map = io::parse_ros_map(text);
    return MaskShape{io::free_cells(map, read_raster(io::named_file(path, map.image), {.brightness = true}))};
  });
}

/// A name that is not found may have been decoded wrongly.
Polygons read_geojson(std::string_view text, const ReadOutlineOptions& options, const Warnings& of_encoding,
                      Warnings* warnings) {
  try {
    return io::parse_geojson(text, options, warnings);
  } catch (const InputError& error) {
    if (of_encoding.empty() || !std::holds_alternative<std::string>(options.feature)) throw;
    throw InputError(message(error.what(),
                             ". The file is not UTF-8 and was read as Windows-1252, which may garble its names; save "
                             "it as UTF-8, or give the feature's index"));
  }
}

}  // namespace

Domain read_outline(const std::filesystem::path& path, const ReadOutlineOptions& options, Warnings* warnings) {
  const std::string extension = extension_of(path);
  const auto refuse = [&](std::string_view cause) { throw InputError(message(path.string(), ": ", cause)); };
  const bool is_geojson = extension.ends_with("json");
  if (options.feature.index() != 0 && !is_geojson && extension != ".shp")
    refuse("only GeoJSON and Shapefiles have features; remove 'feature'");
  if (!io::is_among(extension, io::outline_extensions)) {
    if (file_kind(path) == FileKind::mesh && extension != ".vti")
      refuse("this is a mesh, not an outline; name it as the file of [mesh]");
    return {read_mask(path, options, warnings)};
  }
  if (options.box || options.threshold) refuse("'box' and 'threshold' are for mask images; remove them");
  if (io::is_among(extension, ".yaml .yml")) return {read_ros_map(path)};
  if (extension == ".shp") return {io::naming_file(path, [&] { return io::read_shapefile(path, options); })};

  Warnings of_encoding;
  const std::string text = read_text(path, max_text_bytes, &of_encoding);
  const auto read_node_file = [&] { return read_text(io::sibling_file(path, ".node"), max_text_bytes); };
  Warnings notes;
  Domain domain = io::naming_file(path, [&]() -> Domain {
    if (is_geojson) return {read_geojson(text, options, of_encoding, &notes)};
    if (extension == ".wkt") return {io::parse_wkt(text, &notes)};
    return {io::parse_poly(text, read_node_file)};
  });
  io::pass_on(path, notes, warnings);
  return domain;
}

std::vector<std::string> read_feature_names(const std::filesystem::path& path) {
  if (extension_of(path) == ".shp") return io::naming_file(path, [&] { return io::read_shape_names(path); });
  const std::string text = read_text(path, max_text_bytes);
  return io::naming_file(path, [&] { return io::parse_feature_names(text); });
}

}  // namespace eikomesh
