#pragma once

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/grid.h"
#include "eikomesh/solver/solver.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

inline constexpr std::array marching_schemes{Scheme::first_order, Scheme::second_order};
inline constexpr std::array all_schemes{Scheme::first_order, Scheme::second_order, Scheme::festa_falcone};

inline double x_of(const Point& p) { return p[0]; }

/// An irregular mesh of a box, with cells about `spacing` wide.
inline Mesh rough_box(const Box& box, double spacing) {
  const auto count = [&](int axis) { return static_cast<int>(std::round(box.side(axis) / spacing)); };
  return jittered(grid(box, {count(0), count(1), count(2)}), 0.2, 7);
}

/// A grid without the boxes whose centre `is_outside`.
template <typename Predicate>
Mesh grid_less(const Box& box, int columns, int rows, Predicate is_outside) {
  GridOptions options{.alternate = true};
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      options.keep.push_back(!is_outside(Point{box.lower[0] + box.side(0) * (column + 0.5) / columns,
                                               box.lower[1] + box.side(1) * (row + 0.5) / rows}));
    }
  }
  return grid_mesh(grid_lines(box, {columns, rows, 0}), options);
}

/// Data on the side of a box where a coordinate has a given value.
inline Source side_source(const Mesh& mesh, int axis, double value, const Field& g = 0.0) {
  return boundary_source(mesh, g, [=](const Point& p) { return p[axis] == value; });
}

struct NodalErrors {
  double mean = 0;
  double largest = 0;
};

/// Over the nodes that have a cell.
NodalErrors nodal_errors(const Mesh& mesh, const Solution& solution, const Field& exact);

/// The paper's Test 2, on a mesh that is cut along x = 0.
inline Medium soravia_medium(int dimension = 2) {
  const FieldMatrix plane{{x_of, 0.0}, {0.0, 1.0}};
  const FieldMatrix space{{x_of, 0.0, 0.0}, {0.0, 1.0, 0.0}, {0.0, 0.0, 1.0}};
  return {.f = [](const Point& p) { return p[0] > 0 ? 2 : 1; }, .anisotropy = Sigma{dimension == 2 ? plane : space}};
}

inline double soravia_u(const Point& p) {
  return (p[0] > 0 ? 2 : 1) * std::min(1 - std::abs(p[1]), -std::log(std::abs(p[0])));
}

inline Mesh cut_at_zero(const Mesh& mesh) { return jittered(cut(mesh, facets_on(mesh, x_of)), 0.2, 3); }

}  // namespace eikomesh::testing
