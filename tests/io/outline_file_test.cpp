#include "eikomesh/io/outline_file.h"

#include <boost/test/unit_test.hpp>

#include "samples.h"
#include "scratch.h"
#include "support/errors.h"

BOOST_FIXTURE_TEST_SUITE(outline_files, eikomesh::testing::ScratchFiles)

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_CASE(geojson_and_wkt_give_the_frame) {
  Warnings warnings;
  for (const Domain& domain :
       {read_outline(sample("frame.wkt")), read_outline(sample("frame.geojson"), {}, &warnings),
        read_outline(sample("frame.geojson"), {.feature = 1}),
        read_outline(sample("frame.geojson"), {.feature = "lac Léman"}),
        read_outline(file("a.WKT", "\"polygon((0 0,4 0,4 4,0 4,0 0),\r\n(1 1,2.5 1,1 3,1 1))\";"))}) {
    const auto& polygons = std::get<Polygons>(domain.shape);
    BOOST_REQUIRE(polygons.size() == 1);
    BOOST_TEST((polygons[0].outline == Ring{{0, 0}, {4, 0}, {4, 4}, {0, 4}, {0, 0}}));
    BOOST_TEST((polygons[0].holes == std::vector<Ring>{{{1, 1}, {2.5, 1}, {1, 3}, {1, 1}}}));
  }
  BOOST_TEST(mentions(warnings, "not polygons are left out (1 in all)"));
  BOOST_TEST(read_feature_names(sample("frame.geojson")) == std::vector<std::string>({"Pier", "Lac Léman"}));
}

BOOST_AUTO_TEST_CASE(poly_gives_segments_and_holes) {
  const auto shape = std::get<SegmentShape>(read_outline(sample("frame.poly")).shape);
  BOOST_TEST((shape.points.size() == 7 && shape.points[5] == Point{2.5, 1}));
  BOOST_TEST((shape.segments.size() == 7 && shape.segments[6] == std::array{6, 4}));
  BOOST_TEST((shape.holes == std::vector<Point>{{1.2, 1.2}}));

  file("a.poly", "0 2 0 0\n3 0\n0 0 1\n1 1 2\n2 2 0\n0\n1\n0 0.1 0.1 7 0.5\n");
  CHECK_REFUSED("a.node: cannot be read", read_outline(path("a.poly")));
  file("a.node", "3 2 0 0\n0 0 0\n1 1 0\n2 0 1\n");
  BOOST_TEST((std::get<SegmentShape>(read_outline(path("a.poly")).shape).segments[2] == std::array{2, 0}));
}

BOOST_AUTO_TEST_CASE(a_threshold_is_a_brightness_or_a_pixel_value) {
  for (const auto& [threshold, inside] : {std::pair<std::optional<double>, int>{{}, 3}, {0.7, 2}, {250, 1}}) {
    const auto mask = std::get<MaskShape>(read_outline(sample("ramp.png"), {.threshold = threshold}).shape);
    BOOST_TEST(std::ranges::count_if(mask.raster.values, [&](double value) { return value > mask.threshold; }) ==
               inside);
  }
}

BOOST_AUTO_TEST_CASE(bad_outlines_are_refused) {
  const auto frame = sample("frame.geojson");
  CHECK_REFUSED("no feature 2; the file has 2", read_outline(frame, {.feature = 2}));
  CHECK_REFUSED("feature 0 has no Polygon", read_outline(frame, {.feature = 0}));
  CHECK_REFUSED("did you mean 'Lac Léman' (1)?", read_outline(frame, {.feature = "Léman"}));
  CHECK_REFUSED("for mask images", read_outline(frame, {.threshold = 0.5}));
  CHECK_REFUSED("only GeoJSON", read_outline(sample("frame.wkt"), {.feature = 0}));
  CHECK_REFUSED("2 features are named",
                read_outline(file("a.json", edited_sample("frame.geojson", "Lac Léman", "Pier")), {.feature = "Pier"}));
  CHECK_REFUSED("feature 1: expected a position",
                read_outline(file("a.json", edited_sample("frame.geojson", "2.5", "null"))));
  CHECK_REFUSED("line 2", read_outline(file("a.json", "{\n\"type\": }")));
  CHECK_REFUSED("nested deeper", read_outline(file("a.json", std::string(100000, '['))));
  CHECK_REFUSED("nested deeper",
                read_outline(file("a.wkt", replaced(std::string(100, 'x'), "x", "GEOMETRYCOLLECTION("))));
  CHECK_REFUSED("missing comma", read_outline(file("a.wkt", "POLYGON((0 0, 1 0 1 1, 0 1))")));
  CHECK_REFUSED("found 'LINESTRING'", read_outline(file("a.wkt", "LINESTRING(0 0, 1 0)")));
  CHECK_REFUSED("line 17: the segment ends at vertex 9",
                read_outline(file("a.poly", edited_sample("frame.poly", "7 7 5", "7 7 9"))));
  CHECK_REFUSED("line 17: ", read_outline(file("a.poly", edited_sample("frame.poly", "7 0\n", "6 0\n"))));
  CHECK_REFUSED("1000000000 vertices are announced", read_outline(file("a.poly", "1000000000 2 0 0\n")));
}

BOOST_AUTO_TEST_SUITE_END()
