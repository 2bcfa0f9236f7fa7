// PNG through libpng, with the stored values as they are: no gamma is applied.

#include <png.h>

#include <algorithm>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/formats/jump_guard.h"

namespace eikomesh::io {

namespace {

class PngReader {
 public:
  explicit PngReader(std::string_view data) : data_(data) {
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, supply);
  }

  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  PixelGrid read(Warnings* warnings) {
    const std::size_t file_bytes = data_.size();
    // Only the chunks that make up the pixels are read.
    guard_.run([&] { png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1); });
    guard_.run([&] { png_read_info(png_, info_); });
    PixelGrid grid;
    grid.set_shape(1, png_get_image_height(png_, info_), png_get_image_width(png_, info_));
    grid.check_fits_in(file_bytes);
    const bool has_palette = png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE;
    grid.white = has_palette ? 255 : (1 << png_get_bit_depth(png_, info_)) - 1;
    if (has_palette && has_coloured_palette())
      warn(warnings,
           "the image has a palette, and the brightness of its colours is used; to use its stored numbers, save them "
           "without one");
    guard_.run([&] {
      has_palette ? png_set_palette_to_rgb(png_) : png_set_packing(png_);
      png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });

    // An interlaced image goes over its rows several times, so they are all kept; they are made as data arrives.
    std::vector<std::string> rows(grid.shape[1]);
    const int passes = png_get_interlace_type(png_, info_) == PNG_INTERLACE_NONE ? 1 : PNG_INTERLACE_ADAM7_PASSES;
    for (int pass = 0; pass < passes; ++pass) {
      for (std::string& row : rows) {
        row.resize(png_get_rowbytes(png_, info_));
        guard_.run([&] { png_read_row(png_, reinterpret_cast<png_bytep>(row.data()), nullptr); });
      }
    }
    const Scalar type{'u', png_get_bit_depth(png_, info_) / 8, true};
    grid.values.reserve(grid.size());
    for (const std::string& row : rows) grid.add_pixels(type.decode_all(row), png_get_channels(png_, info_));
    return grid;
  }

 private:
  bool has_coloured_palette() const {
    png_colorp colours = nullptr;
    int count = 0;
    png_get_PLTE(png_, info_, &colours, &count);
    return std::any_of(colours, colours + count,
                       [](const png_color& c) { return c.red != c.green || c.red != c.blue; });
  }

  static void supply(png_structp png, png_bytep bytes, std::size_t count) {
    std::string_view& data = static_cast<PngReader*>(png_get_io_ptr(png))->data_;
    if (count > data.size()) png_error(png, "the file ends early");
    std::copy_n(data.begin(), count, bytes);
    data.remove_prefix(count);
  }

  static void fail(png_structp png, const char* cause) { static_cast<JumpGuard*>(png_get_error_ptr(png))->jump(cause); }
  static void ignore(png_structp /*png*/, const char* /*warning*/) {}

  std::string_view data_;
  JumpGuard guard_;
  png_structp png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, &guard_, fail, ignore);
  png_infop info_ = png_create_info_struct(png_);
};

}  // namespace

PixelGrid parse_png(std::string_view data, Warnings* warnings) { return PngReader(data).read(warnings); }

}  // namespace eikomesh::io
