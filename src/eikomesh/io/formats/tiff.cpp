// TIFF through libtiff. Grey and RGB samples keep their full precision; other colour models go through 8-bit RGB.

#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

class TiffReader {
 public:
  explicit TiffReader(std::string_view data) : data_(data) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note, &cause_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note, nullptr);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(largest_buffer + data.size()));
    const auto close = [](thandle_t) { return 0; };
    const auto size = [](thandle_t self) -> toff_t { return static_cast<TiffReader*>(self)->data_.size(); };
    tiff_.reset(
        TIFFClientOpenExt("TIFF", "rm", this, supply, supply, seek, close, size, nullptr, nullptr, options.get()));
    check(tiff_ != nullptr);
  }

  PixelGrid read() {
    grid_.set_shape(1, field<std::uint32_t>(TIFFTAG_IMAGELENGTH), field<std::uint32_t>(TIFFTAG_IMAGEWIDTH));
    const int colour = field(TIFFTAG_PHOTOMETRIC, std::uint16_t{PHOTOMETRIC_MINISBLACK});
    const int bits = field(TIFFTAG_BITSPERSAMPLE);
    channels_ = field(TIFFTAG_SAMPLESPERPIXEL);
    const bool interleaved = channels_ == 1 || field(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG;
    const bool grey = colour == PHOTOMETRIC_MINISBLACK || colour == PHOTOMETRIC_MINISWHITE;
    if (grey && channels_ > 2) throw InputError(message("the image has ", channels_, " bands; save one of them alone"));
    if ((grey || colour == PHOTOMETRIC_RGB) && interleaved && channels_ <= 4 && bits >= 8 && bits <= 64 &&
        std::has_single_bit(static_cast<unsigned>(bits))) {
      read_samples(bits, colour == PHOTOMETRIC_MINISWHITE);
    } else {
      read_colours();
    }
    grid_.orient(field(TIFFTAG_ORIENTATION));
    while (TIFFReadDirectory(tiff_.get()) != 0) {
      if ((field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) {
        throw InputError("the file has several pages; save one alone, or the stack as .npy");
      }
    }
    return std::move(grid_);
  }

 private:
  static constexpr std::size_t largest_buffer = std::size_t{1} << 28;

  /// Keeps the first error. Returning 1 keeps libtiff from printing it.
  static int note(TIFF* /*tiff*/, void* cause, const char* /*module*/, const char* format, va_list arguments) {
    auto* const text = static_cast<std::array<char, 200>*>(cause);
    if (text != nullptr && text->front() == '\0') std::vsnprintf(text->data(), text->size(), format, arguments);
    return 1;
  }

  static tmsize_t supply(thandle_t handle, void* bytes, tmsize_t count) {
    auto& self = *static_cast<TiffReader*>(handle);
    if (self.position_ >= self.data_.size()) return 0;
    const std::size_t copied = self.data_.copy(static_cast<char*>(bytes), count, self.position_);
    self.position_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    auto& self = *static_cast<TiffReader*>(handle);
    return self.position_ = offset + (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self.position_ : self.data_.size());
  }

  void check(bool fine) const {
    if (!fine) throw InputError(message("the image is damaged or of a kind that is not read (", cause_.data(), ")"));
  }

  template <typename Value = std::uint16_t>
  Value field(std::uint32_t tag, Value absent = 0) const {
    TIFFGetFieldDefaulted(tiff_.get(), tag, &absent);
    return absent;
  }

  static std::string buffer(std::uint64_t size) {
    if (size == 0 || size > largest_buffer) throw InputError("a row or a tile of the image is empty or over 256 MiB");
    std::string bytes(size, '\0');
    return bytes;
  }

  void read_samples(int bits, bool inverted) {
    const int format = field(TIFFTAG_SAMPLEFORMAT);
    const char kind = format == SAMPLEFORMAT_IEEEFP ? 'f' : format == SAMPLEFORMAT_INT ? 'i' : 'u';
    if (format > SAMPLEFORMAT_VOID || (kind == 'f' && bits == 8))
      throw InputError("the image's samples are not real numbers");
    const Scalar type{kind, bits / 8, std::endian::native == std::endian::big};
    if (kind != 'f') grid_.white = std::ldexp(1.0, kind == 'i' ? bits - 1 : bits) - 1;
    TIFFIsTiled(tiff_.get()) != 0 ? read_tiles(type) : read_rows(type);
    if (!inverted || kind != 'u') return;
    for (double& value : grid_.values) value = grid_.white - value;
  }

  void read_rows(const Scalar& type) {
    std::string row = buffer(TIFFScanlineSize64(tiff_.get()));
    for (int y = 0; y < grid_.shape[1]; ++y) {
      check(TIFFReadScanline(tiff_.get(), row.data(), y) == 1);
      grid_.add_pixels(type.decode_all(row), channels_);
    }
  }

  void read_tiles(const Scalar& type) {
    const std::size_t width = field<std::uint32_t>(TIFFTAG_TILEWIDTH);
    const std::size_t height = field<std::uint32_t>(TIFFTAG_TILELENGTH);
    const std::size_t rows = grid_.shape[1];
    const std::size_t columns = grid_.shape[2];
    const std::size_t pixel_bytes = channels_ * type.size;
    std::string tile = buffer(TIFFTileSize64(tiff_.get()));
    for (std::size_t y = 0; y < rows; y += height) {
      std::vector<std::string> band;
      for (std::size_t x = 0; x < columns; x += width) {
        check(TIFFReadTile(tiff_.get(), tile.data(), x, y, 0, 0) == std::ssize(tile));
        band.resize(std::min(height, rows - y));
        for (std::size_t k = 0; k < band.size(); ++k) {
          band[k].append(tile, k * width * pixel_bytes, std::min(width, columns - x) * pixel_bytes);
        }
      }
      for (const std::string& row : band) grid_.add_pixels(type.decode_all(row), channels_);
    }
  }

  void read_colours() {
    grid_.check_fits_in(data_.size());
    // Unlike a vector, calloc touches memory only as data arrives.
    const std::unique_ptr<std::uint32_t, decltype(&std::free)> pixels(
        static_cast<std::uint32_t*>(std::calloc(grid_.size(), sizeof(std::uint32_t))), std::free);
    if (!pixels) throw std::bad_alloc();
    check(TIFFReadRGBAImageOriented(tiff_.get(), grid_.shape[2], grid_.shape[1], pixels.get(),
                                    field(TIFFTAG_ORIENTATION), 1) != 0);
    grid_.white = 255;
    for (const std::uint32_t pixel : std::span(pixels.get(), grid_.size())) {
      grid_.add_pixels(std::array{1.0 * TIFFGetR(pixel), 1.0 * TIFFGetG(pixel), 1.0 * TIFFGetB(pixel)}, 3);
    }
  }

  std::string_view data_;
  std::size_t position_ = 0;
  std::array<char, 200> cause_{};
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
  std::size_t channels_ = 1;
  PixelGrid grid_;
};

}  // namespace

PixelGrid parse_tiff(std::string_view data) { return TiffReader(data).read(); }

}  // namespace eikomesh::io
