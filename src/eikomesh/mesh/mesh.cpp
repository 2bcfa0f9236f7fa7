#include "eikomesh/mesh/mesh.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>

#include "eikomesh/error.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

struct Mesh::Shape {
  std::vector<Point> points;
  std::vector<Index> cells;
  Box bounds;
  std::optional<int> flat_axis;
  std::once_flag topology_built;
  std::atomic<bool> has_topology = false;
  std::optional<Topology> topology;
};

namespace {

void check_numbers(std::span<const Index> numbers, int per_item, Index limit, std::string_view what) {
  if (numbers.size() % per_item != 0) {
    throw InputError(message(what, ": ", numbers.size(), " numbers are not a multiple of ", per_item));
  }
  const auto bad = std::ranges::find_if(numbers, [&](Index number) { return number < 0 || number >= limit; });
  if (bad != numbers.end()) {
    throw InputError(message(what, ": entry ", (bad - numbers.begin()) / per_item, " refers to number ", *bad,
                             ", but the numbers run from 0 to ", limit - 1));
  }
}

void check_shape(std::span<const Point> points, std::span<const Index> cells, int dimension) {
  if (dimension != 2 && dimension != 3) {
    throw InputError(message("a mesh has dimension 2 (triangles) or 3 (tetrahedra), not ", dimension));
  }
  if (cells.empty()) throw InputError("cells: the mesh has no cells");
  if (std::max(points.size(), cells.size()) > std::numeric_limits<Index>::max()) {
    throw InputError("the mesh is too large for 32-bit node and cell numbers");
  }
  for (std::size_t node = 0; node < points.size(); ++node) {
    if (!std::ranges::all_of(points[node], [](double x) { return std::isfinite(x); })) {
      throw InputError(message("points: node ", node, " is at ", points[node], ", which is not finite"));
    }
  }
  const int corners = dimension + 1;
  check_numbers(cells, corners, static_cast<Index>(points.size()), "cells");
  for (std::size_t first = 0; first < cells.size(); first += corners) {
    for (int i = 1; i < corners; ++i) {
      for (int j = 0; j < i; ++j) {
        if (cells[first + i] == cells[first + j]) {
          throw InputError(message("cells: cell ", first / corners, " has node ", cells[first + i], " twice"));
        }
      }
    }
  }
}

void check_arrays(const std::vector<DataArray>& arrays, Index count, std::string_view items) {
  for (const DataArray& array : arrays) {
    if (array.components < 1 || array.values.size() != static_cast<std::size_t>(count) * array.components) {
      throw InputError(message("array '", array.name, "' has ", array.values.size(), " values in ", array.components,
                               " components, but the mesh has ", count, " ", items));
    }
  }
}

void check_labels(const Mesh& mesh, const Labels& labels) {
  if (!labels.regions.empty() && std::ssize(labels.regions) != mesh.cell_count()) {
    throw InputError(message("there are ", labels.regions.size(), " regions for ", mesh.cell_count(), " cells"));
  }
  check_numbers(labels.interface_facets, mesh.dimension(), mesh.node_count(), "interface facets");
  check_numbers(labels.cut_facets, mesh.dimension(), mesh.node_count(), "cut facets");
  for (const Group& group : labels.groups) {
    const std::string what = message("group ", group.number);
    if (group.dimension < 0 || group.dimension > mesh.dimension()) {
      throw InputError(message(what, " has dimension ", group.dimension, " in a mesh of dimension ", mesh.dimension()));
    }
    if (group.dimension == mesh.dimension()) {
      check_numbers(group.members, 1, mesh.cell_count(), what);
    } else {
      check_numbers(group.members, group.dimension + 1, mesh.node_count(), what);
    }
  }
  check_arrays(labels.point_arrays, mesh.node_count(), "nodes");
  check_arrays(labels.cell_arrays, mesh.cell_count(), "cells");
}

std::optional<int> find_flat_axis(const Box& bounds) {
  for (const int axis : {2, 1, 0}) {
    if (bounds.side(axis) <= 1e-12 * bounds.longest_side()) return axis;
  }
  return std::nullopt;
}

}  // namespace

Mesh::Mesh(std::vector<Point> points, std::vector<Index> cells, int dimension, Labels labels)
    : shape_(std::make_shared<Shape>()), dimension_(dimension) {
  check_shape(points, cells, dimension);
  points_ = shape_->points = std::move(points);
  cells_ = shape_->cells = std::move(cells);
  cell_count_ = static_cast<Index>(cells_.size() / nodes_per_cell());
  shape_->bounds = bounding_box(points_);
  if (dimension == 2) shape_->flat_axis = find_flat_axis(shape_->bounds);
  check_labels(*this, labels);
  labels_ = std::make_shared<const Labels>(std::move(labels));
}

Mesh Mesh::with_labels(Labels labels) const {
  check_labels(*this, labels);
  Mesh copy = *this;
  copy.labels_ = std::make_shared<const Labels>(std::move(labels));
  return copy;
}

const Box& Mesh::bounds() const { return shape_->bounds; }

std::optional<int> Mesh::flat_axis() const { return shape_->flat_axis; }

const Topology& Mesh::topology() const {
  // Steps ask for it in their inner loops, where even a call_once that has nothing to do shows.
  if (shape_->has_topology.load(std::memory_order_acquire)) return *shape_->topology;
  std::call_once(shape_->topology_built, [&] { shape_->topology.emplace(cells_, nodes_per_cell(), node_count()); });
  shape_->has_topology.store(true, std::memory_order_release);
  return *shape_->topology;
}

}  // namespace eikomesh
