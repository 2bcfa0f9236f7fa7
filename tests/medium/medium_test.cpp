#include <boost/test/unit_test.hpp>
#include <cmath>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/solver/solver.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::testing {

namespace {

const Mesh& square() {
  static const Mesh mesh = grid({{-1, -1}, {1, 1}}, {20, 20});
  return mesh;
}

double x_of(const Point& p) { return p[0]; }

Warnings warnings_of(const Mesh& mesh, const Medium& medium) {
  return solve(mesh, medium, {point_source({0.7, 0.1})}).warnings;
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_raster_is_constant_in_pixels_or_linear_between_their_centres) {
  Raster raster{{2, 2, 1}, {0, 1, 2, 3}, {{0, 0}, {2, 2}}};
  BOOST_TEST(raster({0.9, 1.1}) == 2);
  BOOST_TEST(raster({2, 2}) == 3);
  raster.interpolate = true;
  BOOST_CHECK_CLOSE(raster({0.75, 1.25}), 0.25 + 2 * 0.75, 1e-12);
  CHECK_REFUSED("does not cover the mesh", Solver(square(), {.f = raster}));
}

BOOST_AUTO_TEST_CASE(bad_coefficients_are_refused_by_place) {
  CHECK_REFUSED("f is 0 at (", Solver(square(), {.f = 0.0}));
  CHECK_REFUSED("f is 0 at (0, -1)", Solver(square(), {.f = [](const Point& p) { return std::abs(p[0]); }}));
  CHECK_REFUSED("f is NaN at (-", Solver(square(), {.f = [](const Point& p) { return std::sqrt(p[0]); }}));
  CHECK_REFUSED("speed is -1", Solver(square(), {.speed = -1.0}));
  CHECK_REFUSED("f has 2 values", Solver(square(), {.f = Field::per_cell({1, 2})}));
  CHECK_REFUSED("not symmetric", Solver(square(), {.anisotropy = Tensor{{{1.0, 0.5}, {0.0, 1.0}}}}));
  CHECK_REFUSED("negative eigenvalue", Solver(square(), {.anisotropy = Tensor{{{1.0, 2.0}, {2.0, 1.0}}}}));
  CHECK_REFUSED("3 columns", Solver(square(), {.anisotropy = Sigma{{{1.0, 0.0, 0.0}, {0.0, 1.0, 0.0}}}}));
  CHECK_REFUSED("no direction", Solver(square(), {.anisotropy = Fibres{{0.0, 0.0}}}));
}

BOOST_AUTO_TEST_CASE(every_way_to_state_a_medium_gives_the_same_u) {
  const Mesh& mesh = square();
  std::vector<double> either_way(mesh.node_count());
  for (std::size_t node = 0; node < either_way.size(); ++node) either_way[node] = node % 3 == 0 ? -2 : 1;
  const Sigma sigma{{{3.0, 0.0}, {0.0, 1.0}}};
  const std::vector<Medium> media{
      {.f = 2.0, .anisotropy = sigma},
      {.speed = 0.5, .anisotropy = Tensor{{{9.0, 0.0}, {0.0, 1.0}}}},
      {.f = Field::per_cell(std::vector(mesh.cell_count(), 2.0)), .anisotropy = Fibres{{5.0, 0.0}, 3.0, 1.0}},
      {.f = Field::per_node(std::vector(mesh.node_count(), 2.0)), .anisotropy = sigma},
      {.f = [](const Point&) { return 2.0; }, .anisotropy = Fibres{{Field::per_node(either_way), 0.0}, 3.0, 1.0}}};
  for (const Medium& medium : media) {
    BOOST_CHECK_CLOSE(*solve(mesh, medium, {point_source({0, 0})}).at({0.9, 0.4}), 1.0, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(a_declared_degeneracy_must_be_sealed) {
  const Mesh slit = cut(square(), facets_on(square(), x_of));
  BOOST_TEST(warnings_of(slit, {.anisotropy = Sigma{{{x_of, 0.0}, {0.0, 1.0}}}}).empty());
  BOOST_TEST(warnings_of(slit, {.anisotropy = Sigma{{{x_of}}}}).empty());
  CHECK_REFUSED("sigma can cross", Solver(slit, {}));
  CHECK_REFUSED("sigma can cross", Solver(slit, {.anisotropy = Sigma{{{1.0, 0.0}, {0.0, x_of}}}}));
  CHECK_REFUSED("sigma can cross", Solver(slit, {.anisotropy = Sigma{{{x_of, 0.2}, {0.0, 1.0}}}}));
}

BOOST_AUTO_TEST_CASE(an_undeclared_degeneracy_gets_a_warning) {
  const auto ring = [](const Point& p) { return std::abs(std::hypot(p[0], p[1]) - 0.43); };
  const std::vector<Medium> sealed{{.anisotropy = Sigma{{{x_of, 0.0}, {0.0, 1.0}}}},
                                   {.anisotropy = Fibres{{x_of, [](const Point& p) { return p[1]; }}, ring, 1.0}}};
  for (const Mesh& mesh : {square(), jittered(square(), 0.2, 1)}) {
    for (const Medium& medium : sealed) {
      const Warnings warnings = warnings_of(mesh, medium);
      BOOST_REQUIRE(warnings.size() == 1U);
      BOOST_TEST(warnings[0].find("sigma seals a curve") != std::string::npos);
    }
    BOOST_TEST(warnings_of(mesh, {.anisotropy = Sigma{{{1.0, 0.0}, {0.0, x_of}}}}).empty());
  }
}

}  // namespace eikomesh::testing
