#pragma once

#include <functional>
#include <ostream>
#include <string_view>

#include "eikomesh/io/csv.h"
#include "eikomesh/io/formats/pixel_grid.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/mesh/repair/repair.h"

// The parsers and printers behind the public functions. They work in memory, and their refusals do not name the file.
namespace eikomesh::io {

inline constexpr std::string_view mesh_extensions = ".msh .vtu .vtp .vtk .mesh .obj .ply .stl .off";
inline constexpr std::string_view outline_extensions = ".poly .geojson .json .wkt";
inline constexpr std::string_view image_extensions = ".png .pgm .ppm .pnm .tif .tiff .jpg .jpeg";
inline constexpr std::string_view table_extensions = ".csv .tsv .txt";

MixedMesh parse_gmsh(std::string_view data, Warnings* warnings);
MixedMesh parse_medit(std::string_view text, Warnings* warnings);
MixedMesh parse_obj(std::string_view text, Warnings* warnings);
MixedMesh parse_off(std::string_view text, Warnings* warnings);
MixedMesh parse_ply(std::string_view data, Warnings* warnings);
MixedMesh parse_stl(std::string_view data, Warnings* warnings);
MixedMesh parse_vtk_legacy(std::string_view data, Warnings* warnings);
MixedMesh parse_vtk_xml(std::string_view data, Warnings* warnings);

void print_gmsh(std::ostream& out, const Mesh& mesh);
void print_ply(std::ostream& out, const Mesh& mesh);

Polygons parse_geojson(std::string_view text, const ReadOutlineOptions& options, Warnings* warnings);
std::vector<std::string> parse_feature_names(std::string_view text);
Polygons parse_wkt(std::string_view text);
/// A .poly file with no vertices of its own has them in a .node file.
SegmentShape parse_poly(std::string_view text, const std::function<std::string()>& read_node_file);

PixelGrid parse_csv_grid(std::string_view text);
PixelGrid parse_jpeg(std::string_view data);
PixelGrid parse_npy(std::string_view data);
PixelGrid parse_png(std::string_view data);
PixelGrid parse_pnm(std::string_view data);
PixelGrid parse_tiff(std::string_view data);
void print_npy(std::ostream& out, std::span<const double> values, std::span<const int> shape);

PointTable parse_points(std::string_view text, Warnings* warnings);
/// Whether a CSV file lists points rather than a grid of values.
bool lists_points(std::string_view text);

}  // namespace eikomesh::io
