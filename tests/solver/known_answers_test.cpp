#include <numbers>
#include <random>

#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

/// Relative, in per cent, on the meshes of these tests.
double accuracy_of(Scheme scheme) { return scheme == Scheme::second_order ? 0.01 : 3; }

}  // namespace

BOOST_AUTO_TEST_SUITE(known_answers)

BOOST_AUTO_TEST_CASE(a_long_strip_gives_f_times_x_at_any_magnitude) {
  const Mesh mesh = rough_box({{0, 0}, {1000, 1}}, 0.5);
  for (const Scheme scheme : all_schemes) {
    for (const double f : {1.0, 1e6, 1e-6}) {
      const Solution solution = solve(mesh, {.f = f}, {side_source(mesh, 0, 0)}, {.scheme = scheme});
      const double error = nodal_errors(mesh, solution, [&](const Point& p) { return f * p[0]; }).largest;
      BOOST_TEST(error / (1000 * f) < (scheme == Scheme::festa_falcone ? 1e-3 : 1e-9));
    }
  }
}

BOOST_AUTO_TEST_CASE(an_oblique_plane_front_crosses_the_square) {
  const Mesh mesh = rough_box({{0, 0}, {1, 1}}, 0.02);
  const Field g = [](const Point& p) { return 0.9 * p[0] + 1.2 * p[1]; };
  for (const Scheme scheme : all_schemes) {
    const Solution solution = solve(mesh, {.f = 3.0, .anisotropy = Sigma{{{2.0}}}},
                                    {side_source(mesh, 0, 0, g), side_source(mesh, 1, 0, g)}, {.scheme = scheme});
    // Interpolating exp(-u) costs the published scheme half the rise of u across a cell, relative to u.
    BOOST_CHECK_CLOSE(*solution.at({1, 1}), 2.1,
                      scheme == Scheme::festa_falcone ? 50 * 1.5 * longest_edge(mesh) : 1e-3);
    BOOST_TEST(solution.warnings.empty());
  }
}

BOOST_AUTO_TEST_CASE(the_columns_of_sigma_are_the_directions_of_travel) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.02);
  for (const Scheme scheme : all_schemes) {
    const Solution solution =
        solve(mesh, {.anisotropy = Sigma{{{1.0, 1.0}, {0.0, 1.0}}}}, {point_source({0, 0})}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(*solution.at({1, 0}), 1, accuracy_of(scheme));
    BOOST_CHECK_CLOSE(*solution.at({0, 1}), std::sqrt(2), accuracy_of(scheme));
    BOOST_CHECK_CLOSE(*solution.at({1, 1}), 1, accuracy_of(scheme));
  }
}

BOOST_AUTO_TEST_CASE(one_column_travels_along_it_and_nowhere_else) {
  const Mesh mesh = rough_box({{0, 0}, {1, 1}}, 0.025);
  const Medium medium{.anisotropy = Sigma{{{1.0}, {0.0}}}};
  const Solver solver(mesh, medium);
  BOOST_CHECK(solver.scheme() == Scheme::festa_falcone);
  const Solution along = solver.solve({side_source(mesh, 0, 0)});
  BOOST_TEST(nodal_errors(mesh, along, x_of).largest < longest_edge(mesh));
  BOOST_TEST(along.warnings.at(0).find("festa-falcone") != std::string::npos);
  BOOST_TEST(solver.solve({side_source(mesh, 1, 0)}).unreached() == 41 * 40);
  CHECK_REFUSED("lacks full rank", Solver(mesh, medium, {.scheme = Scheme::first_order}));
}

BOOST_AUTO_TEST_CASE(paths_cross_a_singular_line_that_is_not_sealed) {
  const Mesh regular = grid({{-2, -2}, {2, 2}}, {160, 160});
  for (const Scheme scheme : all_schemes) {
    // u grows like sqrt(|y|) off the x axis, so a first-order scheme needs nodes on the axis.
    const Mesh mesh = scheme == Scheme::second_order ? jittered(regular, 0.2) : regular;
    const Solution solution =
        solve(mesh, {.anisotropy = Sigma{{{1.0, 0.0}, {0.0, x_of}}}}, {point_source({0, 0})}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(*solution.at({1, 0}), 1, 3);
    BOOST_CHECK_CLOSE(*solution.at({0, 1}), std::sqrt(2 * std::numbers::pi), 3);
  }
}

BOOST_AUTO_TEST_CASE(nothing_crosses_sigma_0) {
  const Mesh mesh = cut_at_zero(grid({{-1, -1}, {1, 1}}, {80, 40}));
  for (const Scheme scheme : all_schemes) {
    const Solution solution = solve(mesh, soravia_medium(), {side_source(mesh, 0, -1)}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(*solution.at({-0.3, 0.1}), -std::log(0.3), accuracy_of(scheme));
    std::vector<Index> nodes(mesh.node_count());
    std::iota(nodes.begin(), nodes.end(), 0);
    const std::vector<Point> sides = one_sided_points(mesh, nodes);
    for (Index node = 0; node < mesh.node_count(); ++node) {
      if (sides[node][0] > 0) BOOST_REQUIRE(solution.u[node] == infinity);
    }
  }
}

BOOST_AUTO_TEST_CASE(an_obstacle_stops_the_front_however_long_the_step) {
  const Mesh mesh = grid({{0, 0}, {3, 1}}, {60, 20});
  for (const Scheme scheme : all_schemes) {
    for (const double end : {2.0, 1.05, 1.013}) {
      const Medium medium{.speed = [&](const Point& p) { return p[0] >= 1 && p[0] <= end ? 0 : 1; }};
      const Solution solution = solve(mesh, medium, {side_source(mesh, 0, 0)}, {.scheme = scheme, .step = 0.25});
      BOOST_CHECK_CLOSE(*solution.at({1, 0.5}), 1, scheme == Scheme::festa_falcone ? 15 : 1e-6);
      BOOST_TEST(*solution.at({2.5, 0.5}) == infinity);
    }
  }
}

BOOST_AUTO_TEST_CASE(steep_data_is_left_from_its_lower_end_and_undercut) {
  const Mesh mesh({{0, 0}, {1, 0}, {0, 1}}, {0, 1, 2}, 2);
  const Source data{Source::Simplices{1, {0, 1}}, Field::per_node({0, 5, 0})};
  for (const Scheme scheme : marching_schemes) {
    const Solution solution = solve(mesh, {}, {data}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(solution.u[2], 1, 1e-9);
    BOOST_CHECK_CLOSE(solution.u[1], 1, 1e-9);
    BOOST_TEST(solution.warnings.at(0).find("g is not attained at 1 node") != std::string::npos);
  }
  BOOST_TEST(solve(mesh, {}, {data}, {.scheme = Scheme::festa_falcone}).u[1] == 5);
}

BOOST_AUTO_TEST_CASE(two_points_are_not_the_line_between_them) {
  const Mesh mesh({{-1, 0}, {1, 0}, {0, 1}}, {0, 1, 2}, 2);
  for (const Scheme scheme : all_schemes) {
    const Solver solver(mesh, {}, {.scheme = scheme});
    const Solution points = solver.solve({point_source({-1, 0}), point_source({1, 0})});
    BOOST_CHECK_CLOSE(points.u[2], std::sqrt(2), 1e-9);
    BOOST_CHECK_CLOSE(*points.at({0.2, 0}), 0.8, 1e-9);
    BOOST_CHECK_CLOSE(solver.solve({polyline_source({{-1, 0}, {1, 0}})}).u[2], 1, 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(sources_and_receivers_lie_anywhere_in_two_triangles) {
  for (const std::vector<Index>& cells : {std::vector<Index>{0, 1, 2, 0, 2, 3}, {0, 1, 3, 1, 2, 3}}) {
    const Mesh mesh({{0, 0}, {1, 0}, {1, 1}, {0, 1}}, cells, 2);
    for (const Scheme scheme : marching_schemes) {
      const Solution solution = solve(mesh, {}, {point_source({0.3, 0.2})}, {.scheme = scheme});
      BOOST_CHECK_CLOSE(*solution.at({0.6, 0.6}), 0.5, 1e-9);
      BOOST_TEST(!solution.at({1.5, 0.5}));
    }
    CHECK_REFUSED("source 0: the point (1.5, 0.5) lies outside", solve(mesh, {}, {point_source({1.5, 0.5})}));
    CHECK_REFUSED("no boundary data and no source", solve(mesh, {}, {}));
    CHECK_REFUSED("g is NaN", solve(mesh, {}, {point_source({0, 0}, NAN)}));
  }
}

BOOST_AUTO_TEST_CASE(u_moves_no_more_than_the_source) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {16, 16});
  const Solver solver(mesh, {});
  for (const Point& source : std::vector<Point>{
           {0.5, 0.5}, {0.5 + 1e-15, 0.5}, {0.5, 0.5 + 1e-9}, {0.53, 0.5}, {0.53, 0.53}, {0.4, 0}, {0, 0}, {1, 0}}) {
    const Field exact = [&](const Point& p) { return distance(p, source); };
    BOOST_TEST(nodal_errors(mesh, solver.solve({point_source(source)}), exact).largest < 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_piece_apart_is_unreached_and_counted) {
  const Mesh mesh({{0, 0}, {1, 0}, {0, 1}, {2, 0}, {3, 0}, {2, 1}, {9, 9}}, {0, 1, 2, 3, 4, 5}, 2);
  for (const Scheme scheme : all_schemes) {
    const Solution solution = solve(mesh, {}, {point_source({0, 0})}, {.scheme = scheme});
    BOOST_TEST(solution.unreached() == 3);
    BOOST_TEST(solution.source[4] == no_index);
    BOOST_TEST(*solution.at({2.2, 0.2}) == infinity);
  }
}

BOOST_AUTO_TEST_CASE(fronts_bend_round_corners) {
  const Mesh ell = grid_less({{0, 0}, {2, 2}}, 60, 60, [](const Point& p) { return p[0] > 1 && p[1] > 1; });
  const Mesh frame = grid_less({{-2, -2}, {2, 2}}, 80, 80,
                               [](const Point& p) { return std::max(std::abs(p[0]), std::abs(p[1])) < 0.5; });
  for (const Scheme scheme : all_schemes) {
    const double accuracy = accuracy_of(scheme);
    BOOST_CHECK_CLOSE(*solve(ell, {}, {point_source({2, 0.5})}, {.scheme = scheme}).at({0.5, 2}), std::sqrt(5),
                      accuracy);
    const Solution solution = solve(frame, {}, {point_source({0, -2})}, {.scheme = scheme, .step = 0.02});
    BOOST_CHECK_CLOSE(*solution.at({1, 1.5}), 3.64269, accuracy);
    BOOST_CHECK_CLOSE(*solution.at({-1, 1.5}), 3.64269, accuracy);
    BOOST_CHECK_CLOSE(*solution.at({0, 2}), 4.16228, accuracy);
  }
}

BOOST_AUTO_TEST_CASE(a_head_wave_runs_along_an_interface) {
  const Mesh mesh = grid({{-1, -1}, {7, 2}}, {160, 60});
  for (const Scheme scheme : marching_schemes) {
    const Medium medium{.f = [](const Point& p) { return p[1] > 0 ? 1 : 0.5; }};
    const Solution solution = solve(mesh, medium, {point_source({0, 1})}, {.scheme = scheme});
    BOOST_CHECK_CLOSE(*solution.at({6, 1}), 3 + std::sqrt(3), accuracy_of(scheme));
  }
}

BOOST_AUTO_TEST_CASE(lines_and_level_sets_need_not_follow_the_mesh) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.025);
  const Solver solver(mesh, {});
  const Field to_segment = [](const Point& p) {
    return 2 + std::hypot(std::max(std::abs(p[0]) - 0.41, 0.0), p[1] - 0.13);
  };
  BOOST_TEST(nodal_errors(mesh, solver.solve({polyline_source({{-0.41, 0.13}, {0.41, 0.13}}, 2.0)}), to_segment).mean <
             1e-5);
  const Field circle = [](const Point& p) { return std::hypot(p[0], p[1]) - 0.5; };
  const Solution ring = solver.solve({level_set_source(circle)});
  BOOST_TEST(nodal_errors(mesh, ring, [&](const Point& p) { return std::abs(circle(p)); }).mean < 2e-4);
  BOOST_CHECK_SMALL(*ring.at({0.3, 0.4}), 4e-4);
  CHECK_REFUSED("outside the mesh", solver.solve({polyline_source({{2, 2}, {3, 3}})}));
  CHECK_REFUSED("does not change sign", solver.solve({level_set_source(1.0)}));
}

BOOST_AUTO_TEST_CASE(each_node_knows_its_source_and_its_gradient) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.04);
  const std::array<Point, 2> origins{{{-0.5, 0}, {0.4, 0.3}}};
  for (const Scheme scheme : all_schemes) {
    const Solution solution =
        solve(mesh, {}, {point_source(origins[0]), point_source(origins[1], 0.2)}, {.scheme = scheme});
    for (Index node = 0; node < mesh.node_count(); ++node) {
      const Point& p = mesh.point(node);
      const double lead = distance(p, origins[0]) - distance(p, origins[1]) - 0.2;
      const Point& origin = origins[lead > 0 ? 1 : 0];
      const double radius = distance(p, origin);
      if (std::abs(lead) < 0.2 || radius < 0.2) continue;
      BOOST_REQUIRE(solution.source[node] == (lead > 0 ? 1 : 0));
      const double miss = distance(solution.gradient[node], {(p[0] - origin[0]) / radius, (p[1] - origin[1]) / radius});
      BOOST_REQUIRE_SMALL(miss, scheme == Scheme::second_order ? 1e-6 : longest_edge(mesh, 0) / radius + 0.05);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_front_stops_at_max_value_or_past_the_receivers) {
  const Mesh mesh = rough_box({{-1, -1}, {1, 1}}, 0.04);
  for (const Scheme scheme : all_schemes) {
    const Solver solver(mesh, {}, {.scheme = scheme});
    const Solution whole = solver.solve({point_source({0, 0})});
    const Solution part = solve(mesh, {}, {point_source({0, 0})}, {.scheme = scheme, .max_value = 0.5});
    for (Index node = 0; node < mesh.node_count(); ++node) {
      BOOST_REQUIRE(part.u[node] == (whole.u[node] <= 0.5 ? whole.u[node] : infinity));
    }
    const Solution early = solver.solve_until({point_source({0, 0})}, {{0.3, 0.2}, {5, 5}});
    BOOST_TEST(*early.at({0.3, 0.2}) == *whole.at({0.3, 0.2}));
    BOOST_TEST((scheme == Scheme::festa_falcone || early.unreached() > mesh.node_count() / 2));
  }
}

BOOST_AUTO_TEST_CASE(a_small_mesh_far_from_the_origin_loses_nothing) {
  for (const Scheme scheme : all_schemes) {
    const auto far_corner = [&](double x, double y) {
      const Mesh mesh = rough_box({{x, y}, {x + 0.01, y + 0.01}}, 0.0005);
      return *solve(mesh, {}, {point_source({x + 0.0031, y + 0.0022})}, {.scheme = scheme}).at({x + 0.01, y + 0.01});
    };
    BOOST_CHECK_CLOSE(far_corner(500000, 5000000), far_corner(0, 0), 1e-4);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
