#include "eikomesh/io/outline_file.h"

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/raster_file.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

Domain read_outline(const std::filesystem::path& path, const ReadOutlineOptions& options, Warnings* warnings) {
  const std::string extension = extension_of(path);
  const auto refuse = [&](std::string_view cause) { throw InputError(message(path.string(), ": ", cause)); };
  const bool is_geojson = extension.ends_with("json");
  if (options.feature.index() != 0 && !is_geojson) refuse("only GeoJSON has features; remove 'feature'");

  if (!io::is_among(extension, io::outline_extensions)) {
    if (file_kind(path) == FileKind::mesh) refuse("this is a mesh, not an outline; name it as the file of [mesh]");
    const double threshold = options.threshold.value_or(0.5);
    return {MaskShape{read_raster(path, {.box = options.box, .brightness = threshold <= 1}), threshold}};
  }
  if (options.box || options.threshold) refuse("'box' and 'threshold' are for mask images; remove them");

  const std::string text = read_text(path, max_text_bytes);
  const auto read_node_file = [&] {
    const char* const node_extension = path.extension() == ".POLY" ? ".NODE" : ".node";
    return read_text(std::filesystem::path(path).replace_extension(node_extension), max_text_bytes);
  };
  Warnings notes;
  Domain domain = io::naming_file(path, [&]() -> Domain {
    if (is_geojson) return {io::parse_geojson(text, options, &notes)};
    if (extension == ".wkt") return {io::parse_wkt(text)};
    return {io::parse_poly(text, read_node_file)};
  });
  io::pass_on(path, notes, warnings);
  return domain;
}

std::vector<std::string> read_feature_names(const std::filesystem::path& path) {
  const std::string text = read_text(path, max_text_bytes);
  return io::naming_file(path, [&] { return io::parse_feature_names(text); });
}

}  // namespace eikomesh
