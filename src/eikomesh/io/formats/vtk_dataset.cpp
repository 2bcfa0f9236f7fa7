#include "eikomesh/io/formats/vtk_dataset.h"

#include <algorithm>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/vtk_cells.h"

namespace eikomesh::io {
namespace {

void check_lattice_fits(const std::array<Index, 3>& counts, std::size_t file_bytes) {
  if (structured_points(counts) <= 1000 * file_bytes + 1'000'000) return;
  throw InputError(
      message("the grid has ", structured_points(counts), " points, which is over 1000 for each byte of the file"));
}

template <typename Place>
void add_structured_grid(MixedMesh& mesh, const std::array<Index, 3>& counts, std::size_t file_bytes,
                         const Place& place) {
  check_lattice_fits(counts, file_bytes);
  for (Index k = 0; k < counts[2]; ++k) {
    for (Index j = 0; j < counts[1]; ++j) {
      for (Index i = 0; i < counts[0]; ++i) mesh.points.push_back(place(i, j, k));
    }
  }
  add_structured_cells(mesh, counts);
}

void append_arrays(std::vector<DataArray>& arrays, const std::vector<DataArray>& more) {
  if (arrays.size() != more.size()) throw InputError("its pieces have different arrays");
  for (DataArray& array : arrays) {
    const auto found = std::ranges::find(more, array.name, &DataArray::name);
    if (found == more.end() || found->components != array.components)
      throw InputError(message("not all its pieces have the array ", excerpt(array.name)));
    array.values.insert(array.values.end(), found->values.begin(), found->values.end());
  }
}

void expand_lattice(VtkDataset& dataset) {
  if (dataset.lattice) add_lattice(dataset.mesh, *std::exchange(dataset.lattice, {}), dataset.file_bytes);
}

/// Ghost cells repeat another piece's, and hidden ones are blanked out. Each is reduced to a point, which is no cell.
void drop_ghost_cells(MixedMesh& mesh) {
  constexpr int duplicate_or_hidden = 1 | 32;
  const auto ghosts = std::ranges::find(mesh.labels.cell_arrays, "vtkGhostType", &DataArray::name);
  if (ghosts == mesh.labels.cell_arrays.end() || std::ssize(ghosts->values) != mesh.size()) return;
  for (Index cell = 0; cell < mesh.size(); ++cell) {
    const double flags = ghosts->values[cell];
    if (flags >= 0 && flags < 256 && (static_cast<int>(flags) & duplicate_or_hidden) != 0)
      mesh.shapes[cell] = ElementShape::points;
  }
}

}  // namespace

std::size_t structured_points(const std::array<Index, 3>& counts) {
  const double points = 1.0 * counts[0] * counts[1] * counts[2];
  if (std::ranges::min(counts) < 1 || points > 2.0 * max_pixels)
    throw InputError(
        message("a grid of ", counts[0], " x ", counts[1], " x ", counts[2], " points is empty or over the limit"));
  return static_cast<std::size_t>(points);
}

std::size_t structured_cells(const std::array<Index, 3>& counts) {
  structured_points(counts);
  return std::size_t{1} * std::max(counts[0] - 1, 1) * std::max(counts[1] - 1, 1) * std::max(counts[2] - 1, 1);
}

void add_structured_cells(MixedMesh& mesh, const std::array<Index, 3>& counts) {
  using enum ElementShape;
  if (structured_points(counts) > mesh.points.size())
    throw InputError("the grid has fewer points than its dimensions say");
  const auto first = static_cast<Index>(mesh.points.size() - structured_points(counts));
  const std::array strides{1, counts[0], counts[0] * counts[1]};
  // Each axis doubles the corners. The second goes back the other way, as around a quadrilateral.
  std::vector<Index> corners{0};
  for (int axis = 0; axis < 3; ++axis) {
    const std::size_t size = corners.size();
    for (std::size_t k = 0; k < size && counts[axis] > 1; ++k)
      corners.push_back(corners[size == 2 ? 1 - k : k] + strides[axis]);
  }
  const ElementShape shape = corners.size() == 8   ? hexahedron
                             : corners.size() == 4 ? quadrilateral
                             : corners.size() == 2 ? line
                                                   : points;
  const Index columns = std::max(counts[0] - 1, 1);
  const Index rows = std::max(counts[1] - 1, 1);
  for (Index cell = 0; std::cmp_less(cell, structured_cells(counts)); ++cell) {
    const Index base = first + cell % columns + cell / columns % rows * strides[1] + cell / columns / rows * strides[2];
    for (const Index corner : corners) mesh.nodes.push_back(base + corner);
    mesh.close_element(shape);
  }
}

void add_lattice(MixedMesh& mesh, const VtkLattice& lattice, std::size_t file_bytes) {
  add_structured_grid(mesh, lattice.counts, file_bytes, [&](Index i, Index j, Index k) {
    Point point = lattice.origin;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] += i * lattice.steps[0][axis] + j * lattice.steps[1][axis] + k * lattice.steps[2][axis];
    return point;
  });
}

void add_rectilinear_grid(MixedMesh& mesh, const std::array<std::vector<double>, 3>& coordinates,
                          std::size_t file_bytes) {
  std::array<Index, 3> counts{};
  for (int axis = 0; axis < 3; ++axis) counts[axis] = static_cast<Index>(coordinates[axis].size());
  add_structured_grid(mesh, counts, file_bytes, [&](Index i, Index j, Index k) {
    return Point{coordinates[0][i], coordinates[1][j], coordinates[2][k]};
  });
}

void append_piece(VtkDataset& whole, VtkDataset piece) {
  if (piece.mesh.points.empty() && !piece.lattice) return;
  if (whole.mesh.points.empty() && !whole.lattice) {
    whole.mesh = std::move(piece.mesh);
    std::tie(whole.lattice, whole.file_bytes) = std::pair(piece.lattice, piece.file_bytes);
    return;
  }
  expand_lattice(whole);
  expand_lattice(piece);
  MixedMesh& mesh = whole.mesh;
  if (mesh.points.size() + piece.mesh.points.size() > std::numeric_limits<Index>::max())
    throw InputError("its pieces have over 2^31 points");
  for (Index element = 0; element < piece.mesh.size(); ++element) {
    for (const Index node : piece.mesh.element(element))
      mesh.nodes.push_back(node + static_cast<Index>(mesh.points.size()));
    mesh.close_element(piece.mesh.shapes[element]);
  }
  mesh.points.insert(mesh.points.end(), piece.mesh.points.begin(), piece.mesh.points.end());
  append_arrays(mesh.labels.point_arrays, piece.mesh.labels.point_arrays);
  append_arrays(mesh.labels.cell_arrays, piece.mesh.labels.cell_arrays);
}

MixedMesh vtk_mesh(VtkDataset dataset, Warnings* warnings) {
  expand_lattice(dataset);
  drop_ghost_cells(dataset.mesh);
  label_vtk_mesh(dataset.mesh, dataset.field_arrays, warnings);
  return std::move(dataset.mesh);
}

PixelGrid vtk_pixels(VtkDataset dataset, const ReadRasterOptions& options, Warnings* warnings) {
  if (!dataset.lattice)
    throw InputError(
        "only image data in one piece is a raster; name this as the file of [mesh], or give 'array' to match it to the "
        "mesh");
  const auto& [counts, origin, steps] = *dataset.lattice;
  Labels& labels = dataset.mesh.labels;
  std::vector<std::string> names;
  for (auto* arrays : {&labels.cell_arrays, &labels.point_arrays}) {
    std::erase_if(*arrays,
                  [](const DataArray& array) { return array.components != 1 || array.name == "vtkGhostType"; });
    for (const DataArray& array : *arrays) names.push_back(array.name);
  }
  if (names.empty()) throw InputError("the image has no array with one number for each cell or point");
  const std::size_t band = chosen_band(options, names, warnings);
  const bool on_cells = band < labels.cell_arrays.size();
  PixelGrid grid{.axes = 3, .origin = RasterOrigin::bottom};
  grid.values =
      std::move(on_cells ? labels.cell_arrays[band] : labels.point_arrays[band - labels.cell_arrays.size()]).values;
  const auto pixels = [&, &counts = counts](int axis) {
    return on_cells ? std::max(counts[axis] - 1, 1) : counts[axis];
  };
  grid.set_shape(pixels(2), pixels(1), pixels(0));
  if (grid.values.size() != grid.size())
    throw InputError(
        message("array ", excerpt(names[band]), " has ", grid.values.size(), " values for ", grid.size(), " pixels"));
  Point corner = origin;
  Point along{};
  for (int axis = 0; axis < 3; ++axis) {
    grid.is_turned = grid.is_turned || steps[axis][(axis + 1) % 3] != 0 || steps[axis][(axis + 2) % 3] != 0;
    along[axis] = counts[axis] > 1 ? steps[axis][axis] : 0;
    corner[axis] -= on_cells ? 0 : along[axis] / 2;
  }
  if (!grid.is_turned) grid.set_place(corner, along);
  return grid;
}

}  // namespace eikomesh::io
