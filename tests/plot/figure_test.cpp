#include "eikomesh/plot/figure.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "eikomesh/mesh/cut.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/plot/relief_figure.h"
#include "eikomesh/plot/section.h"
#include "eikomesh/plot/shaders.h"
#include "eikomesh/plot/symbols.h"
#include "support/errors.h"
#include "support/grids.h"

namespace eikomesh::plot {
namespace {

using testing::grid;

constexpr int small = 600;

double colour_gap(const Colour& a, const Colour& b) {
  return std::max({std::abs(a.red - b.red), std::abs(a.green - b.green), std::abs(a.blue - b.blue)});
}

double luma(const Colour& colour) { return 0.2126 * colour.red + 0.7152 * colour.green + 0.0722 * colour.blue; }

Colour seen_at(const Figure& figure, const Point& point) { return figure.canvas.colour_at(figure.view.place(point)); }

bool shows_colour(const Figure& figure, const Point& point, const Colour& colour) {
  return colour_gap(seen_at(figure, point), colour) < 0.01;
}

double level_of(const Figure& figure, double value) { return (value - figure.levels->first) / figure.levels->step; }

Colour colour_of(const Figure& figure, double value) {
  return band_colour(*figure.levels, static_cast<int>(level_of(figure, value)));
}

Figure figure_of(const Mesh& mesh, const Field& field, const PlotOptions& options = {.width = small}) {
  return field_figure(mesh, field.at_nodes(mesh), {}, options);
}

/// Checks random points of a box, but not those next to an isoline.
void check_bands(const Figure& figure, const Field& field, const Box& box) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> inside(0.04, 0.96);
  int checked = 0;
  int wrong = 0;
  for (int sample = 0; sample < 500; ++sample) {
    Point point{};
    for (int axis = 0; axis < 3; ++axis) point[axis] = box.lower[axis] + inside(random) * box.side(axis);
    if (std::abs(std::remainder(level_of(figure, field(point)), 1.0)) < 0.2) continue;
    ++checked;
    wrong += shows_colour(figure, point, colour_of(figure, field(point))) ? 0 : 1;
  }
  BOOST_TEST(checked > 200);
  BOOST_TEST(wrong == 0);
}

Mesh unit_sphere() {
  const Mesh chart = grid({{0, 0}, {2 * std::numbers::pi, std::numbers::pi}}, {64, 32, 0});
  std::vector<Point> points;
  for (const auto& [a, b, unused] : chart.points()) {
    points.push_back({std::cos(a) * std::sin(b), std::sin(a) * std::sin(b), std::cos(b)});
  }
  return {points, {chart.cells().begin(), chart.cells().end()}, 2};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(figures)

BOOST_AUTO_TEST_CASE(each_place_has_the_colour_of_its_value) {
  for (const Box& box : {Box{{-1, 0}, {1, 1}}, Box{{5e5, 5e6}, {5e5 + 0.01, 5e6 + 0.01}}, Box{{0, 0}, {1000, 1}},
                         Box{{0, 0}, {1e-9, 3e-9}}}) {
    const Field field = [&](const Point& p) {
      return 2 * (p[0] - box.lower[0]) / box.side(0) - 0.5 * (p[1] - box.lower[1]) / box.side(1);
    };
    check_bands(figure_of(grid(box, {7, 5, 0}), field), field, box);
  }
}

BOOST_AUTO_TEST_CASE(cells_smaller_than_a_pixel_leave_no_gaps) {
  const Box box{{0, 0}, {1, 1}};
  const Field field = [](const Point& p) { return std::hypot(p[0], p[1]); };
  check_bands(figure_of(grid(box, {400, 400, 0}), field, {.width = 400}), field, box);
}

BOOST_AUTO_TEST_CASE(a_flat_mesh_is_drawn_in_its_own_plane) {
  const Mesh plane = grid({{0, 0}, {2, 1}}, {4, 4, 0});
  std::vector<Point> points;
  for (const Point& p : plane.points()) points.push_back({p[0], 7, p[1]});
  const Mesh upright(points, {plane.cells().begin(), plane.cells().end()}, 2);
  const Field field = [](const Point& p) { return p[0] + p[2]; };
  for (const bool downward : {false, true}) {
    const Figure figure = figure_of(upright, field, {.downward = downward, .width = small});
    check_bands(figure, field, upright.bounds());
    const Position origin = figure.view.place({0, 7, 0});
    const double unit = figure.view.place({1, 7, 0}).x - origin.x;
    BOOST_TEST((origin.y - figure.view.place({0, 7, 1}).y) / unit == (downward ? -1.0 : 1.0),
               boost::test_tools::tolerance(0.01));
  }
}

BOOST_AUTO_TEST_CASE(isolines_lie_on_the_levels) {
  const Figure figure =
      figure_of(jittered(grid({{0, 0}, {1, 1}}, {9, 9, 0}), 0.3, 1), [](const Point& p) { return p[0]; }, {});
  for (const double x : {0.25, 0.5, 0.9}) {
    BOOST_TEST(luma(seen_at(figure, {x, 0.37})) < 0.85 * luma(colour_of(figure, x + 0.01)));
  }
}

BOOST_AUTO_TEST_CASE(the_jump_at_sigma_0_is_sharp) {
  const Mesh whole = grid({{-1, -1}, {1, 1}}, {4, 4, 0});
  const Mesh mesh = cut(whole, facets_on(whole, std::vector<Point>{{0, -1}, {0, 1}}));
  const Figure figure = figure_of(mesh, [](const Point& p) { return p[0] > 0 ? 2.0 : 1.0; }, {});
  BOOST_TEST(shows_colour(figure, {-0.01, 0.2}, ramp(0)));
  BOOST_TEST(shows_colour(figure, {0, 0.2}, cut_colour));
  BOOST_TEST(shows_colour(figure, {0.01, 0.2}, ramp(1)));
}

BOOST_AUTO_TEST_CASE(obstacles_and_unreached_parts_are_grey_and_differ) {
  const Mesh mesh = grid({{0, 0}, {3, 1}}, {3, 1, 0});
  const auto u = Field([](const Point& p) { return p[0] > 1.5 ? infinity : p[0]; }).at_nodes(mesh);
  std::vector<double> f(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell)
    f[cell] = std::floor(centroid(mesh, cell)[0]) == 1 ? infinity : 1;
  const Figure figure = field_figure(mesh, u, f, {.width = small});
  BOOST_TEST(figure.levels->range().high == 1);
  BOOST_TEST(colour_gap(seen_at(figure, {1.5, 0.5}), {0.3, 0.3, 0.3}) < 0.1);
  BOOST_TEST(colour_gap(seen_at(figure, {2.5, 0.5}), {0.81, 0.81, 0.81}) < 0.12);
}

BOOST_AUTO_TEST_CASE(fields_without_a_range_are_drawn) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {2, 2, 0});
  for (const double constant : {0.0, -3.0, 1e300})
    BOOST_TEST(shows_colour(figure_of(mesh, constant), {0.3, 0.6}, ramp(0.5)));
  BOOST_TEST(!figure_of(mesh, infinity).levels);
}

BOOST_AUTO_TEST_CASE(sources_receivers_paths_and_walls_are_where_they_belong) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {4, 4, 0});
  const Field line = [](const Point& p) { return p[1] - 0.9; };
  const Figure figure = figure_of(mesh, 1.0,
                                  {.sources = {{Point{0.2, 0.3}},
                                               {Source::Polyline{{{0.8, -1e12}, {0.8, 0.4}}}},
                                               {Source::ZeroSet{line}},
                                               {Source::Simplices{1, {0, 1}}}},
                                   .receivers = {{0.5, 0.7}, {9, 9}},
                                   .paths = {{{0.1, 0.5}, {0.6, 0.5}}},
                                   .width = 1800});
  for (const Point& point : {Point{0.2, 0.3}, Point{0.8, 0.2}, Point{0.4, 0.9}, Point{0.1, 0}}) {
    BOOST_TEST(shows_colour(figure, point, source_colour));
  }
  BOOST_TEST(shows_colour(figure, {0.5, 0.7}, white));
  BOOST_TEST(shows_colour(figure, {0.3, 0.5}, path_colour));
  BOOST_TEST(shows_colour(figure, {0.5, 0}, ink));
  BOOST_TEST(shows_colour(figure, {0.5, 0.75}, ramp(0.5)));
}

BOOST_AUTO_TEST_CASE(a_mesh_shows_its_edges_and_regions_but_not_its_unused_nodes) {
  const Mesh mesh({{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0}, {99, 99}}, {0, 1, 2, 0, 2, 3, 1, 4, 2}, 2,
                  {.regions = {7, 7, -40}});
  const Figure figure = mesh_figure(mesh, {});
  BOOST_TEST(figure.view.horizontal.high < 2.1);
  BOOST_TEST(shows_colour(figure, {0.7, 0.3}, tint(1)));
  BOOST_TEST(shows_colour(figure, {1.3, 0.3}, tint(0)));
  BOOST_TEST(shows_colour(figure, {1.8, 0.8}, white));
  BOOST_TEST(luma(seen_at(figure, {0.5, 0.5})) < luma(tint(1)) - 0.1);
}

BOOST_AUTO_TEST_CASE(a_surface_shows_its_near_side) {
  const Mesh sphere = unit_sphere();
  const Field field = [](const Point& p) { return p[1]; };
  for (const double side : {-1.0, 1.0}) {
    const Figure figure = figure_of(
        sphere, field, {.paths = {{{-0.1, -side, 0}, {0.1, -side, 0}}}, .view = Point{0, side, 0}, .width = small});
    const Colour seen = seen_at(figure, {0, side, 0});
    const Colour unlit = ramp(side > 0 ? 1 : 0);
    BOOST_TEST(colour_gap(seen, mix(black, unlit, luma(seen) / luma(unlit))) < 0.02);
    BOOST_TEST(luma(seen) / luma(unlit) > 0.8);
  }
}

BOOST_AUTO_TEST_CASE(a_surface_is_turned_so_that_its_source_shows) {
  for (const Point& source : {Point{0, 1, 0}, Point{-1, 0, 0}, Point{0, 0, -1}}) {
    const Figure figure = figure_of(unit_sphere(), 1.0, {.sources = {{source}}, .width = small});
    BOOST_TEST(figure.view.nearness(source) > 0.4);
    BOOST_TEST(shows_colour(figure, source, source_colour));
  }
}

BOOST_AUTO_TEST_CASE(a_section_covers_its_plane_even_through_nodes_and_faces) {
  const Mesh cube = grid({{0, 0, 0}, {2, 1, 1}}, {4, 4, 4});
  const Field field = [](const Point& p) { return p[0] + 3 * p[1] - p[2]; };
  for (const double y : {0.0, 0.37, 0.5, 1.0}) {
    const Slice slice{1, y};
    BOOST_TEST(measure(Section(cube, slice).mesh()) == 2.0, boost::test_tools::tolerance(1e-12));
    check_bands(figure_of(cube, field, {.slice = slice, .width = small}), field, {{0, y, 0}, {2, y, 1}});
  }
}

BOOST_AUTO_TEST_CASE(a_section_keeps_sigma_0_and_passes_through_the_source) {
  const Mesh whole = grid({{-1, -1, -1}, {1, 1, 1}}, {2, 2, 2});
  const Mesh mesh = cut(whole, facets_on(whole, [](const Point& p) { return p[0]; }));
  const Figure figure =
      figure_of(mesh, [](const Point& p) { return p[0] > 0 ? 2.0 : 1.0; }, {.sources = {{Point{0.5, 0.3, 0.5}}}});
  BOOST_TEST(shows_colour(figure, {0.5, 0.3, 0.5}, source_colour));
  BOOST_TEST(shows_colour(figure, {0, 0.3, -0.5}, cut_colour));
  BOOST_TEST(shows_colour(figure, {0.01, 0.3, -0.5}, ramp(1)));
}

BOOST_AUTO_TEST_CASE(a_relief_shows_its_image_its_rendering_and_its_height) {
  // A ramp that rises from the bottom row, and is steeper in its upper half.
  Image image{20, 30, std::vector<double>(600, 0.8)};
  std::fill_n(image.values.begin(), 300, 0.6);
  Image known{20, 30, std::vector<double>(600, NAN)};
  std::fill_n(known.values.rbegin(), 30, 0);
  const ReliefFigure figure = relief_figure(image, shape_from_shading(image, {.heights = known}), {});
  for (const View& view : {figure.image, figure.rendered}) {
    BOOST_TEST(colour_gap(figure.canvas.colour_at(view.place({12.5, 16.5})), {0.6, 0.6, 0.6}) < 0.01);
    BOOST_TEST(colour_gap(figure.canvas.colour_at(view.place({12.5, 3.5})), {0.8, 0.8, 0.8}) < 0.01);
  }
  BOOST_REQUIRE(figure.levels.step == 1);
  const Colour band = band_colour(figure.levels, 4);
  BOOST_TEST(colour_gap(figure.canvas.colour_at(figure.height.place({12, 6.5})), band) < 0.01);
  const Colour lit = figure.canvas.colour_at(figure.surface.place({12, 6.5, 4.5}));
  BOOST_TEST(colour_gap(lit, mix(black, band, luma(lit) / luma(band))) < 0.02);
}

BOOST_AUTO_TEST_CASE(any_title_is_drawn) {
  const Mesh mesh = grid({{0, 0}, {1, 1}}, {1, 1, 0});
  const std::string plain = mesh_figure(mesh, {.title = " ", .width = 400}).canvas.png();
  for (const std::string& title : {std::string("caf\xE9 \xEF\xBF\xBF\n"), std::string(5000, 'W')}) {
    const std::string png = mesh_figure(mesh, {.title = title, .width = 400}).canvas.png();
    BOOST_TEST(png.starts_with("\x89PNG"));
    BOOST_TEST(png.size() > plain.size());
  }
}

BOOST_AUTO_TEST_CASE(options_that_do_not_fit_are_refused) {
  const Mesh square = grid({{0, 0}, {1, 1}}, {1, 1, 0});
  const Mesh cube = grid({{0, 0, 0}, {1, 1, 1}}, {1, 1, 1});
  CHECK_REFUSED("z runs from 0 to 1", mesh_figure(cube, {.slice = Slice{2, 1.5}}));
  CHECK_REFUSED("misses the mesh", mesh_figure(cube, {.slice = Slice{2, NAN}}));
  CHECK_REFUSED("axis is 0, 1 or 2", mesh_figure(cube, {.slice = Slice{3, 0}}));
  CHECK_REFUSED("give a slice", mesh_figure(cube, {.view = Point{1, 0, 0}}));
  CHECK_REFUSED("only tetrahedra", mesh_figure(square, {.slice = Slice{}}));
  CHECK_REFUSED("not all zero", mesh_figure(square, {.view = Point{}}));
  CHECK_REFUSED("400 to 4000", mesh_figure(square, {.width = 0}));
  CHECK_REFUSED("another mesh", mesh_figure(square, {.sources = {{Source::Simplices{0, {4}}}}}));
  CHECK_REFUSED("1 values on a mesh of 4 nodes", field_figure(square, std::array{1.0}, {}, {}));
}

BOOST_AUTO_TEST_CASE(the_ramp_gets_steadily_lighter) {
  for (int step = 0; step < 50; ++step) BOOST_TEST(luma(ramp((step + 1) / 50.0)) - luma(ramp(step / 50.0)) > 0.005);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::plot
