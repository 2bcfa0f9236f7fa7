#include "eikomesh/medium/recovery.h"

#include <algorithm>
#include <map>

#include "eikomesh/medium/cell_patch.h"
#include "eikomesh/mesh/lineage.h"
#include "eikomesh/mesh/topology.h"

namespace eikomesh {

namespace {

/// A magnitude may leave the range of its patch only by what exceeds so many of the fit's residuals. A jump or noise
/// leaves residuals of half the overshoot or more, and a smooth field ones of second order.
constexpr double residuals_in_overshoot = 3;

/// A linear magnitude that reaches 0 at a wall stops at this share of its patch's least, and so makes no obstacle.
constexpr double least_magnitude_share = 1e-3;

/// A residual below this share of the values is the rounding of a file in single precision.
constexpr double linear_residual = 2e-7;

double limited(const CellPatch::Fit& fit, std::span<const double> values) {
  const auto [least, greatest] = std::ranges::minmax(values);
  const double inside = std::clamp(fit.at_node, least, greatest);
  const double overshoot = std::max(std::abs(fit.at_node - inside) - residuals_in_overshoot * fit.residual, 0.0);
  return std::max(inside + std::copysign(overshoot, fit.at_node - inside), least_magnitude_share * least);
}

/// A number for each combination of region and part; no_index for a cell that keeps its own values.
std::vector<Index> sides_of(const Mesh& mesh, const ValueRows& values, std::span<const int> parts, int magnitudes) {
  const std::vector<int>& regions = mesh.labels().regions;
  std::map<std::pair<int, int>, Index> numbers;
  std::vector<Index> sides(mesh.cell_count(), no_index);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto sizes = values.row(cell).tail(magnitudes);
    if (!values.row(cell).allFinite() || (magnitudes > 0 && (sizes.maxCoeff() <= 0 || sizes.minCoeff() < 0))) continue;
    const std::pair key(regions.empty() ? 0 : regions[cell], parts.empty() ? 0 : parts[cell]);
    sides[cell] = numbers.try_emplace(key, numbers.size()).first->second;
  }
  return sides;
}

bool has_unlabelled_border(const Mesh& mesh, std::span<const Index> sides) {
  const std::vector<int>& regions = mesh.labels().regions;
  std::map<int, Index> side_of_region;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Index usual = side_of_region.try_emplace(regions.empty() ? 0 : regions[cell], sides[cell]).first->second;
    if (sides[cell] != usual || usual == no_index) return true;
  }
  return false;
}

/// Whether each run of `children` cells has one side and one row of values.
bool is_inherited(const ValueRows& values, std::span<const Index> sides, Index children) {
  for (Index cell = 0; cell < values.rows(); ++cell) {
    const Index eldest = cell - cell % children;
    const bool same =
        (values.row(cell) == values.row(eldest) || (values.row(cell).isNaN() && values.row(eldest).isNaN())).all();
    if (!same || sides[cell] != sides[eldest]) return false;
  }
  return true;
}

/// Appends the patch's values at its node to `rows`, and returns whether they are those of linear functions.
bool append_fit(const CellPatch& patch, const ValueRows& values, Index stride, int magnitudes,
                std::vector<double>& rows) {
  const auto cells = patch.cells();
  if (cells.size() == 1) {
    rows.insert(rows.end(), values.row(cells[0] * stride).begin(), values.row(cells[0] * stride).end());
    return true;
  }
  std::vector<double> column(cells.size());
  double residual = 0;
  for (int k = 0; k < values.cols(); ++k) {
    std::ranges::transform(cells, column.begin(), [&](Index cell) { return values(cell * stride, k); });
    const CellPatch::Fit fit = patch.fit(column);
    rows.push_back(k < values.cols() - magnitudes ? fit.at_node : limited(fit, column));
    residual = std::max(residual, fit.residual);
  }
  return patch.is_overdetermined() && residual <= linear_residual * values.row(cells[0] * stride).abs().maxCoeff();
}

}  // namespace

Recovery recover(const Mesh& mesh, const ValueRows& values, std::span<const int> parts, int magnitudes) {
  std::vector<Index> sides = sides_of(mesh, values, parts, magnitudes);
  Recovery result{.pieces = {mesh}, .has_unlabelled_jumps = has_unlabelled_border(mesh, sides)};
  Mesh& coarse = result.pieces.mesh;
  Index& stride = result.pieces.cells_per_piece;
  for (const Index children = 1 << mesh.dimension(); is_inherited(values, sides, stride * children);
       stride *= children) {
    const std::optional<Mesh> parent = parent_mesh(coarse);
    if (!parent) break;
    coarse = *parent;
  }
  for (Index cell = 0; cell < coarse.cell_count(); ++cell) sides[cell] = sides[cell * stride];
  sides.resize(coarse.cell_count());

  CellPatch patch(coarse, std::move(sides));
  std::vector<Index>& corner_rows = result.pieces.corner_rows;
  corner_rows.assign(coarse.cells().size(), no_index);
  std::vector<double> rows;
  Index count = 0;
  for (Index node = 0; node < coarse.node_count(); ++node) {
    const auto row_in = [&](Index cell) -> Index& {
      const auto nodes = coarse.cell(cell);
      return corner_rows[cell * nodes.size() + (std::ranges::find(nodes, node) - nodes.begin())];
    };
    for (const Index cell : coarse.topology().cells_at(node)) {
      if (row_in(cell) != no_index) continue;
      patch.gather(node, cell);
      for (const Index own : patch.own_cells()) row_in(own) = count;
      result.is_linear &= append_fit(patch, values, stride, magnitudes, rows);
      ++count;
    }
  }
  result.pieces.rows = Eigen::Map<const ValueRows>(rows.data(), count, values.cols());
  return result;
}

}  // namespace eikomesh
