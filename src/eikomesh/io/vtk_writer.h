#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/solver/solution.h"

namespace eikomesh {

/// Writes the mesh with its arrays, regions, groups, interfaces and cut, all of which read_mesh gives back.
/// `point_arrays` are added. An array of the mesh whose name is taken gets "input_" in front of it.
void write_vtu(const std::filesystem::path& path, const Mesh& mesh, std::span<const DataArray> point_arrays = {});

/// Also writes the point arrays u (NaN where no path arrives), reached, gradient and source, and the cell array f.
void write_vtu(const std::filesystem::path& path, const Mesh& mesh, const Solution& solution,
               std::span<const DataArray> point_arrays = {});

/// Writes polylines. `line_arrays` have values for each line, `point_arrays` for each point of each line in turn, and
/// `names`, if any, become the line array "name".
void write_vtp(const std::filesystem::path& path, std::span<const std::vector<Point>> lines,
               std::span<const DataArray> line_arrays = {}, std::span<const DataArray> point_arrays = {},
               std::span<const std::string> names = {});

}  // namespace eikomesh
