#include "eikomesh/shading/shading.h"

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "eikomesh/mesh/geometry.h"
#include "support/errors.h"

namespace eikomesh::testing {
namespace {

constexpr std::array all_schemes{Scheme::second_order, Scheme::first_order, Scheme::festa_falcone};

template <typename Function>
Image image_of(int rows, int columns, Function value) {
  Image image{rows, columns};
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) image.values.push_back(value(row, column));
  }
  return image;
}

Image uniform(int rows, int columns, double value) {
  return image_of(rows, columns, [&](int, int) { return value; });
}

double brightness_of(double slope) { return 1 / std::hypot(1.0, slope); }

Image zero_on_the_left(int rows, int columns) {
  return image_of(rows, columns, [](int, int column) { return column == 0 ? 0 : NAN; });
}

/// The mean error on u = cos(pi x / 2) cos(pi y / 2), for x and y from -1 to 1.
double dome_error(int intervals, Scheme scheme) {
  const double size = 2.0 / intervals;
  const auto angle = [&](int pixel) { return std::numbers::pi / 2 * (pixel * size - 1); };
  const auto height = [&](int row, int column) { return std::cos(angle(row)) * std::cos(angle(column)); };
  const auto brightness = [&](int row, int column) {
    return brightness_of(
        std::numbers::pi / 2 *
        std::hypot(std::sin(angle(row)) * std::cos(angle(column)), std::cos(angle(row)) * std::sin(angle(column))));
  };
  const int side = intervals + 1;
  const Relief relief =
      shape_from_shading(image_of(side, side, brightness), {.pixel_size = size, .solver = {.scheme = scheme}});
  return image_error(relief.height, image_of(side, side, height)).mean;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(shading_model)

BOOST_AUTO_TEST_CASE(slope_one_everywhere_gives_the_pyramid) {
  for (const auto& shape : {std::array{33, 33}, std::array{32, 32}, std::array{20, 37}}) {
    const int rows = shape[0];
    const int columns = shape[1];
    const Image pyramid = image_of(rows, columns, [&](int row, int column) {
      return 0.5 * std::min({row, column, rows - 1 - row, columns - 1 - column});
    });
    for (const Scheme scheme : all_schemes) {
      const Relief relief =
          shape_from_shading(uniform(rows, columns, std::sqrt(0.5)), {.pixel_size = 0.5, .solver = {.scheme = scheme}});
      const ImageError error = image_error(relief.height, pyramid);
      BOOST_TEST(error.pixels == rows * columns);
      // The paper's scheme gains ln(1 + h) for each step h, in units of its scale, and rounds off the ridges.
      const auto& paper = relief.solution.fixed_point;
      const double top = std::ranges::max(pyramid.values);
      const double bound = paper ? paper->step * (top / paper->scale + 1) / 2 : 1e-9;
      BOOST_TEST(error.linf < bound, scheme_name(scheme) << ": " << error.linf);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_smooth_dome_converges) {
  for (const Scheme scheme : all_schemes) {
    const double coarse = dome_error(16, scheme);
    const double fine = dome_error(128, scheme);
    // With f constant in each cell, first order is the most that any scheme can reach. The paper proves 1/2.
    const double order = scheme == Scheme::festa_falcone ? 0.5 : 0.9;
    BOOST_TEST(std::log2(coarse / fine) / 3 > order, scheme_name(scheme) << ": " << coarse << " to " << fine);
    BOOST_TEST(fine < 2.0 / 128);
  }
}

BOOST_AUTO_TEST_CASE(a_round_mask_gives_a_cone_and_nothing_outside) {
  const auto radius = [](int row, int column) { return std::hypot(row - 25, column - 35); };
  const Image mask = image_of(60, 70, [&](int row, int column) { return radius(row, column) < 20.5 ? 1 / 255.0 : 0; });
  const Image brightness =
      image_of(60, 70, [&](int row, int column) { return mask(row, column) > 0 ? brightness_of(2) : NAN; });
  const Relief relief = shape_from_shading(brightness, {.mask = mask, .solver = {.scheme = Scheme::second_order}});
  const Image cone = image_of(60, 70, [&](int row, int column) { return 2 * (20 - radius(row, column)); });
  BOOST_TEST(image_error(relief.height, cone).linf < 2 * 0.6);
  BOOST_TEST(image_error(relief.height, cone).pixels == relief.mesh.node_count());
  BOOST_TEST(std::isnan(relief.height(0, 0)));
  BOOST_TEST(relief.solution.warnings.empty());
}

BOOST_AUTO_TEST_CASE(one_known_height_inside_turns_the_peak_into_a_pit) {
  const Image known = image_of(31, 31, [](int row, int column) { return row == 10 && column == 18 ? -7 : NAN; });
  const Image pit = image_of(31, 31, [](int row, int column) { return std::hypot(row - 10, column - 18) - 7; });
  const Relief relief = shape_from_shading(uniform(31, 31, std::sqrt(0.5)),
                                           {.heights = known, .solver = {.scheme = Scheme::second_order}});
  BOOST_TEST(relief.height(10, 18) == -7);
  BOOST_TEST(image_error(relief.height, pit).linf < 0.1);
}

BOOST_AUTO_TEST_CASE(white_is_flat_and_black_has_the_steepest_slope) {
  const Image brightness = image_of(3, 40, [](int, int column) { return column < 20 ? 1 : 0; });
  const Image known = image_of(3, 40, [](int, int column) { return column % 20 == 0 ? 0 : NAN; });
  const Relief relief = shape_from_shading(brightness, {.heights = known, .max_slope = 50});
  BOOST_TEST(relief.height(1, 19) == 19e-4, boost::test_tools::tolerance(1e-6));
  BOOST_TEST(relief.height(1, 39) == 19 * 50, boost::test_tools::tolerance(1e-6));
  BOOST_TEST(relief.solution.warnings.at(0).starts_with("60 pixels are black"));
}

BOOST_AUTO_TEST_CASE(a_darker_image_never_gives_a_lower_surface) {
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.003);
  const Image bright = image_of(100, 100, [&](int, int) { return std::clamp(1 + noise(random), 0.995, 1.0); });
  const Image dark = image_of(
      100, 100, [&](int row, int column) { return bright(row, column) - std::min(std::abs(noise(random)), 0.01); });
  const Image low = shape_from_shading(bright).height;
  BOOST_TEST(std::ranges::min(low.values) == 0);
  BOOST_TEST(std::ranges::equal(low.values, shape_from_shading(dark).height.values, std::less_equal{}));
}

BOOST_AUTO_TEST_CASE(a_cliff_keeps_its_height_in_any_direction) {
  // Rendered by central differences, a cliff is a dark line two pixels wide. A path must not slip through it.
  const auto radius = [](int row, int column) { return std::hypot(row - 40.3, column - 39.6); };
  const Image mesa = image_of(81, 81, [&](int row, int column) { return radius(row, column) < 30 ? 20 : 0; });
  BOOST_TEST(shape_from_shading(render(mesa)).height(40, 40) == 20, boost::test_tools::tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(an_edge_adds_a_jump_only_across_itself) {
  // Slope 0.3, then 1. Two pixels see the edge, and each costs (1 + contrast)^p times as much to cross.
  const Image brightness = image_of(12, 30, [](int, int column) { return brightness_of(column < 15 ? 0.3 : 1); });
  const double factor = std::pow(1 + brightness_of(0.3) - brightness_of(1), 10);
  const auto far_end = [&](double edges) {
    return shape_from_shading(brightness, {.heights = zero_on_the_left(12, 30), .edges = edges}).height(6, 29);
  };
  BOOST_TEST(far_end(0) == 0.3 * 14.5 + 14.5, boost::test_tools::tolerance(0.01));
  BOOST_TEST(far_end(10) - far_end(0) == (factor - 1) * 1.3, boost::test_tools::tolerance(0.15));

  const Image top = image_of(12, 30, [](int row, int) { return row == 0 ? 0 : NAN; });
  const Relief along = shape_from_shading(brightness, {.heights = top, .edges = 10});
  BOOST_TEST(along.height(11, 13) == 3.3, boost::test_tools::tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(a_height_out_of_reach_is_reported) {
  Image known = zero_on_the_left(3, 11);
  known.values[known.index(1, 10)] = 25;
  const Relief relief = shape_from_shading(uniform(3, 11, std::sqrt(0.5)), {.heights = known});
  BOOST_TEST(relief.height(1, 10) == 10, boost::test_tools::tolerance(1e-9));
  BOOST_TEST(relief.solution.warnings.at(0).find("not attained") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_part_without_a_known_height_has_none) {
  const Image mask = image_of(4, 9, [](int, int column) { return column == 4 ? 0 : 1; });
  const Relief relief = shape_from_shading(uniform(4, 9, 0.5), {.mask = mask, .heights = zero_on_the_left(4, 9)});
  BOOST_TEST(std::isnan(relief.height(2, 7)));
  BOOST_TEST(relief.solution.warnings.at(0).find("16 of the object's pixels") != std::string::npos);
  BOOST_TEST(surface_of(relief).node_count() == 16);
}

BOOST_AUTO_TEST_CASE(a_ramp_is_lifted_upright_and_renders_as_its_image) {
  const Image bottom = image_of(5, 4, [](int row, int) { return row == 4 ? 0 : NAN; });
  const Relief relief = shape_from_shading(uniform(5, 4, 0.6), {.heights = bottom, .pixel_size = 3});
  const Mesh surface = surface_of(relief);
  for (const Point& point : surface.points()) BOOST_TEST(std::abs(point[2] - (point[1] - 1.5) * 4 / 3) < 1e-9);
  BOOST_TEST(measure(surface) == 9 * 12 / 0.6, boost::test_tools::tolerance(1e-9));
  for (Index cell = 0; cell < surface.cell_count(); ++cell) {
    const auto at = [&](int k, int axis) {
      return surface.point(surface.cell(cell)[k])[axis] - surface.point(surface.cell(cell)[0])[axis];
    };
    BOOST_TEST(at(1, 0) * at(2, 1) > at(2, 0) * at(1, 1));
  }
  BOOST_TEST(image_error(render(relief.height, 3), uniform(5, 4, 0.6)).linf < 1e-9);
}

BOOST_AUTO_TEST_CASE(errors_skip_pixels_without_a_value) {
  const ImageError error = image_error({2, 2, {1, 2, NAN, 4}}, {2, 2, {0, 5, 7, NAN}}, 0.5);
  BOOST_TEST(error.pixels == 2);
  BOOST_TEST(error.linf == 3);
  BOOST_TEST(error.mean == 2);
  BOOST_TEST(error.l1 == 1);
}

BOOST_AUTO_TEST_CASE(bad_input_is_refused) {
  const Image grey = uniform(4, 6, 0.5);
  const auto with_pixel = [&](double value) {
    Image image = grey;
    image.values[image.index(2, 3)] = value;
    return image;
  };
  CHECK_REFUSED("all black", shape_from_shading(uniform(4, 6, 0)));
  CHECK_REFUSED("all white", shape_from_shading(uniform(4, 6, 1)));
  CHECK_REFUSED("is 255 in row 2, column 3", shape_from_shading(with_pixel(255)));
  CHECK_REFUSED("outside [0, 1]", shape_from_shading(with_pixel(-0.1)));
  CHECK_REFUSED("with a mask", shape_from_shading(with_pixel(NAN)));
  CHECK_REFUSED("at least 2 each way", shape_from_shading(uniform(1, 9, 0.5)));
  CHECK_REFUSED("3 values for 2 rows", shape_from_shading({2, 2, {0.5, 0.5, 0.5}}));
  CHECK_REFUSED("the mask has 6 rows of 4 pixels", shape_from_shading(grey, {.mask = uniform(6, 4, 1)}));
  CHECK_REFUSED("no three neighbouring pixels", shape_from_shading(grey, {.mask = uniform(4, 6, 0)}));
  CHECK_REFUSED("same shape", shape_from_shading(grey, {.heights = uniform(4, 5, 0)}));
  CHECK_REFUSED("give at least one", shape_from_shading(grey, {.heights = uniform(4, 6, NAN)}));
  CHECK_REFUSED("is infinite", shape_from_shading(grey, {.heights = with_pixel(infinity)}));
  CHECK_REFUSED("pixel size is 0", shape_from_shading(grey, {.pixel_size = 0}));
  CHECK_REFUSED("edges is -1", shape_from_shading(grey, {.edges = -1}));
  CHECK_REFUSED("minimum below the maximum", shape_from_shading(grey, {.min_slope = 3, .max_slope = 2}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace eikomesh::testing
