// Steps along the flow, in a medium that is constant in the coordinates (x, w).

#include <numbers>

#include "eikomesh/analysis/path.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

constexpr double fibre_ratio = 12;

double wave_at(double x) { return 0.2 * std::sin(2 * x); }
double wave_slope(const Point& p) { return 0.4 * std::cos(2 * p[0]); }
double w_of(const Point& p) { return p[1] - wave_at(p[0]); }

/// A mesh in (x, w) as one in (x, y), and then lifted out of its plane by `lift`.
Mesh waved(const Mesh& mesh, double lift = 0) {
  std::vector<Point> points;
  for (const Point& p : mesh.points()) points.push_back({p[0], p[1] + wave_at(p[0]), p[2] + lift * p[0]});
  return {points, {mesh.cells().begin(), mesh.cells().end()}, mesh.dimension()};
}

Medium wavy_sigma(const Field& f = 1.0) {
  return {.f = f,
          .anisotropy = Sigma{{{fibre_ratio, 0.0}, {[](const Point& p) { return fibre_ratio * wave_slope(p); }, 1.0}}}};
}

double wavy_distance(const Point& a, const Point& b) {
  return std::hypot((a[0] - b[0]) / fibre_ratio, w_of(a) - w_of(b));
}

const Mesh& wavy_square() {
  static const Mesh mesh = waved(rough_box({{-1, -1}, {1, 1}}, 0.05));
  return mesh;
}

constexpr Point wavy_source{0.13, -0.21};
const Field from_wavy_source = [](const Point& p) { return wavy_distance(p, wavy_source); };

}  // namespace

BOOST_AUTO_TEST_SUITE(flow)

BOOST_AUTO_TEST_CASE(sigma_tensor_and_fibres_that_state_one_medium_agree) {
  constexpr double square = fibre_ratio * fibre_ratio;
  const auto xy = [](const Point& p) { return square * wave_slope(p); };
  const auto yy = [](const Point& p) { return square * wave_slope(p) * wave_slope(p) + 1; };
  const auto greater = [=](const Point& p) { return (square + yy(p)) / 2 + std::hypot((square - yy(p)) / 2, xy(p)); };
  // The fibres' sign is flipped on half of the domain.
  const auto sign = [](const Point& p) { return p[1] > 0.1 ? -1 : 1; };
  const Fibres fibres{
      {[=](const Point& p) { return sign(p) * (greater(p) - yy(p)); }, [=](const Point& p) { return sign(p) * xy(p); }},
      [=](const Point& p) { return std::sqrt(greater(p)); },
      [=](const Point& p) { return std::sqrt(square / greater(p)); }};
  for (const Medium& medium :
       {wavy_sigma(), Medium{.anisotropy = Tensor{{{square, xy}, {xy, yy}}}}, Medium{.anisotropy = fibres}}) {
    const Solution solution = solve(wavy_square(), medium, {point_source(wavy_source)});
    BOOST_TEST(nodal_errors(wavy_square(), solution, from_wavy_source).mean < 2e-5);
    BOOST_TEST(solution.first_order_share < 0.01);
  }
}

BOOST_AUTO_TEST_CASE(receivers_and_paths_follow_the_fibres) {
  for (const Scheme scheme : marching_schemes) {
    const Solution solution = solve(wavy_square(), wavy_sigma(), {point_source(wavy_source)}, {.scheme = scheme});
    for (const Point& receiver : {Point{0.9, -0.05}, Point{-0.8, 0.6}, Point{0.14, -0.2}, Point{0.2, 0.9}}) {
      const double exact = from_wavy_source(receiver);
      BOOST_CHECK_CLOSE(*solution.at(receiver), exact, scheme == Scheme::second_order ? 0.02 : 1);
      const Path path = trace_path(solution, receiver);
      BOOST_CHECK_CLOSE(path.cost(), exact, 0.5);
      BOOST_TEST(distance(path.points.back(), wavy_source) < 1e-9);
      // The polyline is as cheap as the path says, also when its chords are priced with the medium as it was given.
      double cost = 0;
      for (std::size_t i = 1; i < path.points.size(); ++i) {
        const auto along = [&](double t) { return between(path.points[i - 1], path.points[i], t); };
        for (int part = 0; part < 8; ++part) cost += wavy_distance(along(part / 8.0), along((part + 1) / 8.0));
      }
      BOOST_CHECK_CLOSE(cost, exact, 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(fronts_leave_boundaries_and_lines_and_meet) {
  const Mesh& mesh = wavy_square();
  const Solver solver(mesh, wavy_sigma());
  const Field from_side = [](const Point& p) { return (p[0] + 1) / fibre_ratio; };
  BOOST_TEST(nodal_errors(mesh, solver.solve({side_source(mesh, 0, -1)}), from_side).mean < 2e-4);
  const Field off_line = [](const Point& p) { return w_of(p) - 0.17; };
  BOOST_TEST(nodal_errors(mesh, solver.solve({level_set_source(off_line)}), [&](const Point& p) {
               return std::abs(off_line(p));
             }).mean < 3e-4);
  const Point other{-0.5, 0.4};
  const Solution both = solver.solve({point_source(wavy_source), point_source(other, 0.05)});
  const NodalErrors errors = nodal_errors(
      mesh, both, [&](const Point& p) { return std::min(from_wavy_source(p), 0.05 + wavy_distance(p, other)); });
  BOOST_TEST(errors.mean < 3e-5);
  BOOST_TEST(errors.largest < 2e-3);
}

BOOST_AUTO_TEST_CASE(a_fan_opens_behind_a_corner) {
  const Mesh mesh =
      waved(grid_less({{-1, -1}, {1, 1}}, 40, 40, [](const Point& p) { return p[0] > 0.3 && p[1] > 0.2; }));
  const Point source{0.8, wave_at(0.8) - 0.1};
  const Point corner{0.3, wave_at(0.3) + 0.2};
  const Field exact = [&](const Point& p) {
    const bool is_hidden = w_of(p) > 0.201 && 0.3 * (p[0] - 0.3) + 0.5 * (w_of(p) - 0.2) > 0;
    return is_hidden ? wavy_distance(source, corner) + wavy_distance(corner, p) : wavy_distance(source, p);
  };
  BOOST_TEST(nodal_errors(mesh, solve(mesh, wavy_sigma(), {point_source(source)}), exact).mean < 3e-5);
}

BOOST_AUTO_TEST_CASE(a_head_wave_runs_along_an_interface_across_the_fibres) {
  const Mesh mesh = waved(grid({{-1, -1}, {1, 1}}, {40, 40}));
  const Point source{-0.6, wave_at(-0.6) - 0.8};
  const Solution solution =
      solve(mesh, wavy_sigma([](const Point& p) { return p[0] < 0 ? 1 : 0.5; }), {point_source(source)});
  BOOST_CHECK_CLOSE(*solution.at({-0.3, wave_at(-0.3) + 0.7}), 0.5 * 1.5 + 0.9 / fibre_ratio * std::sqrt(0.75), 0.2);
}

BOOST_AUTO_TEST_CASE(a_sloping_sheet_is_the_flat_one) {
  constexpr double lift = 0.75;
  const Mesh mesh = waved(rough_box({{-1, -1}, {1, 1}}, 0.05), lift);
  const Sigma sigma{{{fibre_ratio, 0.0},
                     {[](const Point& p) { return fibre_ratio * wave_slope(p); }, 1.0},
                     {lift * fibre_ratio, 0.0}}};
  const Point source{wavy_source[0], wavy_source[1], lift * wavy_source[0]};
  BOOST_TEST(nodal_errors(mesh, solve(mesh, {.anisotropy = sigma}, {point_source(source)}), from_wavy_source).mean <
             2e-5);
}

BOOST_AUTO_TEST_CASE(two_directions_that_turn_in_space_reach_the_third) {
  const Mesh mesh = rough_box({{-0.5, -0.5, -0.1}, {0.5, 0.5, 0.1}}, 0.07);
  const Sigma sigma{
      {{1.0, 0.0}, {0.0, 1.0}, {[](const Point& p) { return -p[1] / 2; }, [](const Point& p) { return p[0] / 2; }}}};
  const Solution solution = solve(mesh, {.anisotropy = sigma}, {point_source({0, 0, 0})});
  BOOST_CHECK(solution.scheme == Scheme::second_order);
  BOOST_CHECK_CLOSE(*solution.at({0.4, 0, 0}), 0.4, 0.1);
  BOOST_CHECK_CLOSE(*solution.at({0, 0, 0.03}), std::sqrt(0.12 * std::numbers::pi), 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
