#include "eikomesh/io/raster_file.h"

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Images often have another format's extension, so their first bytes decide.
io::PixelGrid parse_image(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return io::parse_png(bytes);
  if (bytes.starts_with("\xFF\xD8")) return io::parse_jpeg(bytes);
  if (bytes.starts_with("II") || bytes.starts_with("MM")) return io::parse_tiff(bytes);
  if (bytes.starts_with("P5") || bytes.starts_with("P6")) return io::parse_pnm(bytes);
  if (const std::string text = io::decode_if_text(std::string(bytes)); text.starts_with('P'))
    return io::parse_pnm(text);
  throw InputError("this is not a PNG, JPEG, TIFF or PGM image; convert it to one");
}

}  // namespace

Raster read_raster(const std::filesystem::path& path, const ReadRasterOptions& options) {
  const std::string extension = extension_of(path);
  const bool is_image = io::is_among(extension, io::image_extensions);
  const bool is_table = io::is_among(extension, io::table_extensions);
  if (!is_image && !is_table && extension != ".npy") {
    throw InputError(message(path.string(), ": a raster file ends in one of .npy ", io::image_extensions, " ",
                             io::table_extensions, "; convert it, for instance with numpy.save"));
  }
  const std::string bytes = is_table ? read_text(path, max_text_bytes) : read_bytes(path);
  return io::naming_file(path, [&] {
    if (is_image) return io::to_raster(parse_image(bytes), options, RasterOrigin::top);
    return io::to_raster(is_table ? io::parse_csv_grid(bytes) : io::parse_npy(bytes), options, RasterOrigin::bottom);
  });
}

void write_npy(const std::filesystem::path& path, std::span<const double> values, std::span<const int> shape) {
  write_file(path, [&](std::ostream& out) { io::print_npy(out, values, shape); });
}

}  // namespace eikomesh
