#pragma once

#include <functional>
#include <ostream>
#include <string_view>

#include "eikomesh/io/csv.h"
#include "eikomesh/io/formats/vtk_dataset.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/mesh/repair/repair.h"

// The parsers and printers behind the public functions. They work in memory, and their refusals do not name the file.
namespace eikomesh::io {

inline constexpr std::string_view mesh_extensions =
    ".msh .vtu .vtp .vtk .vti .vtr .vts .pvtu .pvtp .pvti .pvtr .pvts .mesh .obj .ply .stl .off .node .ele .pts .elem";
inline constexpr std::string_view outline_extensions = ".poly .geojson .json .wkt .shp .yaml .yml";
inline constexpr std::string_view array_extensions = ".npy .asc .segy .sgy .nii .nii.gz";
inline constexpr std::string_view image_extensions = ".png .pgm .ppm .pnm .tif .tiff .jpg .jpeg";
inline constexpr std::string_view table_extensions = ".csv .tsv .txt";

/// extension_of, but with both parts of ".nii.gz". In input.cpp.
std::string format_of(const std::filesystem::path& path);

MixedMesh parse_carp(std::string_view points, std::string_view elements, std::optional<std::string_view> fibres);
MixedMesh parse_node_ele(std::string_view node_text, std::string_view ele_text);
MixedMesh parse_gmsh(std::string_view data, Warnings* warnings);
MixedMesh parse_medit(std::string_view text, Warnings* warnings);
MixedMesh parse_obj(std::string_view text, Warnings* warnings);
MixedMesh parse_off(std::string_view text, Warnings* warnings);
MixedMesh parse_ply(std::string_view data, Warnings* warnings);
MixedMesh parse_stl(std::string_view data, Warnings* warnings);
VtkDataset parse_vtk_legacy(std::string_view data, Warnings* warnings);
VtkDataset parse_vtk_xml(std::string_view data, Warnings* warnings);

void print_gmsh(std::ostream& out, const Mesh& mesh);
void print_ply(std::ostream& out, const Mesh& mesh);

Polygons parse_geojson(std::string_view text, const ReadOutlineOptions& options, Warnings* warnings);
std::vector<std::string> parse_feature_names(std::string_view text);
Polygons parse_wkt(std::string_view text, Warnings* warnings);
/// The number of the feature that the options choose among those with these names. In geojson.cpp.
std::optional<std::size_t> chosen_feature(const ReadOutlineOptions& options, std::span<const std::string> names);
/// shapelib and segyio open their files themselves.
Polygons read_shapefile(const std::filesystem::path& path, const ReadOutlineOptions& options);
std::vector<std::string> read_shape_names(const std::filesystem::path& path);
PixelGrid read_segy(const std::filesystem::path& path);

struct RosMap {
  std::string image;
  Point corner;
  double resolution;
  bool is_negated;
  bool is_raw;
  double free_below;
};
RosMap parse_ros_map(const std::string& text);
/// 1 where the map's image is free, and 0 elsewhere.
Raster free_cells(const RosMap& map, Raster brightness);

/// A .poly file with no vertices of its own has them in a .node file.
SegmentShape parse_poly(std::string_view text, const std::function<std::string()>& read_node_file);

PixelGrid parse_csv_grid(std::string_view text, const ReadRasterOptions& options, Warnings* warnings);
PixelGrid parse_esri_grid(std::string_view text);
PixelGrid parse_nifti(std::string_view data, const ReadRasterOptions& options, Warnings* warnings);
PixelGrid parse_jpeg(std::string_view data);
PixelGrid parse_npy(std::string_view data);
PixelGrid parse_png(std::string_view data, Warnings* warnings);
PixelGrid parse_pnm(std::string_view data);
PixelGrid parse_tiff(std::string_view data, const ReadRasterOptions& options, Warnings* warnings);
void print_vtk_image(std::ostream& out, const Raster& raster);
void print_npy(std::ostream& out, std::span<const double> values, std::span<const int> shape);

PointTable parse_points(std::string_view text, Warnings* warnings);
/// Whether a CSV file lists points rather than a grid of values.
bool lists_points(std::string_view text);
/// Whether its header starts with so many of x, y and z, in that order.
bool lists_coordinates_first(std::string_view text, int axes);

}  // namespace eikomesh::io
