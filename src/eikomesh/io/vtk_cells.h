#pragma once

#include <span>
#include <vector>

#include "eikomesh/mesh/repair/repair.h"

// What VTK's legacy and XML formats share.
namespace eikomesh::io {

struct VtkCells {
  std::vector<double> connectivity{};
  std::vector<double> ends{};  ///< Where in `connectivity` each cell ends.
};

/// The types of the four lists of cells in polygonal data, in the order in which their values are stored.
inline constexpr std::array<double, 4> vtk_polydata_types{2, 4, 7, 6};

/// `types` has one for each cell, or one for all. Node numbers count from `first_node`.
void add_vtk_cells(MixedMesh& mesh, const VtkCells& cells, std::span<const double> types, Index first_node = 0);

void add_vtk_points(MixedMesh& mesh, std::span<const double> coordinates);

/// Finds the regions among the cell arrays, and the labels that write_vtu stores among the field arrays.
void label_vtk_mesh(MixedMesh& mesh, std::span<const DataArray> field_arrays, Warnings* warnings);

}  // namespace eikomesh::io
