// ESRI's Shapefile through shapelib: polygons in the .shp file, their index in the .shx, and their names in the .dbf.

#include <shapefil.h>

#include <memory>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"

namespace eikomesh::io {
namespace {

/// shapelib prints its errors unless told otherwise.
SAHooks silent_hooks() {
  SAHooks hooks{};
  SASetupDefaultHooks(&hooks);
  hooks.Error = [](const char* /*cause*/) {};
  return hooks;
}

std::unique_ptr<SHPInfo, decltype(&SHPClose)> open_shapes(const std::filesystem::path& path) {
  std::error_code error;
  if (std::filesystem::file_size(path, error) > max_text_bytes)
    throw InputError("a Shapefile must be a plain file of at most 256 MiB");
  SAHooks hooks = silent_hooks();
  std::unique_ptr<SHPInfo, decltype(&SHPClose)> file(SHPOpenLL(path.c_str(), "rb", &hooks), SHPClose);
  if (!file) throw InputError("the Shapefile is damaged, or its .shx file is missing or cut short");
  return file;
}

double twice_signed_area(const Ring& ring) {
  double sum = 0;
  for (std::size_t i = 1; i + 1 < ring.size(); ++i) {
    sum += (ring[i][0] - ring[0][0]) * (ring[i + 1][1] - ring[0][1]) -
           (ring[i + 1][0] - ring[0][0]) * (ring[i][1] - ring[0][1]);
  }
  return sum;
}

bool encloses_point(const Ring& ring, const Point& point) {
  bool inside = false;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point& a = ring[i];
    const Point& b = ring[(i + 1) % ring.size()];
    if ((a[1] > point[1]) != (b[1] > point[1]) && point[0] < a[0] + (point[1] - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
      inside = !inside;
  }
  return inside;
}

/// Outlines run clockwise and holes the other way, in any order. A hole belongs to the smallest outline around it.
void add_polygons(const SHPObject& shape, Polygons& polygons) {
  const auto first = static_cast<std::ptrdiff_t>(polygons.size());
  std::vector<Ring> holes;
  for (int part = 0; part < shape.nParts; ++part) {
    Ring ring;
    for (int k = shape.panPartStart[part];
         k < (part + 1 < shape.nParts ? shape.panPartStart[part + 1] : shape.nVertices); ++k)
      ring.push_back({shape.padfX[k], shape.padfY[k]});
    if (ring.size() < 3)
      throw InputError(
          message("a ring of shape ", shape.nShapeId, " has ", ring.size(), " points; it needs three at least"));
    (twice_signed_area(ring) > 0 ? holes.emplace_back() : polygons.emplace_back().outline) = std::move(ring);
  }
  for (Ring& hole : holes) {
    Polygon* smallest = nullptr;
    for (Polygon& polygon : std::span(polygons).subspan(first)) {
      // A hole may touch its outline at a corner, but not along an edge.
      if (!encloses_point(polygon.outline, between(hole[0], hole[1], 0.5))) continue;
      if (smallest == nullptr ||
          std::abs(twice_signed_area(polygon.outline)) < std::abs(twice_signed_area(smallest->outline)))
        smallest = &polygon;
    }
    // Some programs turn all rings the wrong way.
    (smallest != nullptr ? smallest->holes.emplace_back() : polygons.emplace_back().outline) = std::move(hole);
  }
}

}  // namespace

std::vector<std::string> read_shape_names(const std::filesystem::path& path) {
  std::vector<std::string> names(open_shapes(path)->nRecords);
  SAHooks hooks = silent_hooks();
  const std::unique_ptr<DBFInfo, decltype(&DBFClose)> table(DBFOpenLL(path.c_str(), "rb", &hooks), DBFClose);
  const int column = table ? DBFGetFieldIndex(table.get(), "name") : -1;
  for (int row = 0; row < std::ssize(names) && column >= 0; ++row) {
    if (const char* name = DBFReadStringAttribute(table.get(), row, column)) names[row] = to_utf8(name);
  }
  return names;
}

Polygons read_shapefile(const std::filesystem::path& path, const ReadOutlineOptions& options) {
  const auto file = open_shapes(path);
  if (file->nShapeType != SHPT_POLYGON && file->nShapeType != SHPT_POLYGONZ && file->nShapeType != SHPT_POLYGONM)
    throw InputError(
        message("the Shapefile holds shapes of the type ", SHPTypeName(file->nShapeType), ", not polygons"));
  const std::optional<std::size_t> chosen =
      options.feature.index() == 0 ? std::nullopt : chosen_feature(options, read_shape_names(path));
  Polygons polygons;
  for (int number = 0; number < file->nRecords; ++number) {
    if (chosen && std::cmp_not_equal(*chosen, number)) continue;
    const std::unique_ptr<SHPObject, decltype(&SHPDestroyObject)> shape(SHPReadObject(file.get(), number),
                                                                        SHPDestroyObject);
    if (!shape) throw InputError(message("shape ", number, " is cut short or damaged"));
    add_polygons(*shape, polygons);
  }
  if (polygons.empty()) throw InputError("there is no polygon in the file");
  return polygons;
}

}  // namespace eikomesh::io
