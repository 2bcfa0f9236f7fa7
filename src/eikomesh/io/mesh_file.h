#pragma once

#include <filesystem>
#include <optional>
#include <string_view>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

struct ReadMeshOptions {
  /// Joins nodes that coincide. If unset they stay apart with a warning; if false, without one. The pieces of a
  /// parallel VTK file are joined by default.
  std::optional<bool> merge_nodes{};
};

/// Reads any of the meshes of docs/file-formats.md, as the extension says.
/// Nodes keep the file's order. Other cells become triangles or tetrahedra, and each such change gets a warning.
Mesh read_mesh(const std::filesystem::path& path, const ReadMeshOptions& options = {}, Warnings* warnings = nullptr);

/// Writes .vtu, .msh (Gmsh 4.1) or .ply (triangles and point arrays only), as the extension says.
void write_mesh(const std::filesystem::path& path, const Mesh& mesh);

struct PointCloud {
  std::vector<Point> points{};
  std::vector<DataArray> point_arrays{};
  bool has_cells = false;  ///< Whether the file has the surface or volume elements that read_mesh needs.
};

/// The nodes of a mesh file, which need have no cells.
PointCloud read_point_cloud(const std::filesystem::path& path);

/// Values for each node or for each cell of a mesh.
struct MeshArray {
  DataArray array{};
  bool on_cells = false;
};

/// An array of the mesh itself; a cell array wins over a point array. Throws InputError, listing the arrays, if there
/// is none of that name.
MeshArray find_array(const Mesh& mesh, std::string_view name);

/// An array of another mesh file, which need have no cells, put in this mesh's order by matching the positions of
/// nodes or of cells. Throws InputError, naming the place, if a node or a cell has no match.
MeshArray read_array(const std::filesystem::path& path, std::string_view name, const Mesh& mesh);

/// As read_array, for fibres: where the file has a position twice, its two values may differ in sign.
MeshArray read_fibre_array(const std::filesystem::path& path, std::string_view name, const Mesh& mesh);

}  // namespace eikomesh
