#pragma once

// What both of VTK's formats are read into, and its two uses: as a mesh and as a raster.

#include "eikomesh/io/formats/pixel_grid.h"
#include "eikomesh/mesh/repair/repair.h"

namespace eikomesh::io {

/// The points of image data.
struct VtkLattice {
  std::array<Index, 3> counts{1, 1, 1};
  Point origin{};                                                 ///< Of its first point.
  std::array<Point, 3> steps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};  ///< From point to point, along each of its axes.
};

struct VtkDataset {
  MixedMesh mesh{};  ///< With a lattice it has the arrays alone, since a raster needs no cells.
  std::optional<VtkLattice> lattice{};
  std::vector<DataArray> field_arrays{};
  std::vector<std::string> piece_files{};  ///< Of a parallel file, which holds nothing else.
  std::size_t file_bytes = 0;
};

/// The numbers of points and of cells of a structured grid. Throws InputError for none, or for too many.
std::size_t structured_points(const std::array<Index, 3>& counts);
std::size_t structured_cells(const std::array<Index, 3>& counts);

/// Appends the cells between the last points of the mesh, which are a structured grid's.
void add_structured_cells(MixedMesh& mesh, const std::array<Index, 3>& counts);

/// Each appends points and cells. A few numbers can ask for any size, so these refuse more than a file of so many bytes
/// could hold values for.
void add_lattice(MixedMesh& mesh, const VtkLattice& lattice, std::size_t file_bytes);
void add_rectilinear_grid(MixedMesh& mesh, const std::array<std::vector<double>, 3>& coordinates,
                          std::size_t file_bytes);

/// Appends another piece, which must have the same arrays.
void append_piece(VtkDataset& whole, VtkDataset piece);

MixedMesh vtk_mesh(VtkDataset dataset, Warnings* warnings);

/// Cells are pixels, and points are their centres. Throws InputError unless it is image data in one piece.
PixelGrid vtk_pixels(VtkDataset dataset, const ReadRasterOptions& options, Warnings* warnings);

}  // namespace eikomesh::io
