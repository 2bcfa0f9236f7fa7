#include "eikomesh/io/raster_file.h"

#include "eikomesh/io/detail/companions.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/formats/geotiff.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Images often have another format's extension, so their first bytes decide.
io::PixelGrid parse_image(std::string_view bytes, const ReadRasterOptions& options, Warnings* warnings) {
  if (bytes.starts_with("II") || bytes.starts_with("MM")) return io::parse_tiff(bytes, options, warnings);
  io::chosen_band(options, 1, warnings);
  if (bytes.starts_with("\x89PNG")) return io::parse_png(bytes, options.brightness ? nullptr : warnings);
  if (bytes.starts_with("\xFF\xD8")) return io::parse_jpeg(bytes);
  if (bytes.starts_with("P5") || bytes.starts_with("P6")) return io::parse_pnm(bytes);
  if (const std::string text = io::decode_if_text(std::string(bytes)); text.starts_with('P'))
    return io::parse_pnm(text);
  throw InputError("this is not a PNG, JPEG, TIFF or PGM image; convert it to one");
}

io::PixelGrid parse_pixels(const std::filesystem::path& path, std::string bytes, const ReadRasterOptions& options,
                           Warnings* warnings) {
  const std::string extension = io::format_of(path);
  if (io::is_among(extension, io::image_extensions)) return parse_image(bytes, options, warnings);
  if (io::is_among(extension, ".nii .nii.gz")) return io::parse_nifti(bytes, options, warnings);
  if (io::is_among(extension, ".vti .vtk"))
    return io::vtk_pixels(io::read_vtk(path, std::move(bytes), warnings), options, warnings);
  io::chosen_band(options, 1, warnings);
  if (extension == ".npy") return io::parse_npy(bytes);
  if (io::is_among(extension, ".segy .sgy")) return io::read_segy(path);
  const std::string text = io::decode_text(std::move(bytes));
  // GDAL also writes the ESRI grid as .txt.
  const bool is_esri = extension == ".asc" || io::lower_case(io::trimmed(text.substr(0, 20))).starts_with("ncols");
  return is_esri ? io::parse_esri_grid(text) : io::parse_csv_grid(text, options, warnings);
}

void write_as_array(const std::filesystem::path& path, Raster raster, const WriteRasterOptions& options) {
  std::vector<int> lengths;
  for (int axis = 2; axis >= 0; --axis) {
    if (raster.box.side(axis) > 0) lengths.push_back(raster.shape[axis]);
  }
  const std::size_t axes = lengths.size();
  io::PixelGrid grid{.values = std::move(raster.values)};
  std::ranges::copy(lengths, grid.shape.end() - static_cast<std::ptrdiff_t>(axes));
  if (options.origin == RasterOrigin::top) grid.reverse_axis(grid.shape[0] > 1 ? 0 : 1);
  if (options.transpose) grid.swap_axes(axes == 3 ? 0 : 1, 2);
  write_npy(path, grid.values, std::span(grid.shape).last(axes));
}

}  // namespace

Raster read_raster(const std::filesystem::path& path, const ReadRasterOptions& options, Warnings* warnings) {
  const std::string extension = io::format_of(path);
  const bool is_table = io::is_among(extension, io::table_extensions);
  if (!is_table && !io::is_among(extension, io::image_extensions) && !io::is_among(extension, io::array_extensions) &&
      !io::is_among(extension, ".vti .vtk")) {
    throw InputError(message(path.string(), ": a raster file ends in one of ", io::array_extensions, " .vti .vtk ",
                             io::image_extensions, " ", io::table_extensions,
                             "; convert it, for instance with numpy.save"));
  }
  if (!is_table && (options.header || options.index))
    throw InputError(path.string() + ": 'header' and 'index' are for tables; remove them");
  // segyio reads its file itself.
  std::string bytes =
      io::is_among(extension, ".segy .sgy") ? "" : read_bytes(path, is_table ? max_text_bytes : max_file_bytes);
  Warnings notes;
  Raster raster = io::naming_file(
      path, [&] { return io::to_raster(parse_pixels(path, std::move(bytes), options, &notes), options, &notes); });
  io::pass_on(path, notes, warnings);
  return raster;
}

void write_raster(const std::filesystem::path& path, Raster raster, const WriteRasterOptions& options) {
  const std::string extension = extension_of(path);
  if (std::ranges::min(raster.shape) < 1 ||
      raster.values.size() != std::size_t{1} * raster.shape[0] * raster.shape[1] * raster.shape[2])
    throw InputError(path.string() + ": the raster's values do not match its shape");
  if (extension == ".npy") return write_as_array(path, std::move(raster), options);
  std::ranges::replace_if(
      raster.values, [](double value) { return std::isinf(value); }, std::nan(""));
  if (extension == ".vti") return write_file(path, [&](std::ostream& out) { io::print_vtk_image(out, raster); });
  if (!io::is_among(extension, ".tif .tiff"))
    throw InputError(path.string() + ": a grid is written as .npy, .vti or .tif; change the extension");
  if (raster.shape[2] > 1 || !(raster.box.side(0) > 0 && raster.box.side(1) > 0))
    throw InputError(path.string() + ": a GeoTIFF is a map in the x-y plane; write this grid as .vti or .npy");
  const bool has_model = io::is_among(extension_of(options.like), ".tif .tiff");
  const std::string model = has_model ? read_bytes(options.like) : "";
  const io::GeoKeys keys =
      model.starts_with("II") || model.starts_with("MM") ? io::parse_geo_keys(model) : io::GeoKeys{};
  write_file(path, [&](std::ostream& out) { io::print_geotiff(out, raster, keys); });
}

void write_npy(const std::filesystem::path& path, std::span<const double> values, std::span<const int> shape) {
  write_file(path, [&](std::ostream& out) { io::print_npy(out, values, shape); });
}

}  // namespace eikomesh
