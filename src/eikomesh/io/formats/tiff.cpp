// TIFF through libtiff. Grey, palette and RGB samples keep their full precision; other colour models go through 8-bit
// RGB.

#include <tiffio.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>
#include <nlohmann/json.hpp>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/formats/geotiff.h"
#include "eikomesh/io/formats/tiff_samples.h"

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

  GeoKeys geo_keys() const { return read_geo_keys(tiff_.get()); }

  PixelGrid read(const ReadRasterOptions& options, Warnings* warnings) {
    PixelGrid grid = read_page(options, warnings);
    const std::optional<int> announced = announced_layers(grid);
    const std::uint64_t first_byte = TIFFGetStrileOffset(tiff_.get(), 0);
    const bool is_plain = field(TIFFTAG_COMPRESSION) == COMPRESSION_NONE && field(TIFFTAG_SAMPLESPERPIXEL) == 1 &&
                          TIFFIsTiled(tiff_.get()) == 0;
    const Scalar type = is_plain ? tiff_sample_type(tiff_.get()) : Scalar{.size = 0};
    const int pages = read_other_pages(options, grid);
    if (pages == 1 && announced > 1 && type.size > 0) read_following_layers(*announced, first_byte, type, grid);
    if (announced.value_or(grid.shape[0]) != grid.shape[0])
      throw InputError(
          message("the stack should have ", *announced, " pages, but has ", grid.shape[0], "; the file is cut short"));
    if (grid.shape[0] == 1) return grid;
    grid.axes = 3;
    if (grid.place) warn(warnings, "the georeferencing of a stack of pages is not used; give 'box'");
    grid.place.reset();
    return grid;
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
    return tiff_field(tiff_.get(), tag, absent);
  }

  std::vector<double> channel(int number, double absent = 0) const {
    std::optional<std::vector<double>> values = tiff_channel(tiff_.get(), number, absent);
    check(values.has_value());
    return std::move(*values);
  }

  PixelGrid read_page(const ReadRasterOptions& options, Warnings* warnings) const {
    PixelGrid page;
    page.set_shape(1, field<std::uint32_t>(TIFFTAG_IMAGELENGTH), field<std::uint32_t>(TIFFTAG_IMAGEWIDTH));
    if (field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1)
      throw InputError("a TIFF with volumetric tiles is not read; save it as a stack of pages");
    const int colour = field(TIFFTAG_PHOTOMETRIC, std::uint16_t{PHOTOMETRIC_MINISBLACK});
    if (colour == PHOTOMETRIC_MINISBLACK || colour == PHOTOMETRIC_MINISWHITE || colour == PHOTOMETRIC_RGB ||
        colour == PHOTOMETRIC_PALETTE) {
      read_samples(colour, options, page, warnings);
    } else {
      chosen_band(options, 1, warnings);
      read_colours(page);
    }
    page.orient(field(TIFFTAG_ORIENTATION));
    read_georeferencing(tiff_.get(), page);
    return page;
  }

  void read_samples(int colour, const ReadRasterOptions& options, PixelGrid& page, Warnings* warnings) const {
    const int channels = field(TIFFTAG_SAMPLESPERPIXEL);
    std::uint16_t extras = 0;
    const std::uint16_t* kinds = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    const int last_kind = extras > 0 && channels > 1 ? kinds[extras - 1] : EXTRASAMPLE_UNSPECIFIED;
    const int bands = channels - (last_kind == EXTRASAMPLE_UNSPECIFIED ? 0 : 1);
    const bool takes_luma = colour == PHOTOMETRIC_RGB && bands >= 3 && options.band.index() == 0;
    const int band = takes_luma ? 0 : chosen_band(options, bands, warnings);
    const char kind = tiff_sample_type(tiff_.get()).kind;
    const int bits = field(TIFFTAG_BITSPERSAMPLE);
    if (kind != 'f') page.white = std::max(std::ldexp(1.0, kind == 'i' ? bits - 1 : bits) - 1, 1.0);
    read_gdal_tags(tiff_.get(), band, page);
    // The tag is text, and may have more digits than the pixels.
    if (page.nodata && kind == 'f' && bits == 32 && std::abs(*page.nodata) < 1.0001 * std::numeric_limits<float>::max())
      page.nodata = static_cast<float>(
          std::clamp<double>(*page.nodata, std::numeric_limits<float>::lowest(), std::numeric_limits<float>::max()));
    const double absent = page.nodata.value_or(0);
    if (takes_luma) {
      const std::array rgb{channel(0, absent), channel(1, absent), channel(2, absent)};
      for (std::size_t i = 0; i < page.size(); ++i) page.add_pixels(std::array{rgb[0][i], rgb[1][i], rgb[2][i]}, 3);
    } else {
      page.values = channel(band, absent);
    }
    // From here on the values change, and nodata is NaN.
    if (page.nodata) std::ranges::replace(page.values, *std::exchange(page.nodata, std::nan("")), std::nan(""));
    const double opaque = page.white;
    if (colour == PHOTOMETRIC_PALETTE && kind == 'u' && bits <= 16)
      apply_palette(bits, options.brightness, page, warnings);
    for (double& value : page.values)
      value = colour == PHOTOMETRIC_MINISWHITE && kind == 'u' ? page.white - value : value;
    // An associated alpha is in the values already.
    if (last_kind != EXTRASAMPLE_UNASSALPHA) return;
    const std::vector<double> alpha = channel(channels - 1);
    for (std::size_t i = 0; i < alpha.size(); ++i) page.values[i] *= alpha[i] / opaque;
  }

  /// A palette of greys is how some programs store a grey image. One of colours is there to show the stored numbers.
  void apply_palette(int bits, bool wants_brightness, PixelGrid& page, Warnings* warnings) const {
    std::array<const std::uint16_t*, 3> rgb{};
    check(TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, &rgb[0], &rgb[1], &rgb[2]) == 1);
    PixelGrid greys;
    bool is_grey = true;
    for (int entry = 0; entry < 1 << bits; ++entry) {
      is_grey = is_grey && rgb[0][entry] == rgb[1][entry] && rgb[0][entry] == rgb[2][entry];
      greys.add_pixels(std::array{1.0 * (rgb[0][entry] >> 8), 1.0 * (rgb[1][entry] >> 8), 1.0 * (rgb[2][entry] >> 8)},
                       3);
    }
    if (!wants_brightness) {
      if (!is_grey) return warn(warnings, "the stored numbers are used, not the colours of the file's palette");
      if (!std::ranges::all_of(page.values, [&](double value) {
            return std::isnan(value) || greys.values[static_cast<std::size_t>(value)] == value;
          }))
        warn(warnings, "the greys of the file's palette are used, not the stored numbers");
    }
    page.white = 255;
    for (double& value : page.values) value = std::isnan(value) ? value : greys.values[static_cast<std::size_t>(value)];
  }

  /// What ImageJ or tifffile has written into the description.
  std::optional<int> announced_layers(const PixelGrid& page) const {
    const char* text = nullptr;
    if (TIFFGetField(tiff_.get(), TIFFTAG_IMAGEDESCRIPTION, &text) != 1 || text == nullptr) return std::nullopt;
    const std::string_view description = text;
    const auto number_after = [&](std::string_view key) {
      const std::size_t start = description.find(key);
      int number = 1;
      if (start != std::string_view::npos)
        std::from_chars(&description[start] + key.size(), description.data() + description.size(), number);
      return number;
    };
    if (description.starts_with("ImageJ=")) {
      // tifffile calls the first of three axes channels, so any one of these is taken for z.
      const int channels = field(TIFFTAG_SAMPLESPERPIXEL) == 1 ? number_after("\nchannels=") : 1;
      const std::array lengths{channels, number_after("\nframes="), number_after("\nslices=")};
      if (std::ranges::count_if(lengths, [](int length) { return length > 1; }) > 1)
        throw InputError("the stack mixes channels or times with its slices; save one of them alone");
      return number_after("\nimages=");
    }
    const nlohmann::json notes =
        description.size() < 1000 ? nlohmann::json::parse(description, nullptr, false) : nlohmann::json();
    if (!notes.is_object() || !notes.contains("shape") || !notes["shape"].is_array()) return std::nullopt;
    double values = 1;
    for (const nlohmann::json& length : notes["shape"]) values *= length.is_number() ? length.get<double>() : 0;
    const std::optional<Index> layers =
        to_index(values / static_cast<double>(page.size()) / field(TIFFTAG_SAMPLESPERPIXEL));
    // A program that crops an image may leave its description.
    return layers > 1 && notes["shape"].size() > 2 ? layers : std::nullopt;
  }

  /// Appends them as layers, and applies a mask. Returns the number of pages.
  int read_other_pages(const ReadRasterOptions& options, PixelGrid& grid) const {
    while (TIFFLastDirectory(tiff_.get()) == 0) {
      if (TIFFReadDirectory(tiff_.get()) == 0)
        throw InputError(message("the file ends early or is damaged after ", grid.shape[0], " of its pages"));
      const auto kind = field<std::uint32_t>(TIFFTAG_SUBFILETYPE);
      if ((kind & FILETYPE_REDUCEDIMAGE) != 0) continue;
      if (std::cmp_not_equal(
              std::uint64_t{field<std::uint32_t>(TIFFTAG_IMAGELENGTH)} * field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
              grid.size() / grid.shape[0]))
        throw InputError("the file's pages differ in size; save one alone");
      if ((kind & FILETYPE_MASK) != 0) {
        const std::vector<double> mask = channel(0);
        for (std::size_t i = 0; i < mask.size(); ++i)
          grid.values[grid.size() - mask.size() + i] += mask[i] == 0 ? std::nan("") : 0;
        grid.nodata = std::nan("");
        continue;
      }
      const PixelGrid page = read_page(options, nullptr);
      if (page.shape[1] != grid.shape[1]) throw InputError("the file's pages differ in size; save one alone");
      grid.set_shape(grid.shape[0] + 1, grid.shape[1], grid.shape[2]);
      grid.values.insert(grid.values.end(), page.values.begin(), page.values.end());
    }
    return grid.shape[0];
  }

  /// A large stack has one directory, and the other layers' values follow the first one's.
  void read_following_layers(int layers, std::uint64_t first_byte, Scalar type, PixelGrid& grid) const {
    const std::size_t bytes = grid.size() * layers * type.size;
    if (first_byte > data_.size() || bytes > data_.size() - first_byte) return;
    grid.set_shape(layers, grid.shape[1], grid.shape[2]);
    type.big_endian = TIFFIsBigEndian(tiff_.get()) != 0;
    grid.values = type.decode_all(data_.substr(first_byte, bytes));
  }

  void read_colours(PixelGrid& grid) const {
    grid.check_fits_in(data_.size());
    // Unlike a vector, calloc touches memory only as data arrives.
    const std::unique_ptr<std::uint32_t, decltype(&std::free)> pixels(
        static_cast<std::uint32_t*>(std::calloc(grid.size(), sizeof(std::uint32_t))), std::free);
    if (!pixels) throw std::bad_alloc();
    check(TIFFReadRGBAImageOriented(tiff_.get(), grid.shape[2], grid.shape[1], pixels.get(), field(TIFFTAG_ORIENTATION),
                                    1) != 0);
    grid.white = 255;
    for (const std::uint32_t pixel : std::span(pixels.get(), grid.size())) {
      grid.add_pixels(std::array{1.0 * TIFFGetR(pixel), 1.0 * TIFFGetG(pixel), 1.0 * TIFFGetB(pixel)}, 3);
    }
  }

  std::string_view data_;
  std::size_t position_ = 0;
  std::array<char, 200> cause_{};
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

}  // namespace

PixelGrid parse_tiff(std::string_view data, const ReadRasterOptions& options, Warnings* warnings) {
  return TiffReader(data).read(options, warnings);
}

GeoKeys parse_geo_keys(std::string_view data) { return TiffReader(data).geo_keys(); }

}  // namespace eikomesh::io
