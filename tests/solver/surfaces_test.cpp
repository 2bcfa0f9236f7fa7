// Surfaces whose distances are known: a sheet that is folded without stretching, a cube, and cones.

#include <Eigen/Geometry>
#include <numbers>
#include <random>

#include "eikomesh/analysis/path.h"
#include "eikomesh/mesh/subdivide.h"
#include "eikomesh/support/vectors.h"
#include "solver/cases.h"

namespace eikomesh::testing {

namespace {

/// The rectangle [0, 2] x [0, 1], folded along x = 0.5, 1 and 1.5, once by more than a right angle.
class FoldedSheet {
 public:
  /// With few columns and many rows, the triangles are needles and caps.
  FoldedSheet(int columns, int rows) : flat_(make_flat(columns, rows)), mesh_(folded(flat_)) {}

  const Mesh& flat() const { return flat_; }
  const Mesh& mesh() const { return mesh_; }

  static Point place(const Point& p) {
    Point folded{0, p[1], 0};
    for (int strip = 0; strip < 4; ++strip) {
      const double length = std::clamp(p[0] - strip / 2.0, 0.0, 0.5);
      folded[0] += length * std::cos(slopes[strip]);
      folded[2] += length * std::sin(slopes[strip]);
    }
    return folded;
  }

  Field on_nodes(const Field& of_flat) const { return Field::per_node(of_flat.at_nodes(flat_)); }

  /// The direction (x, y) of the flat sheet, in each cell.
  std::vector<Field> direction(double x, double y) const {
    std::array<std::vector<double>, 2> parts;
    for (Index cell = 0; cell < flat_.cell_count(); ++cell) {
      const double slope = slopes[static_cast<int>(2 * centroid(flat_, cell)[0])];
      parts[0].push_back(x * std::cos(slope));
      parts[1].push_back(x * std::sin(slope));
    }
    return {Field::per_cell(parts[0]), y, Field::per_cell(parts[1])};
  }

 private:
  static constexpr std::array slopes{0.3, 1.8, -0.4, 0.0};

  static Mesh make_flat(int columns, int rows) {
    const Mesh even = grid({{0, 0}, {2, 1}}, {columns, rows});
    std::mt19937 random(5);
    std::vector<Point> points(even.points().begin(), even.points().end());
    for (Point& p : points) {
      const bool is_on_fold = std::abs(std::remainder(p[0], 0.5)) < 1e-9;
      if (!is_on_fold && p[1] > 0 && p[1] < 1) p[1] += (random() / 4294967296.0 - 0.5) * 0.8 / rows;
    }
    std::vector<Index> cells(even.cells().begin(), even.cells().end());
    for (std::size_t first = 0; first < cells.size(); first += 9) std::swap(cells[first], cells[first + 1]);
    return {points, cells, 2};
  }

  static Mesh folded(const Mesh& flat) {
    std::vector<Point> points(flat.points().size());
    std::ranges::transform(flat.points(), points.begin(), place);
    return {points, {flat.cells().begin(), flat.cells().end()}, 2};
  }

  Mesh flat_;
  Mesh mesh_;
};

constexpr Point near_fold{0.47, 0.41};

double sloping_speed(const Point& p) { return 1 + 0.25 * p[0] + 0.1 * p[1]; }

/// The rays are arcs, which from these sources stay in the sheet but for a sliver at its edge.
double time_in_sloping_speed(const Point& a, const Point& b) {
  const double slope = std::hypot(0.25, 0.1);
  return std::acosh(1 + std::pow(slope * distance(a, b), 2) / (2 * sloping_speed(a) * sloping_speed(b))) / slope;
}

Mesh cube_surface(int subdivisions) {
  Mesh mesh(
      {{0, 0, 0}, {0, 0, 1}, {0, 1, 0}, {0, 1, 1}, {1, 0, 0}, {1, 0, 1}, {1, 1, 0}, {1, 1, 1}},
      {0, 1, 3, 0, 3, 2, 4, 6, 7, 4, 7, 5, 0, 4, 5, 0, 5, 1, 2, 3, 7, 2, 7, 6, 0, 2, 6, 0, 6, 4, 1, 5, 7, 1, 7, 3}, 2);
  for (int i = 0; i < subdivisions; ++i) mesh = subdivide(mesh);
  return mesh;
}

double from_corner_of_cube(Point p) {
  std::ranges::sort(p);
  if (p[0] == 0) return std::hypot(p[1], p[2]);
  return std::min(std::hypot(1 + p[0], p[1]), std::hypot(1 + p[1], p[0]));
}

/// Eight triangles around the origin, whose outer corners are 1 from it and rise by turns to two heights.
Mesh fan(double low, double high, int subdivisions) {
  std::vector<Point> points{{0, 0, 0}};
  std::vector<Index> cells;
  for (int k = 0; k < 8; ++k) {
    const Vec<3> ray(std::cos(k * std::numbers::pi / 4), std::sin(k * std::numbers::pi / 4), k % 2 == 0 ? low : high);
    points.push_back(to_point(ray.normalized()));
    cells.insert(cells.end(), {0, 1 + k, 1 + (k + 1) % 8});
  }
  Mesh mesh(points, cells, 2);
  for (int i = 0; i < subdivisions; ++i) mesh = subdivide(mesh);
  return mesh;
}

std::vector<Point> scattered(int count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Point> points(count);
  for (Point& p : points) p = {random() / 2147483648.0, random() / 4294967296.0};
  return points;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(surfaces)

BOOST_AUTO_TEST_CASE(distances_on_a_cube_are_exact_at_any_subdivision) {
  for (const Scheme scheme : marching_schemes) {
    for (const int subdivisions : {0, 1, 4}) {
      const Mesh cube = cube_surface(subdivisions);
      const Solution solution = solve(cube, {.speed = 2.0}, {point_source({0, 0, 0}, 7.0)}, {.scheme = scheme});
      const auto exact = [](const Point& p) { return 7 + from_corner_of_cube(p) / 2; };
      BOOST_TEST(nodal_errors(cube, solution, exact).largest < 1e-12);
      const Point receiver{0.83, 1, 0.61};
      BOOST_CHECK_CLOSE(*solution.at(receiver), exact(receiver), 1e-10);
      BOOST_CHECK_CLOSE(trace_path(solution, receiver).length(), from_corner_of_cube(receiver), 1e-6);
    }
  }
}

BOOST_AUTO_TEST_CASE(paths_pass_the_tip_of_a_cone_and_bend_at_a_saddle) {
  for (const auto& [low, high] : {std::pair{1.0, 1.0}, {-0.5, 0.5}}) {
    for (const int subdivisions : {0, 3}) {
      const Mesh mesh = fan(low, high, subdivisions);
      const double wedge = std::acos(to_vec(mesh.point(1)).dot(to_vec(mesh.point(2))));
      const Solution solution = solve(mesh, {}, {point_source(between({}, mesh.point(1), 0.6))});
      for (int k = 1; k < 8; ++k) {
        const double angle = std::min(wedge * std::min(k, 8 - k), std::numbers::pi);
        BOOST_CHECK_CLOSE(solution.u[1 + k], std::sqrt(1.36 - 1.2 * std::cos(angle)), 1e-8);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_path_on_a_folded_sheet_goes_round_an_obstacle) {
  const FoldedSheet sheet(8, 4);
  std::vector<double> speed(sheet.flat().cell_count(), 1);
  for (Index cell = 0; cell < sheet.flat().cell_count(); ++cell) {
    const Point centre = centroid(sheet.flat(), cell);
    if (centre[0] > 0.5 && centre[0] < 1 && cell / 16 < 3) speed[cell] = 0;
  }
  const Solution solution = solve(sheet.mesh(), {.speed = Field::per_cell(speed)}, {point_source({0, 0, 0})});
  Point top{0.75, 0.75};
  for (const Point& p : sheet.flat().points()) {
    if (p[0] == 0.75 && std::abs(p[1] - 0.75) < 0.125) top[1] = std::max(top[1], p[1]);
  }
  const double exact = std::hypot(0.5, 0.75) + 2 * distance(top, {1, 0.75}) + std::hypot(1, 0.75);
  BOOST_CHECK_CLOSE(*solution.at(FoldedSheet::place({2, 0})), exact, 1e-8);
}

BOOST_AUTO_TEST_CASE(folding_a_sheet_costs_no_accuracy_in_a_varying_medium) {
  const Field exact = [](const Point& p) { return time_in_sloping_speed(p, near_fold); };
  for (const auto& [columns, rows] : {std::pair{32, 16}, {96, 48}, {8, 64}}) {
    const FoldedSheet sheet(columns, rows);
    const Medium medium{.speed = sheet.on_nodes(sloping_speed)};
    const Solution folded = solve(sheet.mesh(), medium, {point_source(FoldedSheet::place(near_fold))});
    const Solution flat = solve(sheet.flat(), medium, {point_source(near_fold)});
    BOOST_TEST_INFO_SCOPE(columns << " columns");
    BOOST_TEST(nodal_errors(sheet.flat(), folded, exact).mean < 3 * nodal_errors(sheet.flat(), flat, exact).mean);
    BOOST_TEST(folded.first_order_share == 0);
  }
}

BOOST_AUTO_TEST_CASE(obtuse_angles_on_a_surface_take_one_pass_and_keep_a_plane_front) {
  const FoldedSheet sheet(8, 128);
  const Field exact = [](const Point& p) { return 0.28 * p[0] + 0.96 * p[1]; };
  const Field is_upwind = sheet.on_nodes([](const Point& p) { return p[0] == 0 || p[1] == 0; });
  const Solution solution = solve(sheet.mesh(), {}, {boundary_source(sheet.mesh(), sheet.on_nodes(exact), is_upwind)});
  BOOST_TEST(nodal_errors(sheet.flat(), solution, exact).largest < 1e-9);
  BOOST_TEST(solution.visits_per_node < 1.3);
}

BOOST_AUTO_TEST_CASE(fibres_carry_on_across_a_fold) {
  const FoldedSheet sheet(32, 16);
  const Medium medium{.anisotropy = Fibres{sheet.direction(0.8, 0.6), 4.0, 1.0}};
  const Field exact = [](const Point& p) {
    const Vec<3> step = to_vec(p) - to_vec(near_fold);
    return std::hypot(step.dot(Vec<3>(0.8, 0.6, 0)) / 4, step.dot(Vec<3>(-0.6, 0.8, 0)));
  };
  const Solution solution = solve(sheet.mesh(), medium, {point_source(FoldedSheet::place(near_fold))});
  BOOST_TEST(nodal_errors(sheet.flat(), solution, exact).largest < 1e-6);
}

BOOST_AUTO_TEST_CASE(a_line_source_sends_its_front_round_a_fold) {
  const std::vector<Point> line{FoldedSheet::place({0.3, 0.2}), FoldedSheet::place({0.5, 0.4}),
                                FoldedSheet::place({0.7, 0.6})};
  const Field exact = [](const Point& p) {
    const double along = std::clamp((p[0] + p[1] - 0.5) / 2, 0.0, 0.4);
    return distance(p, {0.3 + along, 0.2 + along});
  };
  for (const auto& [columns, rows] : {std::pair{8, 4}, {4, 32}}) {
    const FoldedSheet sheet(columns, rows);
    BOOST_TEST(nodal_errors(sheet.flat(), solve(sheet.mesh(), {}, {polyline_source(line)}), exact).largest < 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(sources_fired_together_take_no_shortcut) {
  const FoldedSheet sheet(64, 32);
  const std::vector<Point> points = scattered(50, 3);
  std::vector<Source> folded;
  std::vector<Source> flat;
  for (const Point& point : points) {
    folded.push_back(point_source(FoldedSheet::place(point), 0.1 * point[1]));
    flat.push_back(point_source(point, 0.1 * point[1]));
  }
  const auto soonest = [&](const auto& time) {
    return Field([&points, time](const Point& p) {
      double least = infinity;
      for (const Point& point : points) least = std::min(least, 0.1 * point[1] + time(p, point));
      return least;
    });
  };
  const Field straight = soonest([](const Point& a, const Point& b) { return distance(a, b); });
  BOOST_TEST(nodal_errors(sheet.flat(), solve(sheet.mesh(), {}, folded), straight).largest < 1e-12);
  BOOST_TEST(nodal_errors(sheet.flat(), solve(sheet.flat(), {}, flat), straight).mean < 5e-6);
  const Solution sloping = solve(sheet.mesh(), {.speed = sheet.on_nodes(sloping_speed)}, folded);
  BOOST_TEST(nodal_errors(sheet.flat(), sloping, soonest(time_in_sloping_speed)).mean < 1e-5);
}

BOOST_AUTO_TEST_CASE(the_nodes_of_one_source_have_fronts_of_their_own) {
  const Mesh mesh = rough_box({{0, 0}, {1, 1}}, 0.04);
  const std::vector<Index> nodes{31, 200, 215, 470, 640};
  const Solution solution = solve(mesh, {}, {point_source({0.9, 0.1}, 5.0), {Source::Simplices{0, nodes}}});
  const Field exact = [&](const Point& p) {
    double least = infinity;
    for (const Index node : nodes) least = std::min(least, distance(p, mesh.point(node)));
    return least;
  };
  const std::vector<double> least = exact.at_nodes(mesh);
  Index late = 0;
  for (Index node = 0; node < mesh.node_count(); ++node) {
    BOOST_TEST(solution.u[node] > least[node] - 1e-12);
    late += solution.u[node] > least[node] + 1e-12 ? 1 : 0;
  }
  // A node on a ridge may keep the front whose linear step came first.
  BOOST_TEST(late < mesh.node_count() / 50);
  BOOST_TEST(std::ranges::count(solution.source, 1) == mesh.node_count());
  BOOST_TEST(trace_path(solution, {0.5, 0.9}).source == 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
