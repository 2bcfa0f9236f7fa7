#include "eikomesh/adapt/implied_curves.h"

#include <Eigen/LU>

#include "eikomesh/adapt/thresholds.h"
#include "eikomesh/medium/sites.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/simplex.h"

namespace eikomesh {
namespace {

std::vector<double> values_at(const Field& field, std::span<const Point> points) {
  std::vector<double> values(points.size());
  field.evaluate(points, values);
  return values;
}

/// Edges on which a level set changes sign, each with a short bracket around the zero.
struct Crossings {
  std::vector<Index> cells;
  std::array<std::vector<Point>, 2> ends;   ///< The negative side first.
  std::array<std::vector<Point>, 2> sides;  ///< Likewise.
};

Crossings find_crossings(const Mesh& mesh, const Field& level_set, const std::vector<bool>& is_declared) {
  const std::vector<double> values = values_at(level_set, mesh.points());
  // No mesher could follow it.
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) return {};
  std::vector<std::array<Index, 3>> edges;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (const Index a : mesh.cell(cell)) {
      for (const Index b : mesh.cell(cell)) {
        if (values[a] < 0 && values[b] >= 0 && !is_declared[a] && !is_declared[b]) edges.push_back({cell, a, b});
      }
    }
  }
  Crossings found;
  for (std::size_t i = 0; i < edges.size(); i += edges.size() / threshold::most_crossings + 1) {
    found.cells.push_back(edges[i][0]);
    for (const int side : {0, 1}) found.ends[side].push_back(mesh.point(edges[i][side + 1]));
  }
  found.sides = found.ends;
  std::vector<Point> middles(found.cells.size());
  for (int halving = 0; halving < threshold::crossing_halvings; ++halving) {
    for (std::size_t i = 0; i < middles.size(); ++i) middles[i] = between(found.sides[0][i], found.sides[1][i], 0.5);
    const std::vector<double> levels = values_at(level_set, middles);
    for (std::size_t i = 0; i < middles.size(); ++i) found.sides[levels[i] < 0 ? 0 : 1][i] = middles[i];
  }
  // The zero may be a node, and a formula may count the zero itself to either side.
  for (std::size_t i = 0; i < middles.size(); ++i) {
    const std::array bracket{found.sides[0][i], found.sides[1][i]};
    for (const int side : {0, 1}) found.sides[side][i] = between(bracket[1 - side], bracket[side], 2);
  }
  return found;
}

std::vector<Vec<3>> normals_at(const Field& level_set, const Crossings& crossings, int dimension) {
  std::vector<Vec<3>> normals(crossings.cells.size(), Vec<3>::Zero());
  const std::vector<double> base = values_at(level_set, crossings.sides[0]);
  for (int axis = 0; axis < dimension; ++axis) {
    std::vector<Point> moved = crossings.sides[0];
    for (std::size_t i = 0; i < moved.size(); ++i)
      moved[i][axis] += threshold::normal_step * distance(crossings.ends[0][i], crossings.ends[1][i]);
    const std::vector<double> values = values_at(level_set, moved);
    for (std::size_t i = 0; i < moved.size(); ++i) normals[i][axis] = values[i] - base[i];
  }
  for (Vec<3>& normal : normals) normal.normalize();
  return normals;
}

/// Marks the crossings at which one of these level sets changes sign too.
std::vector<bool> shared_with(const Crossings& crossings, std::span<const Field> others) {
  std::vector<bool> is_shared(crossings.cells.size(), false);
  for (const Field& other : others) {
    const std::array values{values_at(other, crossings.sides[0]), values_at(other, crossings.sides[1])};
    for (std::size_t i = 0; i < is_shared.size(); ++i)
      is_shared[i] = is_shared[i] || (values[0][i] < 0) != (values[1][i] < 0);
  }
  return is_shared;
}

Velocities medium_at(Coefficients& coefficients, const Crossings& crossings, const std::vector<Point>& points) {
  const auto site = [&](Index i) { return std::pair(crossings.cells[i], points[i]); };
  return evaluate_sites(coefficients, static_cast<Index>(points.size()), site, true);
}

/// Whether sigma cannot cross at any of the crossings that are not shared. f has no say in that.
bool is_sealed(Coefficients& sigma, const Crossings& crossings, std::span<const Vec<3>> normals,
               const std::vector<bool>& is_shared) {
  const std::array sides{medium_at(sigma, crossings, crossings.sides[0]),
                         medium_at(sigma, crossings, crossings.sides[1])};
  const std::array ends{medium_at(sigma, crossings, crossings.ends[0]), medium_at(sigma, crossings, crossings.ends[1])};
  int sealed = 0;
  for (Index i = 0; i < std::ssize(normals); ++i) {
    const auto across = [&](const std::array<Velocities, 2>& pair) {
      return std::max((pair[0].matrix(i) * normals[i]).norm(), (pair[1].matrix(i) * normals[i]).norm());
    };
    if (is_shared[i] || !(across(ends) > 0)) continue;
    if (!(across(sides) < threshold::sealed_share_of_speed * across(ends))) return false;
    ++sealed;
  }
  return sealed > 1;
}

bool jumps(Coefficients& medium, const Crossings& crossings, const std::vector<bool>& is_shared, int dimension) {
  const std::array sides{medium_at(medium, crossings, crossings.sides[0]),
                         medium_at(medium, crossings, crossings.sides[1])};
  int count = 0;
  for (Index i = 0; i < sides[0].size(); ++i)
    count += !is_shared[i] && contrast(sides[0].matrix(i), sides[1].matrix(i)) > threshold::least_implied_jump ? 1 : 0;
  // A few may be where another curve passes.
  return count > dimension;
}

}  // namespace

std::vector<CurveRole> implied_curves(const Mesh& mesh, const Medium& medium, const std::vector<Field>& candidates) {
  Coefficients coefficients(mesh, medium);
  Coefficients sigma(mesh, {.anisotropy = medium.anisotropy, .on_surface = medium.on_surface});
  std::vector<bool> is_declared = nodes_on_cut(mesh);
  for (const Index node : mesh.labels().interface_facets) is_declared[node] = true;
  for (const Index node : boundary_facets(mesh)) is_declared[node] = true;
  std::vector<CurveRole> roles;
  std::vector<Field> accepted;
  for (const Field& candidate : candidates) {
    const Crossings crossings = find_crossings(mesh, candidate, is_declared);
    const std::vector<bool> is_shared = shared_with(crossings, accepted);
    if (is_sealed(sigma, crossings, normals_at(candidate, crossings, mesh.dimension()), is_shared)) {
      roles.push_back(CurveRole::degeneracy);
    } else {
      roles.push_back(
          jumps(coefficients, crossings, is_shared, mesh.dimension()) ? CurveRole::interface : CurveRole::none);
    }
    if (roles.back() != CurveRole::none) accepted.push_back(candidate);
  }
  return roles;
}

std::optional<Field> sigma_determinant(const Medium& medium) {
  const auto* sigma = std::get_if<Sigma>(&medium.anisotropy);
  if (sigma == nullptr || sigma->rows.empty() || sigma->rows.size() > 3) return std::nullopt;
  for (const std::vector<Field>& row : sigma->rows) {
    if (row.size() != sigma->rows.size() || std::ranges::any_of(row, &Field::needs_mesh)) return std::nullopt;
  }
  return Field::in_bulk([rows = sigma->rows](std::span<const Point> points, std::span<double> values) {
    std::vector<Mat<3>> matrices(points.size(), Mat<3>::Identity());
    for (int i = 0; i < std::ssize(rows); ++i) {
      for (int j = 0; j < std::ssize(rows); ++j) {
        rows[i][j].evaluate(points, values);
        for (std::size_t k = 0; k < points.size(); ++k) matrices[k](i, j) = values[k];
      }
    }
    std::ranges::transform(matrices, values.begin(), [](const Mat<3>& matrix) { return matrix.determinant(); });
  });
}

}  // namespace eikomesh
