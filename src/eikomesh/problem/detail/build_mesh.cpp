#include <algorithm>
#include <cmath>

#include "eikomesh/io/mesh_file.h"
#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/groups.h"
#include "eikomesh/mesh/jitter.h"
#include "eikomesh/mesh/stated_boundary.h"
#include "eikomesh/mesh/subdivide.h"
#include "eikomesh/problem/detail/description.h"

namespace eikomesh {

namespace {

Domain domain_with_curves(const Geometry& geometry, double scale) {
  const auto scaled = [&](const PlacedCurve& placed) {
    Curve curve = placed.curve;
    if (curve.size) *curve.size *= scale;
    return curve;
  };
  Domain domain = *geometry.domain;
  for (const PlacedCurve& placed : geometry.interfaces) domain.interfaces.push_back(scaled(placed));
  for (const PlacedCurve& placed : geometry.degeneracies) domain.degeneracies.push_back(scaled(placed));
  return domain;
}

Field scaled_field(const Field& field, double scale) {
  return Field::in_bulk([field, scale](std::span<const Point> points, std::span<double> values) {
    field.evaluate(points, values);
    for (double& value : values) value *= scale;
  });
}

/// The mesher keeps only a fit to a level set, since a caller's function may not outlive it. A problem's own formula
/// does, and knows the peaks that the fit misses.
class AskedLevelSet : public StatedBoundary {
 public:
  AskedLevelSet(ImplicitShape shape, std::shared_ptr<const StatedBoundary> fit)
      : shape_(std::move(shape)), fit_(std::move(fit)) {}

  bool encloses(const Point& point) const override {
    if (fit_->encloses(point)) return true;
    // A point on the boundary may be off it by what six digits leave.
    const double rounding = 1e-6 * shape_.box.longest_side();
    std::vector<Point> around;
    for (int axis = 0; axis < 3; ++axis) {
      if (point[axis] < shape_.box.lower[axis] || point[axis] > shape_.box.upper[axis]) return false;
      for (const double step : {-rounding, rounding})
        around.emplace_back(point)[axis] =
            std::clamp(point[axis] + step, shape_.box.lower[axis], shape_.box.upper[axis]);
    }
    std::vector<double> levels(around.size());
    shape_.level_set.evaluate(around, levels);
    return std::ranges::any_of(levels, [](double level) { return level <= 0; });
  }

 private:
  ImplicitShape shape_;
  std::shared_ptr<const StatedBoundary> fit_;
};

Mesh with_asked_level_set(const Mesh& mesh, const Domain& domain) {
  const auto* shape = std::get_if<ImplicitShape>(&domain.shape);
  if (shape == nullptr || !mesh.labels().stated_boundary) return mesh;
  Labels labels = mesh.labels();
  labels.stated_boundary = std::make_shared<AskedLevelSet>(*shape, labels.stated_boundary);
  return mesh.with_labels(std::move(labels));
}

Mesh with_borrowed_arrays(const Mesh& mesh, const Geometry& geometry) {
  if (geometry.borrowed.empty()) return mesh;
  Labels labels = mesh.labels();
  for (const BorrowedArray& borrowed : geometry.borrowed) {
    const auto read =
        std::ranges::count(geometry.fibre_arrays, borrowed.name_on_mesh) > 0 ? read_fibre_array : read_array;
    MeshArray found = borrowed.place.blame([&] { return read(borrowed.file, borrowed.name, mesh); });
    found.array.name = borrowed.name_on_mesh;
    // The mesh may be an earlier result, which holds an older copy.
    for (auto* held : {&labels.cell_arrays, &labels.point_arrays}) {
      std::erase_if(*held, [&](const DataArray& array) { return array.name == borrowed.name_on_mesh; });
    }
    (found.on_cells ? labels.cell_arrays : labels.point_arrays).push_back(std::move(found.array));
  }
  return mesh.with_labels(std::move(labels));
}

std::vector<Index> facets_of(const Mesh& mesh, const std::vector<PlacedCurve>& curves, Warnings* warnings) {
  std::vector<Index> all;
  for (const PlacedCurve& placed : curves) {
    const std::vector<Index> facets = placed.place.blame([&] {
      if (const auto* points = std::get_if<std::vector<Point>>(&placed.curve.shape)) {
        return facets_on(mesh, std::span<const Point>(*points));
      }
      return facets_on(mesh, std::get<Field>(placed.curve.shape));
    });
    if (facets.empty() && mesh.labels().cut_facets.empty()) {
      warn(warnings, placed.place.say("it does not pass between any two cells, so it has no effect"));
    }
    all.insert(all.end(), facets.begin(), facets.end());
  }
  return all;
}

Mesh prepare_ready_mesh(const Geometry& geometry, double scale, Warnings* warnings) {
  const double halvings = std::round(-std::log2(scale));
  if (halvings < 0 || std::abs(scale * std::exp2(halvings) - 1) > 1e-6) {
    geometry.place.refuse("a ready mesh is refined by halving its edges, so its size cannot be multiplied by ", scale,
                          "; give a number of levels rather than sizes");
  }
  const int times = geometry.subdivisions + static_cast<int>(halvings);
  // Large meshes have about 2 triangles, or 6 tetrahedra, for each node.
  const double nodes =
      geometry.ready->cell_count() * std::exp2(geometry.dimension() * times) / (geometry.dimension() == 2 ? 2 : 6);
  if (times > 0 && nodes > geometry.options.max_nodes) {
    geometry.place.refuse("subdividing ", times, " times gives about ", std::round(nodes), " nodes and the limit is ",
                          geometry.options.max_nodes, "; subdivide less often, or raise mesh.max_nodes");
  }

  Mesh mesh = with_borrowed_arrays(*geometry.ready, geometry);
  for (const PlacedCurve& placed : geometry.interfaces) {
    const std::vector<Index> facets = facets_of(mesh, {placed}, warnings);
    if (!placed.curve.name.empty()) mesh = with_facet_group(mesh, placed.curve.name, facets);
    Labels labels = mesh.labels();
    labels.interface_facets.insert(labels.interface_facets.end(), facets.begin(), facets.end());
    mesh = mesh.with_labels(std::move(labels));
  }
  if (const std::vector<Index> facets = facets_of(mesh, geometry.degeneracies, warnings); !facets.empty()) {
    mesh = cut(mesh, facets);
  }
  const std::vector<std::string> fibres = geometry.fibres_on_nodes(mesh);
  for (int i = 0; i < times; ++i) mesh = geometry.place.blame([&] { return subdivide(mesh, fibres); });
  return mesh;
}

}  // namespace

int Geometry::dimension() const { return ready ? ready->dimension() : bounds.side(2) > 0 ? 3 : 2; }

std::vector<std::string> Geometry::fibres_on_nodes(const Mesh& mesh) const {
  std::vector<std::string> fibres = fibre_arrays;
  std::erase_if(fibres, [&](const std::string& name) {
    return std::ranges::count(mesh.labels().point_arrays, name, &DataArray::name) == 0;
  });
  return fibres;
}

std::optional<double> Geometry::uniform_size() const {
  if (ready) return std::nullopt;
  return options.size ? options.size->constant() : default_size(domain_with_curves(*this, 1), options);
}

Mesh Geometry::build(double scale, std::optional<double> size, Warnings* warnings) const {
  const auto shaken = [&](const Mesh& mesh) {
    return jitter > 0 ? place.blame([&] { return jittered(mesh, jitter); }) : mesh;
  };
  if (ready) return shaken(prepare_ready_mesh(*this, scale, warnings));
  MeshOptions scaled = options;
  if (size) scaled.size = uniform_size() ? Field(*size) : scaled_field(*options.size, scale);
  const Mesh mesh = place.blame([&] { return triangulate(domain_with_curves(*this, scale), scaled, warnings); });
  return shaken(with_borrowed_arrays(with_asked_level_set(mesh, *domain), *this));
}

}  // namespace eikomesh
