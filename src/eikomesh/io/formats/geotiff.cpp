#include "eikomesh/io/formats/geotiff.h"

#include <cstring>
#include <sstream>
#include <tiffio.hxx>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/detail/xml.h"

namespace eikomesh::io {
namespace {

constexpr std::uint16_t raster_type_key = 1025;
constexpr std::uint16_t pixel_is_area = 1;
constexpr std::uint16_t pixel_is_point = 2;

/// Empty if the tag is absent or of another type.
template <typename Value>
std::vector<Value> unknown_tag(TIFF* tiff, std::uint32_t tag, TIFFDataType type) {
  const TIFFField* field = TIFFFindField(tiff, tag, type);
  const Value* values = nullptr;
  if (field == nullptr) return {};
  // Newer versions of libtiff know some of them, and count in other ways.
  if (TIFFFieldPassCount(field) == 0) {
    const char* text = nullptr;
    if (type != TIFF_ASCII || TIFFGetField(tiff, tag, &text) != 1) return {};
    return {text, text + std::strlen(text)};
  }
  std::uint32_t count = 0;
  std::uint16_t short_count = 0;
  const int found = TIFFFieldReadCount(field) == TIFF_VARIABLE2 ? TIFFGetField(tiff, tag, &count, &values)
                                                                : TIFFGetField(tiff, tag, &short_count, &values);
  return found == 1 && values != nullptr ? std::vector(values, values + count + short_count) : std::vector<Value>{};
}

std::string unknown_text(TIFF* tiff, std::uint32_t tag) {
  const std::vector<char> text = unknown_tag<char>(tiff, tag, TIFF_ASCII);
  return {text.begin(), std::ranges::find(text, '\0')};
}

/// The place of the raster type's value among the keys, or 0. Each key has four numbers, after a header of four.
std::size_t raster_type_place(std::span<const std::uint16_t> keys) {
  for (std::size_t first = 4; first + 3 < keys.size(); first += 4) {
    if (keys[first] == raster_type_key) return first + 3;
  }
  return 0;
}

double tag_number(std::string_view text, std::string_view name) {
  const std::optional<double> number = to_number(trimmed(text));
  if (!number) throw InputError(message("the file's ", name, " is ", excerpt(text), ", which is not a number"));
  return *number;
}

}  // namespace

bool GeoKeys::is_tied_at_centre() const {
  return raster_type_place(keys) > 0 && keys[raster_type_place(keys)] == pixel_is_point;
}

void GeoKeys::tie_at_corner() {
  if (is_tied_at_centre()) keys[raster_type_place(keys)] = pixel_is_area;
}

GeoKeys read_geo_keys(TIFF* tiff) {
  return {unknown_tag<std::uint16_t>(tiff, geo_keys_tag, TIFF_SHORT),
          unknown_tag<double>(tiff, geo_numbers_tag, TIFF_DOUBLE), unknown_text(tiff, geo_text_tag)};
}

void read_gdal_tags(TIFF* tiff, int band, PixelGrid& grid) {
  if (const std::string nodata = unknown_text(tiff, gdal_nodata_tag); !nodata.empty())
    grid.nodata = tag_number(nodata, "nodata");
  const std::string metadata = to_utf8(unknown_text(tiff, gdal_metadata_tag));
  if (metadata.empty()) return;
  std::string_view rest;
  const XmlElement root = naming_file("its GDAL metadata", [&] { return parse_xml(metadata, "", rest); });
  for (const XmlElement& item : root.children) {
    if (to_number(item.attribute("sample")) != band) continue;
    if (item.attribute("role") == "scale") grid.scale = tag_number(item.text, "scale");
    if (item.attribute("role") == "offset") grid.offset = tag_number(item.text, "offset");
  }
}

void read_georeferencing(TIFF* tiff, PixelGrid& grid) {
  const auto matrix = unknown_tag<double>(tiff, transformation_tag, TIFF_DOUBLE);
  const auto ties = unknown_tag<double>(tiff, tie_point_tag, TIFF_DOUBLE);
  const auto scale = unknown_tag<double>(tiff, pixel_scale_tag, TIFF_DOUBLE);
  Point corner{};
  Point steps{};
  if (matrix.size() == 16 && matrix[1] == 0 && matrix[4] == 0) {
    corner = {matrix[3], matrix[7]};
    steps = {matrix[0], matrix[5]};
  } else if (matrix.empty() && ties.size() >= 6 && scale.size() >= 2) {
    steps = {scale[0], -scale[1]};
    corner = {ties[3] - ties[0] * steps[0], ties[4] - ties[1] * steps[1]};
  } else {
    // Tie points alone are control points of a warp.
    grid.is_turned = !matrix.empty() || !ties.empty();
    return;
  }
  for (int axis = 0; axis < 2 && read_geo_keys(tiff).is_tied_at_centre(); ++axis) corner[axis] -= steps[axis] / 2;
  grid.set_place(corner, steps);
}

void print_geotiff(std::ostream& out, const Raster& raster, GeoKeys keys) {
  // libtiff seeks, which a pipe cannot.
  std::ostringstream memory;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff(TIFFStreamOpen("GeoTIFF", static_cast<std::ostream*>(&memory)),
                                                   TIFFClose);
  if (!tiff) throw Error("libtiff cannot start a file");
  const auto set_list = [&](std::uint32_t tag, TIFFDataType type, std::size_t count, const void* values) {
    static std::array name{'g', 'e', 'o', '\0'};
    const TIFFFieldInfo field{tag,
                              TIFF_VARIABLE,
                              TIFF_VARIABLE,
                              type,
                              FIELD_CUSTOM,
                              1,
                              type == TIFF_ASCII ? std::uint8_t{0} : std::uint8_t{1},
                              name.data()};
    TIFFMergeFieldInfo(tiff.get(), &field, 1);
    if (count > 0)
      type == TIFF_ASCII ? TIFFSetField(tiff.get(), tag, values)
                         : TIFFSetField(tiff.get(), tag, static_cast<int>(count), values);
  };
  const auto [columns, rows, layers] = raster.shape;
  const std::array<std::pair<std::uint32_t, int>, 8> tags{{{TIFFTAG_IMAGEWIDTH, columns},
                                                           {TIFFTAG_IMAGELENGTH, rows},
                                                           {TIFFTAG_SAMPLESPERPIXEL, 1},
                                                           {TIFFTAG_BITSPERSAMPLE, 64},
                                                           {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP},
                                                           {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
                                                           {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
                                                           {TIFFTAG_ROWSPERSTRIP, 1}}};
  for (const auto& [tag, value] : tags) TIFFSetField(tiff.get(), tag, value);
  const std::array scale{raster.box.side(0) / columns, raster.box.side(1) / rows, 0.0};
  const std::array tie{0.0, 0.0, 0.0, raster.box.lower[0], raster.box.upper[1], 0.0};
  keys.tie_at_corner();
  set_list(pixel_scale_tag, TIFF_DOUBLE, scale.size(), scale.data());
  set_list(tie_point_tag, TIFF_DOUBLE, tie.size(), tie.data());
  set_list(geo_keys_tag, TIFF_SHORT, keys.keys.size(), keys.keys.data());
  set_list(geo_numbers_tag, TIFF_DOUBLE, keys.numbers.size(), keys.numbers.data());
  set_list(geo_text_tag, TIFF_ASCII, keys.text.size(), keys.text.c_str());
  set_list(gdal_nodata_tag, TIFF_ASCII, 3, "nan");
  for (int row = 0; row < rows; ++row) {
    const auto first = raster.values.begin() + std::ptrdiff_t{rows - 1 - row} * columns;
    std::vector<double> line(first, first + columns);
    if (TIFFWriteScanline(tiff.get(), line.data(), row) != 1) throw Error("libtiff cannot write a row");
  }
  tiff.reset();
  out << memory.view();
}

}  // namespace eikomesh::io
