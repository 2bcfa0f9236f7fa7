#include "eikomesh/medium/field.h"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <variant>

#include "eikomesh/error.h"
#include "eikomesh/medium/recovery.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

struct CellValues {
  std::vector<double> values;
};

struct NodeValues {
  std::vector<double> values;
};

struct InterpolatedCells {
  Mesh mesh;
  CellSamples samples;
  /// Made on first use, since a medium recovers its coefficients in ways of its own.
  mutable std::optional<LinearPieces> pieces{};
};

namespace {

Raster checked(Raster raster) {
  double pixels = 1;
  for (int axis = 0; axis < 3; ++axis) {
    pixels *= std::max(raster.shape[axis], 0);
    if (raster.shape[axis] > 1 && !(raster.box.side(axis) > 0)) {
      throw InputError(message("a raster's box runs from ", raster.box.lower, " to ", raster.box.upper,
                               "; the second corner must be the larger in each coordinate"));
    }
  }
  if (pixels == 0 || pixels != static_cast<double>(raster.values.size())) {
    throw InputError(message("a raster of ", raster.shape[0], " x ", raster.shape[1], " x ", raster.shape[2],
                             " pixels has ", raster.values.size(), " values"));
  }
  return raster;
}

void check_covers(const Raster& raster, const Box& bounds, std::string_view name) {
  for (int axis = 0; axis < 3; ++axis) {
    if (raster.shape[axis] == 1) continue;
    const double slack = 1e-3 * raster.box.side(axis) / raster.shape[axis];
    if (bounds.lower[axis] < raster.box.lower[axis] - slack || bounds.upper[axis] > raster.box.upper[axis] + slack) {
      throw InputError(message(name, ": the raster's box, ", raster.box.lower, " to ", raster.box.upper,
                               ", does not cover the mesh, ", bounds.lower, " to ", bounds.upper));
    }
  }
}

double interpolate_nodes(const Mesh& mesh, std::span<const double> values, Index cell, const Point& point) {
  const auto nodes = mesh.cell(cell);
  for (const Index node : nodes) {
    if (mesh.point(node) == point) return values[node];
  }
  // The medium is sampled at every centroid, where the weights need no solving for.
  const double share = 1.0 / static_cast<double>(nodes.size());
  const Weights weights =
      point == centroid(mesh, cell) ? Weights{share, share, share, share} : barycentric_weights(mesh, cell, point);
  double sum = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (weights[k] > 0) sum += weights[k] * values[nodes[k]];
  }
  return sum;
}

}  // namespace

struct Field::Data {
  using Value = std::variant<double, BulkFunction, Raster, CellValues, NodeValues, InterpolatedCells>;
  explicit Data(Value held) : value(std::move(held)) {}

  Value value;
  mutable std::mutex calling;
};

Field::Field(double constant) : Field(std::make_shared<const Data>(constant)) {}

Field::Field(Raster raster) : Field(std::make_shared<const Data>(checked(std::move(raster)))) {}

Field Field::in_bulk(BulkFunction function) { return Field(std::make_shared<const Data>(std::move(function))); }

Field Field::per_cell(std::vector<double> values) {
  return Field(std::make_shared<const Data>(CellValues{std::move(values)}));
}

Field Field::per_node(std::vector<double> values) {
  return Field(std::make_shared<const Data>(NodeValues{std::move(values)}));
}

Field Field::interpolated(const Mesh& mesh, CellSamples samples) {
  if (!samples.parts.empty() && samples.parts.size() != samples.values.size()) {
    throw InputError(message("a field has ", samples.values.size(), " values, but parts for ", samples.parts.size()));
  }
  Field field(std::make_shared<const Data>(InterpolatedCells{mesh, std::move(samples)}));
  field.check_fits(mesh, "a field to interpolate");
  return field;
}

std::optional<double> Field::constant() const {
  const double* value = std::get_if<double>(&data_->value);
  return value != nullptr ? std::optional(*value) : std::nullopt;
}

const Raster* Field::raster() const { return std::get_if<Raster>(&data_->value); }

const CellSamples* Field::cell_samples() const {
  const auto* cells = std::get_if<InterpolatedCells>(&data_->value);
  return cells != nullptr ? &cells->samples : nullptr;
}

std::span<const double> Field::values() const {
  if (const double* value = std::get_if<double>(&data_->value)) return {value, 1};
  if (const auto* cells = std::get_if<CellValues>(&data_->value)) return cells->values;
  if (const auto* nodes = std::get_if<NodeValues>(&data_->value)) return nodes->values;
  return raster() != nullptr ? std::span(raster()->values) : std::span<const double>();
}

Field Field::with_values(std::vector<double> values) const {
  if (values.empty() || values.size() != this->values().size())
    throw InputError(message("a field with ", this->values().size(), " values cannot take ", values.size()));
  if (constant()) return values[0];
  if (raster() != nullptr) return Raster{raster()->shape, std::move(values), raster()->box, raster()->interpolate};
  return is_cellwise() ? per_cell(std::move(values)) : per_node(std::move(values));
}

bool Field::needs_mesh() const {
  return std::holds_alternative<CellValues>(data_->value) || std::holds_alternative<NodeValues>(data_->value) ||
         cell_samples() != nullptr;
}

bool Field::is_cellwise() const {
  return constant() || std::holds_alternative<CellValues>(data_->value) ||
         (raster() != nullptr && !raster()->interpolate);
}

void Field::check_fits(const Mesh& mesh, std::string_view name) const {
  const auto check_count = [&](std::size_t given, Index wanted, std::string_view items) {
    if (given == static_cast<std::size_t>(wanted)) return;
    throw InputError(message(name, " has ", given, " values, but the mesh has ", wanted, " ", items));
  };
  if (const auto* cells = std::get_if<CellValues>(&data_->value)) {
    check_count(cells->values.size(), mesh.cell_count(), "cells");
  } else if (const auto* nodes = std::get_if<NodeValues>(&data_->value)) {
    check_count(nodes->values.size(), mesh.node_count(), "nodes");
  } else if (cell_samples() != nullptr) {
    check_count(cell_samples()->values.size(), mesh.cell_count(), "cells");
  } else if (raster() != nullptr) {
    check_covers(*raster(), mesh.bounds(), name);
  }
}

double Field::operator()(const Point& point) const {
  double value = 0;
  evaluate({&point, 1}, {&value, 1});
  return value;
}

void Field::evaluate(std::span<const Point> points, std::span<double> values) const {
  if (needs_mesh()) throw InputError("values on cells or nodes cannot be used here; give a number, formula or raster");
  if (const auto value = constant()) {
    std::ranges::fill(values, *value);
  } else if (raster() != nullptr) {
    std::ranges::transform(points, values.begin(), std::cref(*raster()));
  } else if (!points.empty()) {
    const std::lock_guard lock(data_->calling);
    std::get<BulkFunction>(data_->value)(points, values);
  }
}

void Field::evaluate(const Mesh& mesh, std::span<const Index> cells, std::span<const Point> points,
                     std::span<double> values) const {
  if (const auto* on_cells = std::get_if<CellValues>(&data_->value)) {
    for (std::size_t i = 0; i < cells.size(); ++i) values[i] = on_cells->values[cells[i]];
  } else if (const auto* on_nodes = std::get_if<NodeValues>(&data_->value)) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      values[i] = interpolate_nodes(mesh, on_nodes->values, cells[i], points[i]);
    }
  } else if (const auto* between = std::get_if<InterpolatedCells>(&data_->value)) {
    const std::lock_guard lock(data_->calling);
    if (!between->pieces) {
      const Eigen::Map<const ValueRows> given(between->samples.values.data(), between->mesh.cell_count(), 1);
      between->pieces = recover(between->mesh, given, between->samples.parts).pieces;
    }
    for (std::size_t i = 0; i < cells.size(); ++i) values[i] = between->pieces->at(cells[i], points[i])[0];
  } else {
    evaluate(points, values);
  }
}

std::vector<double> Field::at_nodes(const Mesh& mesh) const {
  std::vector<Index> nodes(mesh.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  return at_nodes(mesh, nodes);
}

std::vector<double> Field::at_nodes(const Mesh& mesh, std::span<const Index> nodes) const {
  if (needs_mesh()) check_fits(mesh, "a field");
  std::vector<double> values(nodes.size());
  if (const auto* on_nodes = std::get_if<NodeValues>(&data_->value)) {
    std::ranges::transform(nodes, values.begin(), [&](Index node) { return on_nodes->values[node]; });
  } else if (needs_mesh()) {
    std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto cells = mesh.topology().cells_at(nodes[i]);
      if (!cells.empty()) evaluate(mesh, cells.first(1), {&mesh.point(nodes[i]), 1}, {&values[i], 1});
    }
  } else if (const auto value = constant()) {
    std::ranges::fill(values, *value);
  } else {
    evaluate(one_sided_points(mesh, nodes), values);
  }
  return values;
}

}  // namespace eikomesh
