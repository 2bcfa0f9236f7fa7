#include "eikomesh/io/formats/tiff_samples.h"

#include <bit>

namespace eikomesh::io {
namespace {

class ChannelReader {
 public:
  ChannelReader(TIFF* tiff, int channel, double absent)
      : tiff_(tiff),
        absent_(absent),
        type_(tiff_sample_type(tiff)),
        bits_(tiff_field(tiff, TIFFTAG_BITSPERSAMPLE)),
        rows_(tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH)),
        columns_(tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH)) {
    const bool is_interleaved = tiff_field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG;
    stride_ = is_interleaved ? tiff_field(tiff, TIFFTAG_SAMPLESPERPIXEL) : 1;
    first_ = is_interleaved ? channel : 0;
    plane_ = is_interleaved ? 0 : channel;
  }

  std::optional<std::vector<double>> read() {
    const bool is_whole = TIFFIsTiled(tiff_) != 0 ? read_tiles() : read_strips();
    return is_whole ? std::optional(std::move(values_)) : std::nullopt;
  }

 private:
  static std::string buffer(std::uint64_t size) {
    if (size == 0 || size > std::size_t{1} << 28)
      throw InputError("a row or a tile of the image is empty or over 256 MiB");
    std::string bytes(size, '\0');
    return bytes;
  }

  /// A block whose entry is missing from the table is damage, not a hole.
  bool is_left_out(std::uint32_t block) const {
    int failed = 0;
    const bool is_empty = TIFFGetStrileByteCountWithErr(tiff_, block, &failed) == 0;
    return is_empty && failed == 0 && TIFFGetStrileOffset(tiff_, block) == 0;
  }

  double sample(std::string_view row, std::size_t pixel) const {
    const std::size_t number = pixel * stride_ + first_;
    if ((number + 1) * bits_ > 8 * row.size())
      throw InputError("the image is damaged: a row is shorter than its pixels");
    if (type_.size > 0) return type_.decode(&row[number * type_.size]);
    // Odd sizes are packed with the most significant bit first.
    std::uint64_t value = 0;
    for (std::size_t bit = number * bits_; bit < (number + 1) * bits_; ++bit)
      value = value << 1 | (static_cast<unsigned char>(row[bit / 8]) >> (7 - bit % 8) & 1);
    const bool is_negative = type_.kind == 'i' && value >> (bits_ - 1) != 0;
    return static_cast<double>(value) - (is_negative ? std::ldexp(1.0, static_cast<int>(bits_)) : 0);
  }

  bool read_strips() {
    std::string row = buffer(TIFFScanlineSize64(tiff_));
    for (std::uint32_t y = 0; y < rows_; ++y) {
      const bool is_absent = is_left_out(TIFFComputeStrip(tiff_, y, plane_));
      if (!is_absent && TIFFReadScanline(tiff_, row.data(), y, plane_) != 1) return false;
      for (std::size_t x = 0; x < columns_; ++x) values_.push_back(is_absent ? absent_ : sample(row, x));
    }
    return true;
  }

  bool read_tiles() {
    const std::size_t width = tiff_field<std::uint32_t>(tiff_, TIFFTAG_TILEWIDTH);
    const std::size_t height = tiff_field<std::uint32_t>(tiff_, TIFFTAG_TILELENGTH);
    const std::size_t row_bytes = TIFFTileRowSize64(tiff_);
    std::string tile = buffer(TIFFTileSize64(tiff_));
    for (std::size_t y = 0; y < rows_; y += height) {
      // Memory grows only as data arrives.
      std::vector<std::vector<double>> band;
      for (std::size_t x = 0; x < columns_; x += width) {
        const bool is_absent = is_left_out(TIFFComputeTile(tiff_, x, y, 0, plane_));
        if (!is_absent && TIFFReadTile(tiff_, tile.data(), x, y, 0, plane_) != std::ssize(tile)) return false;
        band.resize(std::min(height, rows_ - y));
        for (std::size_t k = 0; k < band.size(); ++k) {
          const std::string_view row = std::string_view(tile).substr(k * row_bytes, row_bytes);
          for (std::size_t i = 0; i < std::min(width, columns_ - x); ++i)
            band[k].push_back(is_absent ? absent_ : sample(row, i));
        }
      }
      for (const std::vector<double>& row : band) values_.insert(values_.end(), row.begin(), row.end());
    }
    return true;
  }

  TIFF* tiff_;
  double absent_;
  Scalar type_;
  std::size_t bits_;
  std::size_t rows_;
  std::size_t columns_;
  std::size_t stride_;
  std::size_t first_;
  std::uint16_t plane_;
  std::vector<double> values_;
};

}  // namespace

Scalar tiff_sample_type(TIFF* tiff) {
  const int bits = tiff_field(tiff, TIFFTAG_BITSPERSAMPLE);
  const int format = tiff_field(tiff, TIFFTAG_SAMPLEFORMAT);
  const char kind = format == SAMPLEFORMAT_IEEEFP ? 'f' : format == SAMPLEFORMAT_INT ? 'i' : 'u';
  if (format > SAMPLEFORMAT_VOID) throw InputError("the image's samples are not real numbers");
  const bool is_swapped = bits == 8 || bits == 16 || bits == 24 || bits == 32 || bits == 64;
  if (bits < 1 || (bits > 32 && bits != 64) || (kind == 'f' && bits != 16 && bits != 32 && bits != 64))
    throw InputError(
        message(kind == 'f' ? "floats" : "integers", " of ", bits, " bits are not read; save them with 32"));
  return {kind, is_swapped ? bits / 8 : 0, std::endian::native == std::endian::big};
}

std::optional<std::vector<double>> tiff_channel(TIFF* tiff, int channel, double absent) {
  return ChannelReader(tiff, channel, absent).read();
}

}  // namespace eikomesh::io
