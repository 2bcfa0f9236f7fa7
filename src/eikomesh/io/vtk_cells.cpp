#include "eikomesh/io/vtk_cells.h"

#include <algorithm>
#include <map>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/stored_labels.h"

namespace eikomesh::io {

namespace {

constexpr int vtk_pixel = 8;
constexpr int vtk_voxel = 11;

ElementShape vtk_shape(double type, Index cell) {
  using enum ElementShape;
  static const std::map<int, ElementShape> shapes{
      {0, points},       {1, points},      {2, points},         {3, line},           {4, polyline},
      {5, triangle},     {6, strip},       {7, polygon},        {8, quadrilateral},  {9, quadrilateral},
      {10, tetrahedron}, {11, hexahedron}, {12, hexahedron},    {13, prism},         {14, pyramid},
      {21, line},        {22, triangle},   {23, quadrilateral}, {24, tetrahedron},   {25, hexahedron},
      {26, prism},       {27, pyramid},    {28, quadrilateral}, {29, hexahedron},    {30, quadrilateral},
      {31, prism},       {32, prism},      {33, hexahedron},    {34, triangle},      {35, line},
      {37, pyramid},     {68, line},       {69, triangle},      {70, quadrilateral}, {71, tetrahedron},
      {72, hexahedron},  {73, prism}};
  const auto found = shapes.find(to_index(type).value_or(-1));
  if (found != shapes.end()) return found->second;
  throw InputError(message("cell ", cell, " has VTK's type ", type,
                           ", which is not read; apply ParaView's Tetrahedralize filter first"));
}

std::optional<std::vector<Index>> as_indices(const DataArray& array) {
  std::vector<Index> indices;
  indices.reserve(array.values.size());
  for (const double value : array.values) {
    if (!to_index(value)) return std::nullopt;
    indices.push_back(static_cast<Index>(value));
  }
  return indices;
}

void find_regions(MixedMesh& mesh) {
  auto& arrays = mesh.labels.cell_arrays;
  for (const std::string_view name :
       {"region", "gmsh:physical", "medit:ref", "material", "materialids", "cellentityids", "attribute"}) {
    const auto array = std::ranges::find(arrays, name, [](const DataArray& other) { return lower_case(other.name); });
    if (array == arrays.end() || std::ssize(array->values) != mesh.size()) continue;
    if (auto regions = as_indices(*array)) {
      mesh.labels.regions = std::move(*regions);
      // write_vtu writes this one from the regions.
      if (array->name == "region") arrays.erase(array);
      return;
    }
  }
}

void restore_label(const DataArray& array, Labels& labels) {
  const auto numbers = [&] { return as_indices(array).value_or(std::vector{no_index}); };
  if (array.name == cut_label) labels.cut_facets = numbers();
  if (array.name == interface_label) labels.interface_facets = numbers();
  if (!array.name.starts_with(group_label)) return;
  Scanner name(std::string_view(array.name).substr(group_label.size()));
  const int dimension = name.index("a group's dimension");
  const int number = name.index("a group's number");
  labels.groups.push_back({std::string(name.line()), number, dimension, numbers()});
}

}  // namespace

void add_vtk_cells(MixedMesh& mesh, const VtkCells& cells, std::span<const double> types, Index first_node) {
  if (types.size() != 1 && types.size() != cells.ends.size()) {
    throw InputError(message("there are ", types.size(), " cell types for ", cells.ends.size(), " cells"));
  }
  const auto node_count = static_cast<double>(mesh.points.size() - first_node);
  Index start = 0;
  for (std::size_t cell = 0; cell < cells.ends.size(); ++cell) {
    const Index end = to_index(cells.ends[cell]).value_or(-1);
    if (end < start || end > std::ssize(cells.connectivity)) {
      throw InputError(
          message("cell ", mesh.size(), " has the offset ", cells.ends[cell], ", outside its list of nodes"));
    }
    for (Index k = start; k < end; ++k) {
      const double node = cells.connectivity[k];
      if (!to_index(node) || node < 0 || node >= node_count) {
        throw InputError(
            message("cell ", mesh.size(), " refers to node ", node, ", but there are ", node_count, " nodes"));
      }
      mesh.nodes.push_back(first_node + static_cast<Index>(node));
    }
    const double type = types[types.size() == 1 ? 0 : cell];
    // Pixels and voxels list their corners row by row.
    for (Index k = 2; (type == vtk_pixel || type == vtk_voxel) && k + 1 < end - start; k += 4) {
      std::swap(mesh.nodes[mesh.offsets.back() + k], mesh.nodes[mesh.offsets.back() + k + 1]);
    }
    mesh.close_element(vtk_shape(type, mesh.size()));
    start = end;
  }
}

void add_vtk_points(MixedMesh& mesh, std::span<const double> coordinates) {
  for (std::size_t k = 0; k + 2 < coordinates.size(); k += 3) {
    mesh.points.push_back({coordinates[k], coordinates[k + 1], coordinates[k + 2]});
  }
}

void label_vtk_mesh(MixedMesh& mesh, std::span<const DataArray> field_arrays, Warnings* warnings) {
  find_regions(mesh);
  const auto stored = std::ranges::find(field_arrays, checksum_label, &DataArray::name);
  if (stored != field_arrays.end() && stored->values == std::vector<double>(1, checksum(mesh.nodes))) {
    for (const DataArray& array : field_arrays) restore_label(array, mesh.labels);
    return;
  }
  if (std::ranges::any_of(field_arrays, [](const DataArray& array) {
        return array.name == cut_label || array.name == interface_label || array.name.starts_with(group_label);
      })) {
    warn(warnings,
         "the cells have changed since eikomesh wrote them, so the stored cut, interfaces and groups are not used");
  }
  group_by_region(mesh);
}

}  // namespace eikomesh::io
