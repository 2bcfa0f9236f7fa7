#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "eikomesh/medium/raster.h"
#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Values at the centroids of a mesh's cells, of a field that is smooth within each region.
struct CellSamples {
  std::vector<double> values{};
  /// Empty, or a number for each cell. The field may also jump between cells whose numbers differ.
  std::vector<int> parts{};
};

/// A number at each place: a constant, a callable, a raster, or values on the cells or nodes of a mesh.
/// Copies are cheap. The library never calls one field's callable from two threads at once.
class Field {
 public:
  /// Fills one value for each point.
  using BulkFunction = std::function<void(std::span<const Point> points, std::span<double> values)>;

  Field(double constant = 0);

  template <typename Function>
  requires std::is_invocable_r_v<double, Function, const Point&> Field(Function function)
      : Field(in_bulk([function = std::move(function)](std::span<const Point> points, std::span<double> values) {
          for (std::size_t i = 0; i < points.size(); ++i) values[i] = function(points[i]);
        })) {}

  /// Throws InputError if the values do not match the shape, or the box is empty along an axis with several pixels.
  Field(Raster raster);

  static Field in_bulk(BulkFunction function);
  static Field per_cell(std::vector<double> values);
  /// Linear in each cell.
  static Field per_node(std::vector<double> values);
  /// Recovered from values on cells: linear in each cell, and continuous but at interfaces and the borders of regions.
  /// It is exact for linear fields. In a Medium, the components of a direction or a matrix are recovered together.
  /// Throws InputError if the samples do not match the mesh.
  static Field interpolated(const Mesh& mesh, CellSamples samples);

  std::optional<double> constant() const;
  /// Null unless the field is a raster.
  const Raster* raster() const;
  /// Null unless the field is `interpolated`.
  const CellSamples* cell_samples() const;
  /// Its values on cells, nodes or pixels, or its one number. Empty for a callable and for an `interpolated` field.
  std::span<const double> values() const;
  /// A field of the same kind with as many other values.
  Field with_values(std::vector<double> values) const;
  /// True for values on cells or nodes, which mean nothing without their mesh.
  bool needs_mesh() const;
  /// True for constants, cell values and rasters with constant pixels: a cell takes the value at its centroid.
  bool is_cellwise() const;

  /// Throws InputError, naming the field `name`, if its values do not match the mesh or its raster does not cover it.
  void check_fits(const Mesh& mesh, std::string_view name) const;

  /// Throw InputError if the field needs a mesh.
  double operator()(const Point& point) const;
  void evaluate(std::span<const Point> points, std::span<double> values) const;

  /// Values at points of a mesh that the field fits; `cells` holds the cell of each point.
  void evaluate(const Mesh& mesh, std::span<const Index> cells, std::span<const Point> points,
                std::span<double> values) const;

  /// One value for each node; nodes on Sigma_0 take their own side's. Cell values give that of the node's first cell.
  std::vector<double> at_nodes(const Mesh& mesh) const;
  std::vector<double> at_nodes(const Mesh& mesh, std::span<const Index> nodes) const;

 private:
  struct Data;
  explicit Field(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

}  // namespace eikomesh
