// Fields, meshes and the mesher.

#include "eikomesh/io/mesh_file.h"
#include "eikomesh/io/outline_file.h"
#include "eikomesh/io/stored_labels.h"
#include "eikomesh/io/vtk_cells.h"
#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/mesh/subdivide.h"
#include "eikomesh/mesher/triangulate.h"
#include "eikomesh/support/message.h"
#include "python/native/bridge.h"

namespace eikomesh::python {

namespace {

using BoxCorners = std::array<Point, 2>;
/// Each array's name, components and values.
using NamedArrays = std::vector<std::tuple<std::string, int, py::buffer>>;

Field field_calling(const py::function& function) {
  // The last copy of a field may die on any thread.
  const std::shared_ptr<py::function> held(new py::function(function), [](py::function* dying) {
    const py::gil_scoped_acquire acquired;
    delete dying;
  });
  return Field::in_bulk([held](std::span<const Point> points, std::span<double> values) {
    const py::gil_scoped_acquire acquired;
    // The function gets a copy, because it may keep or change it.
    const auto result = copy_of<double>((*held)(take(std::vector(points.begin(), points.end()))));
    if (result.size() != values.size()) throw Error("a function gave the wrong number of values");
    std::ranges::copy(result, values.begin());
  });
}

std::vector<DataArray> data_arrays(const NamedArrays& named) {
  std::vector<DataArray> arrays;
  for (const auto& [name, components, values] : named) arrays.push_back({name, components, copy_of<double>(values)});
  return arrays;
}

py::list array_views(const Mesh& mesh, bool on_cells) {
  const auto owner = std::make_shared<const Mesh>(mesh);
  py::list named;
  for (const DataArray& array : on_cells ? mesh.labels().cell_arrays : mesh.labels().point_arrays) {
    named.append(py::make_tuple(py::bytes(array.name), array.components, view<double>(array.values, owner)));
  }
  return named;
}

/// The cut, interfaces and groups, as the field arrays of a VTU file hold them.
py::list stored_labels(const Mesh& mesh) {
  const Labels& labels = mesh.labels();
  py::list named;
  const auto add = [&](std::string_view name, const std::vector<Index>& values) {
    if (!values.empty()) named.append(py::make_tuple(py::bytes(std::string(name)), 1, take(values)));
  };
  add(io::cut_label, labels.cut_facets);
  add(io::interface_label, labels.interface_facets);
  for (const Group& group : labels.groups) {
    add(message(io::group_label, group.dimension, " ", group.number, " ", group.name), group.members);
  }
  if (!named.empty()) add(io::checksum_label, {io::checksum(mesh.cells())});
  return named;
}

MixedMesh simplices(const py::buffer& points, const py::buffer& cells, std::size_t corners) {
  MixedMesh mixed{.points = copy_of<Point>(points), .nodes = copy_of<Index>(cells)};
  mixed.shapes.assign(mixed.nodes.size() / corners, corners == 3 ? ElementShape::triangle : ElementShape::tetrahedron);
  mixed.offsets.resize(mixed.shapes.size() + 1);
  for (std::size_t cell = 0; cell < mixed.offsets.size(); ++cell) mixed.offsets[cell] = cell * corners;
  return mixed;
}

MixedMesh vtk_cells(const py::buffer& points, const py::buffer& nodes, const py::buffer& ends,
                    const py::buffer& types) {
  MixedMesh mixed{.points = copy_of<Point>(points)};
  io::add_vtk_cells(mixed, {copy_of<double>(nodes), copy_of<double>(ends)}, copy_of<double>(types));
  return mixed;
}

/// Uses the elements up.
Mesh assemble(MixedMesh& elements, const NamedArrays& on_points, const NamedArrays& on_cells, const NamedArrays& stored,
              std::optional<bool> merge_nodes) {
  MixedMesh mixed = std::exchange(elements, {});
  mixed.labels.point_arrays = data_arrays(on_points);
  mixed.labels.cell_arrays = data_arrays(on_cells);
  const std::vector<DataArray> field_arrays = data_arrays(stored);
  return with_warnings([&](Warnings* warnings) {
    io::label_vtk_mesh(mixed, field_arrays, warnings);
    return repair(std::move(mixed), merge_nodes, warnings);
  });
}

std::vector<Index> facets_on_curves(const Mesh& mesh, const std::vector<Curve>& curves, std::string_view name,
                                    Warnings* warnings) {
  std::vector<Index> all;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const auto* points = std::get_if<std::vector<Point>>(&curves[i].shape);
    const std::vector<Index> facets = points != nullptr ? facets_on(mesh, std::span<const Point>(*points))
                                                        : facets_on(mesh, std::get<Field>(curves[i].shape));
    if (facets.empty()) warn(warnings, message(name, "[", i, "] passes between no two cells, so it has no effect"));
    all.insert(all.end(), facets.begin(), facets.end());
  }
  return all;
}

Mesh with_curves(const Mesh& mesh, const std::vector<Curve>& interfaces, const std::vector<Curve>& degeneracies) {
  return with_warnings([&](Warnings* warnings) {
    Labels labels = mesh.labels();
    const std::vector<Index> added = facets_on_curves(mesh, interfaces, "interfaces", warnings);
    labels.interface_facets.insert(labels.interface_facets.end(), added.begin(), added.end());
    Mesh labelled = mesh.with_labels(std::move(labels));
    for (const Curve& curve : interfaces) {
      if (!curve.name.empty())
        labelled = with_facet_group(labelled, curve.name, facets_on_curves(mesh, {curve}, "", nullptr));
    }
    const std::vector<Index> opened = facets_on_curves(mesh, degeneracies, "degeneracies", warnings);
    return opened.empty() ? labelled : cut(labelled, opened);
  });
}

Mesh with_group_name(const Mesh& mesh, int dimension, int number, const std::string& name) {
  Labels labels = mesh.labels();
  for (Group& group : labels.groups) {
    if (group.dimension == dimension && group.number == number) group.name = name;
  }
  return mesh.with_labels(std::move(labels));
}

void bind_field(py::module_& module) {
  py::class_<Field>(module, "Field")
      .def(py::init<double>())
      .def_static("calling", field_calling)
      .def_static("per_cell", [](const py::buffer& values) { return Field::per_cell(copy_of<double>(values)); })
      .def_static("interpolated",
                  [](const Mesh& mesh, const py::buffer& values) {
                    return Field::interpolated(mesh, {copy_of<double>(values)});
                  })
      .def_static("per_node", [](const py::buffer& values) { return Field::per_node(copy_of<double>(values)); })
      .def_static("raster", [](std::array<int, 3> shape, const py::buffer& values, BoxCorners box, bool interpolate) {
        return Field(Raster{shape, copy_of<double>(values), {box[0], box[1]}, interpolate});
      });
}

void bind_mesh(py::module_& module) {
  py::class_<MixedMesh>(module, "Elements")
      .def_static("simplices", simplices)
      .def_static("vtk_cells", vtk_cells)
      .def("assemble", assemble);
  py::class_<Mesh>(module, "Mesh")
      .def("dimension", &Mesh::dimension)
      .def("bounds",
           [](const Mesh& mesh) {
             return BoxCorners{mesh.bounds().lower, mesh.bounds().upper};
           })
      .def("flat_axis", &Mesh::flat_axis)
      .def("points", [](const Mesh& mesh) { return view(mesh.points(), std::make_shared<Mesh>(mesh)); })
      .def("cells", [](const Mesh& mesh) { return view(mesh.cells(), std::make_shared<Mesh>(mesh)); })
      .def("regions", [](const Mesh& mesh) { return view<int>(mesh.labels().regions, std::make_shared<Mesh>(mesh)); })
      .def("arrays", array_views)
      .def("stored_labels", stored_labels)
      .def("with_group_name", with_group_name)
      .def("with_curves", with_curves)
      .def("subdivided",
           [](const Mesh& mesh, const std::vector<std::string>& fibres) {
             return without_gil([&] { return subdivide(mesh, fibres); });
           })
      .def("carried_as_lines",
           [](const Mesh& mesh, const py::buffer& values, int components, int subdivisions) {
             DataArray fibres{"fibres", components, copy_of<double>(values)};
             return take(without_gil([&] { return carried_as_lines(mesh, std::move(fibres), subdivisions).values; }));
           })
      .def("write", [](const Mesh& mesh, const std::string& path) { without_gil([&] { write_mesh(path, mesh); }); });
  module.def("read_mesh", [](const std::string& path, std::optional<bool> merge_nodes) {
    return with_warnings([&](Warnings* warnings) { return read_mesh(path, {merge_nodes}, warnings); });
  });
}

Domain polygon_domain(const py::buffer& outline, const std::vector<py::buffer>& holes) {
  Polygon polygon{.outline = copy_of<Point>(outline)};
  for (const py::buffer& hole : holes) polygon.holes.push_back(copy_of<Point>(hole));
  return {.shape = Polygons{std::move(polygon)}};
}

Domain outline_domain(const std::string& path, const decltype(ReadOutlineOptions::feature)& feature,
                      const std::optional<BoxCorners>& box) {
  ReadOutlineOptions options{.feature = feature};
  if (box) options.box = Box{(*box)[0], (*box)[1]};
  return with_warnings([&](Warnings* warnings) { return read_outline(path, options, warnings); });
}

Mesh mesh_domain(Domain domain, std::vector<Curve> interfaces, std::vector<Curve> degeneracies,
                 std::optional<Field> size, double min_angle, Index max_nodes, std::optional<Field> pixels) {
  domain.interfaces = std::move(interfaces);
  domain.degeneracies = std::move(degeneracies);
  const MeshOptions options{.size = std::move(size),
                            .min_angle = min_angle,
                            .max_nodes = max_nodes,
                            .pixels = std::move(pixels),
                            .heartbeat = [] { check_signals(0); }};
  return with_warnings([&](Warnings* warnings) { return triangulate(domain, options, warnings); });
}

void bind_mesher(py::module_& module) {
  py::class_<Curve>(module, "Curve")
      .def_static("polyline",
                  [](const py::buffer& points, std::optional<double> size, const std::string& name) {
                    return Curve{copy_of<Point>(points), size, name};
                  })
      .def_static("level_set", [](const Field& field, std::optional<double> size, const std::string& name) {
        return Curve{field, size, name};
      });
  py::class_<Domain>(module, "Domain")
      .def_static("box",
                  [](BoxCorners box) {
                    return Domain{.shape = Box{box[0], box[1]}};
                  })
      .def_static("implicit",
                  [](BoxCorners box, const Field& field) {
                    return Domain{.shape = ImplicitShape{{box[0], box[1]}, field}};
                  })
      .def_static("polygon", polygon_domain)
      .def_static("outline", outline_domain)
      .def_static("surface", [](const Mesh& surface) { return Domain{.shape = SurfaceShape{surface}}; })
      .def("triangulate", mesh_domain);
}

}  // namespace

void bind_meshes(py::module_& module) {
  bind_field(module);
  bind_mesh(module);
  bind_mesher(module);
}

}  // namespace eikomesh::python
