#include <algorithm>

#include "eikomesh/mesh/subdivide.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

constexpr Box cube{{-1, -1, -1}, {1, 1, 1}};

template <typename Map>
Mesh mapped(const Mesh& mesh, Map map) {
  std::vector<Point> points;
  for (const Point& point : mesh.points()) points.push_back(map(point));
  return {points, {mesh.cells().begin(), mesh.cells().end()}, mesh.dimension()};
}

Mesh sphere(int levels) {
  Mesh mesh({{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}},
            {0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 1, 5, 2, 1, 5, 3, 2, 5, 4, 3, 5, 1, 4}, 2);
  for (int level = 0; level < levels; ++level) {
    mesh = mapped(subdivide(mesh), [](const Point& p) { return between({}, p, 1 / distance(p, {})); });
  }
  return mesh;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(three_dimensions)

BOOST_AUTO_TEST_CASE(great_circles_converge_at_second_order) {
  const Point source{0.36, 0.48, 0.8};
  const Field exact = [&](const Point& p) { return 2 * std::asin(std::min(distance(p, source) / 2, 1.0)); };
  const auto error_at = [&](int levels) {
    const Mesh mesh = sphere(levels);
    return nodal_errors(mesh, solve(mesh, {}, {point_source(source)}), exact).mean;
  };
  BOOST_TEST(std::log2(error_at(4) / error_at(6)) / 2 > 1.5);
  CHECK_REFUSED("on a surface", Solver(sphere(1), {}, {.scheme = Scheme::festa_falcone}));
}

BOOST_AUTO_TEST_CASE(a_folded_sheet_is_the_flat_one) {
  const Mesh flat = grid({{-1, -1}, {1, 1}}, {40, 40});
  const Mesh folded = mapped(flat, [](const Point& p) { return p[0] > 0 ? Point{0, p[1], p[0]} : p; });
  const Solution solution = solve(folded, {}, {point_source({-0.52, 0.11, 0.01})});
  BOOST_TEST(nodal_errors(flat, solution, [](const Point& p) { return distance(p, {-0.52, 0.11}); }).mean < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_tensor_is_restricted_to_a_slanted_plane) {
  const Mesh flat = rough_box({{-1, -1}, {1, 1}}, 0.05);
  const Mesh slanted = mapped(flat, [](const Point& p) { return Point{0.6 * p[0], p[1], 0.8 * p[0]}; });
  const Medium medium{.anisotropy = Tensor{{{9.0, 0.0, 0.0}, {0.0, 1.0, 0.0}, {0.0, 0.0, 1.0}}}};
  const Field exact = [](const Point& p) { return std::sqrt(p[0] * p[0] / (9 * 0.36 + 0.64) + p[1] * p[1]); };
  BOOST_TEST(nodal_errors(flat, solve(slanted, medium, {point_source({0, 0, 0})}), exact).largest < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_mesh_in_the_x_z_plane_takes_two_rows_for_its_own_axes) {
  const Mesh upright = mapped(rough_box({{-1, -1}, {1, 1}}, 0.05), [](const Point& p) { return Point{p[0], 4, p[1]}; });
  for (const Scheme scheme : all_schemes) {
    const Solution solution = solve(upright, {.anisotropy = Sigma{{{1.0, 0.0}, {0.0, 2.0}}}},
                                    {side_source(upright, 2, -1)}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(*solution.at({0.1, 4, 1}), 1, scheme == Scheme::festa_falcone ? 5 : 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(a_front_enters_every_page_of_a_book) {
  const Mesh book({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}}, {0, 1, 2, 0, 1, 3, 0, 1, 4}, 2);
  for (const Scheme scheme : marching_schemes) {
    const Solution solution = solve(book, {}, {point_source({0, 1, 0})}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(solution.u[3], 2, 1e-6);
    BOOST_CHECK_CLOSE(solution.u[4], 2, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(every_scheme_converges_on_tetrahedra) {
  const Field exact = [](const Point& p) { return std::acosh(1 + std::pow(distance(p, {}), 2) / (4 * (2 + p[1]))); };
  for (const Scheme scheme : all_schemes) {
    const auto error_at = [&](double spacing) {
      const Mesh mesh = rough_box(cube, spacing);
      const Medium medium{.speed = [](const Point& p) { return 2 + p[1]; }};
      const SolverOptions options{.scheme = scheme, .step = spacing / 2};
      const Source data = scheme == Scheme::second_order
                              ? point_source({0, 0, 0})
                              : level_set_source([&](const Point& p) { return exact(p) - 0.25; }, 0.25);
      const Field expected = scheme == Scheme::second_order
                                 ? exact
                                 : Field([&](const Point& p) { return 0.25 + std::abs(exact(p) - 0.25); });
      return nodal_errors(mesh, solve(mesh, medium, {data}, options), expected).mean;
    };
    BOOST_TEST(std::log2(error_at(0.2) / error_at(0.1)) > (scheme == Scheme::second_order ? 1.5 : 0.5));
  }
}

BOOST_AUTO_TEST_CASE(test_2_keeps_its_jump_when_extruded) {
  for (const Scheme scheme : all_schemes) {
    const auto error_at = [&](int divisions) {
      const Mesh mesh = cut_at_zero(grid({{-1, -1, 0}, {1, 1, 4.0 / divisions}}, {divisions, divisions, 2}));
      const Source sides =
          boundary_source(mesh, 0.0, [](const Point& p) { return std::max(std::abs(p[0]), std::abs(p[1])) == 1; });
      const Solution solution = solve(mesh, soravia_medium(3), {sides}, {.scheme = scheme, .step = 2.0 / divisions});
      BOOST_CHECK_SMALL(*solution.at({1e-5, 0.5, 0}) - *solution.at({-1e-5, 0.5, 0}) - 0.5, 3.0 / divisions);
      return nodal_errors(mesh, solution, soravia_u).mean;
    };
    BOOST_TEST(std::log2(error_at(16) / error_at(32)) > 0.7);
  }
}

BOOST_AUTO_TEST_CASE(flat_tetrahedra_and_strong_anisotropy_do_no_harm) {
  const Mesh mesh = rough_box(cube, 0.125);
  const Point direction{0.8, 0.36, -0.48};
  const auto along = [&](const Point& p) { return p[0] * direction[0] + p[1] * direction[1] + p[2] * direction[2]; };
  // Squeezing the mesh along the fibres gives the same problem without anisotropy, on slivers.
  const auto squeeze = [&](const Point& p) {
    const double shift = 0.9 * along(p);
    return Point{p[0] - shift * direction[0], p[1] - shift * direction[1], p[2] - shift * direction[2]};
  };
  const Field exact = [&](const Point& p) { return distance(squeeze(p), {}); };
  const Medium fibres{.anisotropy = Fibres{{direction[0], direction[1], direction[2]}, 10.0, 1.0}};
  for (const Solution& solution :
       {solve(mesh, fibres, {point_source({})}), solve(mapped(mesh, squeeze), {}, {point_source({})})}) {
    BOOST_TEST(nodal_errors(mesh, solution, exact).mean < 1e-4);
    BOOST_TEST(solution.visits_per_node < 10);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
