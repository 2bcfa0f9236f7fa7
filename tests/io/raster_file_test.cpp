#include "eikomesh/io/raster_file.h"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "samples.h"
#include "scratch.h"
#include "support/errors.h"

BOOST_FIXTURE_TEST_SUITE(raster_files, eikomesh::testing::ScratchFiles)

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_CASE(every_format_gives_the_ramp) {
  for (const auto& path : samples("ramp")) {
    BOOST_TEST_INFO_SCOPE(path);
    const bool is_table = path.extension() == ".csv";
    const bool is_array = is_table || path.extension() == ".npy";
    const Raster raster = read_raster(path, {.brightness = true});
    BOOST_REQUIRE((raster.shape == std::array{3, 2, 1}));
    BOOST_TEST((file_kind(path) == FileKind::raster));
    for (int row = 0; row < 2; ++row) {
      for (int column = 0; column < 3; ++column) {
        const double value = raster({column + 0.5, is_array ? row + 0.5 : 1.5 - row});
        BOOST_TEST(std::abs(value / (is_table ? 255 : 1) - (3 * row + column) / 5.0) < 1e-3);
      }
    }
  }
  BOOST_TEST(read_raster(sample("ramp-16.png")).values[2] == 65535);
}

BOOST_AUTO_TEST_CASE(origin_transposition_and_box_place_the_pixels) {
  const auto table = file("a.csv", "Speeds\r\n# rows;2;3\r\n1;2;3,5\r\n;;\r\n4;5;6\r\n");
  BOOST_TEST(read_raster(table, {.origin = RasterOrigin::top}).values == std::vector({4., 5., 6., 1., 2., 3.5}));
  BOOST_TEST(read_raster(table, {.transpose = true}).values == std::vector({1., 4., 2., 5., 3.5, 6.}));
  BOOST_TEST(read_raster(table, {.origin = RasterOrigin::top, .transpose = true})({0.5, 2.5}) == 1);
  BOOST_TEST(read_raster(table, {.box = Box{{0, 0, -20}, {30, 0, 0}}})({25, 0, -15}) == 3.5);
  CHECK_REFUSED("lower corner first", read_raster(table, {.box = Box{{0, 1}, {1, 0}}}));
}

BOOST_AUTO_TEST_CASE(volumes_are_written_and_read) {
  const std::vector<double> values{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, std::nan("")};
  write_npy(path("a.npy"), values, std::array{2, 2, 3});
  BOOST_TEST(read_bytes(path("a.npy")).size() == 128 + 12 * 8);
  BOOST_TEST(read_raster(path("a.npy"))({2.5, 0.5, 1.5}) == 8);
  BOOST_TEST(std::isnan(read_raster(path("a.npy")).values.back()));
  BOOST_TEST(read_raster(path("a.npy"), {.transpose = true})({1.5, 0.5, 2.5}) == 8);
  BOOST_TEST(read_raster(path("a.npy"), {.origin = RasterOrigin::top})({2.5, 0.5, 0.5}) == 8);
  file("fortran.npy", replaced(read_bytes(path("a.npy")), "False", "True "));
  BOOST_TEST(read_raster(path("fortran.npy"))({2.5, 0.5, 1.5}) == 1 + 2 * 4);
  CHECK_REFUSED("needs three too", read_raster(path("a.npy"), {.box = Box{{0, 0}, {1, 1}}}));
}

BOOST_AUTO_TEST_CASE(signed_values_and_colours) {
  BOOST_TEST(read_raster(file("a.npy", edited_sample("ramp.npy", "|u1", "|i1"))).values[5] == -1);
  const Raster colours = read_raster(file("a.ppm", "P3 3 1 1000  1000 0 0  0 1000 0  0 0 1000"), {.brightness = true});
  BOOST_TEST(colours.values == std::vector({0.299, 0.587, 0.114}), boost::test_tools::tolerance(1e-12)
                                                                       << boost::test_tools::per_element());
}

BOOST_AUTO_TEST_CASE(damaged_rasters_are_refused) {
  for (const auto& path : samples("ramp")) {
    const std::string bytes = read_bytes(path);
    const std::string name = path.filename().string();
    if (name == "ramp.csv" || name == "ramp-text.pgm") continue;
    CHECK_REFUSED(name + ": ", read_raster(file(name, bytes.substr(0, bytes.size() / 2))));
  }
  CHECK_REFUSED("over the limit", read_raster(file("a.pgm", "P5 100000 100000 255\n")));
  CHECK_REFUSED("100000000 pixels are announced", read_raster(file("a.pgm", "P5 10000 10000 255\n")));
  CHECK_REFUSED("are announced",
                read_raster(file("a.npy", edited_sample("ramp.npy", "(2, 3), }      ", "(9999, 9999), }"))));
  CHECK_REFUSED("astype(float)", read_raster(file("a.npy", edited_sample("ramp.npy", "|u1", "<c8"))));
  CHECK_REFUSED("line 2: the row has 2 values", read_raster(file("a.csv", "1,2,3\n4,5\n")));
  CHECK_REFUSED("line 1: column 1 has '#WERT!'", read_raster(file("a.csv", "#WERT!;2;3\n4;5;6\n")));
  CHECK_REFUSED("list of points", read_raster(sample("points.csv")));
}

BOOST_AUTO_TEST_SUITE_END()
