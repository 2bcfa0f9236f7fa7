#include "eikomesh/io/mesh_file.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/io/detail/companions.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"
#include "eikomesh/io/output.h"
#include "eikomesh/io/vtk_writer.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/repair/nodes.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Formats whose nodes and elements are in files of their own.
MixedMesh parse_split_mesh(const std::filesystem::path& path) {
  const auto part = [&](const char* extension) { return read_text(io::sibling_file(path, extension)); };
  if (io::is_among(extension_of(path), ".node .ele")) return io::parse_node_ele(part(".node"), part(".ele"));
  std::error_code error;
  const bool has_fibres = std::filesystem::exists(io::sibling_file(path, ".lon"), error);
  const std::string fibres = has_fibres ? part(".lon") : "";
  return io::parse_carp(part(".pts"), part(".elem"),
                        has_fibres ? std::optional<std::string_view>(fibres) : std::nullopt);
}

MixedMesh parse_mesh(const std::filesystem::path& path, std::string bytes, Warnings* warnings) {
  const std::string extension = extension_of(path);
  if (bytes.empty()) throw InputError("the file is empty");
  if (bytes.starts_with("version https://git-lfs"))
    throw InputError("this is a Git LFS pointer; fetch the file itself");
  if (extension == ".stl") return io::parse_stl(bytes, warnings);
  if (extension == ".mesh") return io::parse_medit(io::decode_text(std::move(bytes)), warnings);
  if (extension == ".obj") return io::parse_obj(io::decode_text(std::move(bytes)), warnings);
  if (extension == ".off") return io::parse_off(io::decode_text(std::move(bytes)), warnings);
  if (io::is_among(extension, ".node .ele .pts .elem")) return parse_split_mesh(path);
  if (extension == ".ply") return io::parse_ply(io::decode_if_text(std::move(bytes)), warnings);
  if (extension != ".msh") return io::vtk_mesh(io::read_vtk(path, std::move(bytes), warnings), warnings);
  if (io::trimmed(bytes.substr(0, 100)).starts_with('(')) {
    throw InputError(
        "this is a mesh of ANSYS Fluent, not of Gmsh; meshio writes that for .msh unless told file_format=\"gmsh\". "
        "Convert it with: meshio convert --input-format ansys IN.msh OUT.vtu");
  }
  return io::parse_gmsh(io::decode_if_text(std::move(bytes)), warnings);
}

/// Triangles that leave a coordinate plane by no more than a float's rounding are put into it.
void flatten_noise(MixedMesh& mesh, Warnings* warnings) {
  constexpr double noise = 1e-7;
  if (std::ranges::any_of(mesh.shapes, [](ElementShape shape) { return dimension_of(shape) == 3; })) return;
  const Box box = bounding_box(mesh.points);
  for (const int axis : {2, 1, 0}) {
    const double allowed = noise * box.longest_side();
    if (box.side(axis) == 0) return;
    if (!(box.side(axis) <= allowed) || !std::isfinite(allowed)) continue;
    const double level = std::abs(box.lower[axis]) <= allowed ? 0 : box.lower[axis] + box.side(axis) / 2;
    for (Point& point : mesh.points) point[axis] = level;
    return warn(warnings, message("the mesh is flat but for noise of ", box.side(axis), ", so ",
                                  std::string(1, "xyz"[axis]), " is set to ", level));
  }
}

MixedMesh read_mixed_mesh(const std::filesystem::path& path, Warnings* warnings) {
  const std::string extension = extension_of(path);
  if (io::is_among(extension, ".xdmf .xmf"))
    throw InputError(message(path.string(), ": XDMF is not read; convert it with: meshio convert ",
                             path.filename().string(), " ", path.stem().string(), ".vtu"));
  if (!io::is_among(extension, io::mesh_extensions)) {
    throw InputError(message(path.string(), ": a mesh file ends in one of ", io::mesh_extensions,
                             "; convert it, for instance with Gmsh or meshio"));
  }
  std::string bytes = read_bytes(path);
  return io::naming_file(path, [&] { return parse_mesh(path, std::move(bytes), warnings); });
}

const DataArray* array_named(const std::vector<DataArray>& arrays, std::string_view name) {
  const auto found = std::ranges::find(arrays, name, &DataArray::name);
  return found == arrays.end() ? nullptr : &*found;
}

MeshArray labelled_array(const Labels& labels, std::string_view name) {
  if (const DataArray* array = array_named(labels.cell_arrays, name)) return {*array, true};
  if (const DataArray* array = array_named(labels.point_arrays, name)) return {*array, false};
  if (name == "region" && !labels.regions.empty()) {
    return {{"region", 1, {labels.regions.begin(), labels.regions.end()}}, true};
  }
  std::string names;
  for (const auto* arrays : {&labels.cell_arrays, &labels.point_arrays}) {
    for (const DataArray& array : *arrays)
      names += message(names.empty() ? "; the arrays are '" : ", '", array.name, "'");
  }
  throw InputError(message("there is no array '", name, "'", names.empty() ? ", nor any other" : names));
}

/// Nodes or centroids, each with the distance within which another point counts as the same.
struct Places {
  std::vector<Point> points;
  std::vector<double> reach;
};

/// The reach allows for coordinates that were printed with six digits, but stays far below the size of the cells.
Places places_of(const Mesh& mesh, bool cells) {
  Places places;
  if (!cells) places = {{mesh.points().begin(), mesh.points().end()}, std::vector(mesh.node_count(), infinity)};
  const double rounding = 1e-5 * std::max(distance(mesh.bounds().lower, {}), distance(mesh.bounds().upper, {}));
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const double reach = std::min(rounding, 0.02 * longest_edge(mesh, cell));
    if (cells) {
      places.points.push_back(centroid(mesh, cell));
      places.reach.push_back(reach);
    } else {
      for (const Index node : mesh.cell(cell)) places.reach[node] = std::min(places.reach[node], reach);
    }
  }
  return places;
}

/// Whether a row and its negative are the same, as they are for fibres.
enum class Signs { matter, are_free };

bool rows_differ(const DataArray& array, std::size_t a, std::size_t b, Signs signs) {
  const auto row = [&](std::size_t number) {
    return std::span(array.values).subspan(number * array.components, array.components);
  };
  const auto equal_with = [&](double sign) {
    return std::ranges::equal(row(a), row(b),
                              [&](double x, double y) { return x == sign * y || (std::isnan(x) && std::isnan(y)); });
  };
  return !equal_with(1) && !(signs == Signs::are_free && equal_with(-1));
}

/// The values at `given`, in the order of `wanted`. Unused nodes, whose reach is infinite, get NaN unless the two lists
/// are in the same order.
DataArray match_rows(const DataArray& array, std::span<const Point> given, const Places& wanted, std::string_view item,
                     Signs signs) {
  if (array.components < 1 || array.values.size() != given.size() * array.components) {
    throw InputError(
        message("array '", array.name, "' does not have values for each of the ", given.size(), " points"));
  }
  if (std::ranges::equal(given, wanted.points)) return array;
  const repairing::CoincidenceSearch search(given);
  std::vector<Index> rows(wanted.points.size(), no_index);
  std::vector<Index> near;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Point& point = wanted.points[k];
    if (wanted.reach[k] == infinity) continue;
    search.find(point, wanted.reach[k], near);
    if (near.empty()) {
      throw InputError(message("array '", array.name, "' has no value at the mesh's ", item, " ", point,
                               "; the two files must have the same positions, in the same units"));
    }
    rows[k] = std::ranges::min(near, {}, [&](Index row) { return distance(given[row], point); });
    for (const Index row : near) {
      if (given[row] != given[rows[k]] || !rows_differ(array, row, rows[k], signs)) continue;
      throw InputError(message("array '", array.name, "' has two values at ", point, "; give it on the cells instead"));
    }
  }
  return repairing::select_rows(array, rows);
}

MeshArray match_array(MixedMesh other, std::string_view name, const Mesh& mesh, Signs signs) {
  const MeshArray found = labelled_array(other.labels, name);
  if (found.on_cells) {
    const Mesh repaired = repair(std::move(other));
    const DataArray array = find_array(repaired, name).array;
    return {match_rows(array, places_of(repaired, true).points, places_of(mesh, true), "cell at", signs), true};
  }
  try {
    return {match_rows(found.array, other.points, places_of(mesh, false), "node", signs), false};
  } catch (const InputError&) {
    // Fibres often come as a cloud of points at the cells' centroids.
    if (std::ssize(other.points) != mesh.cell_count()) throw;
    return {match_rows(found.array, other.points, places_of(mesh, true), "cell at", signs), true};
  }
}

}  // namespace

Mesh read_mesh(const std::filesystem::path& path, const ReadMeshOptions& options, Warnings* warnings) {
  Warnings notes;
  Warnings* const wanted = warnings != nullptr ? &notes : nullptr;
  MixedMesh mixed = read_mixed_mesh(path, wanted);
  flatten_noise(mixed, wanted);
  // Each piece of a parallel file has its own copy of the nodes on its seams.
  const std::optional<bool> merges =
      !options.merge_nodes && extension_of(path).starts_with(".pvt") ? true : options.merge_nodes;
  Mesh mesh = io::naming_file(path, [&] { return repair(std::move(mixed), merges, wanted); });
  io::pass_on(path, notes, warnings);
  return mesh;
}

void write_mesh(const std::filesystem::path& path, const Mesh& mesh) {
  const std::string extension = extension_of(path);
  if (extension == ".vtu") return write_vtu(path, mesh);
  if (extension != ".msh" && extension != ".ply") {
    throw InputError(path.string() + ": a mesh is written as .vtu, .msh or .ply; change the extension");
  }
  write_file(path, [&](std::ostream& out) {
    io::naming_file(path, [&] { extension == ".msh" ? io::print_gmsh(out, mesh) : io::print_ply(out, mesh); });
  });
}

PointCloud read_point_cloud(const std::filesystem::path& path) {
  MixedMesh mixed = read_mixed_mesh(path, nullptr);
  const bool has_cells = std::ranges::any_of(mixed.shapes, [](ElementShape shape) { return dimension_of(shape) > 1; });
  return {std::move(mixed.points), std::move(mixed.labels.point_arrays), has_cells};
}

MeshArray find_array(const Mesh& mesh, std::string_view name) { return labelled_array(mesh.labels(), name); }

MeshArray read_array(const std::filesystem::path& path, std::string_view name, const Mesh& mesh) {
  MixedMesh other = read_mixed_mesh(path, nullptr);
  return io::naming_file(path, [&] { return match_array(std::move(other), name, mesh, Signs::matter); });
}

MeshArray read_fibre_array(const std::filesystem::path& path, std::string_view name, const Mesh& mesh) {
  MixedMesh other = read_mixed_mesh(path, nullptr);
  return io::naming_file(path, [&] { return match_array(std::move(other), name, mesh, Signs::are_free); });
}

}  // namespace eikomesh
