#include "eikomesh/io/csv.h"

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <sstream>

#include "samples.h"
#include "scratch.h"
#include "support/errors.h"

BOOST_FIXTURE_TEST_SUITE(csv, eikomesh::testing::ScratchFiles)

using namespace eikomesh;
using namespace eikomesh::testing;

BOOST_AUTO_TEST_CASE(points_are_the_same_however_they_were_saved) {
  for (const char* const text : {
           "name,x,y\nZürich,0.5,0.25\n\"Pier, east\",-1.5,2000\n",
           "\xEF\xBB\xBFName;X;Y\r\nZürich;0,5;0,25\r\n;;\r\nPier, east;-1,5;2000",
           "sep=;\nStations in x and y\n\nY (m); X [m] ;NAME;;\n0,25;0,5;Z\xFCrich;;\n2E+03;-1,5;Pier, east;;\n",
           "# x y name\n.5   0.25\tZürich\n# the other one\n  -1.5 +2e3 \"Pier, east\"\n",
           "station\tlon\tlat\nZürich\t0.5\u00A0\t0.25\nPier, east\t\u22121.5\t2000\n",
           ",\"x\",\"y\",\"name\"\n0,\"0,5\",\"0,25\",\"Zürich\"\n1, \"-1,5\" ,2000,\"Pier, east\"\n",
       }) {
    BOOST_TEST_INFO_SCOPE(text);
    const PointTable table = read_points(file("a.CSV", text));
    BOOST_REQUIRE(table.points.size() == 2);
    BOOST_TEST((table.points[0].name == "Zürich" && table.points[0].point == Point{0.5, 0.25}));
    BOOST_TEST((table.points[1].name == "Pier, east" && table.points[1].point == Point{-1.5, 2000}));
    BOOST_TEST((!table.has_z && file_kind(path("a.CSV")) == FileKind::points));
  }
}

BOOST_AUTO_TEST_CASE(bare_numbers_and_optional_columns) {
  for (const char* const text : {"0.5,1,2\n", "Wells\n0,5;1;2\n", "0,5 1 2\n", "z,y,x\n2,1,0.5\n"}) {
    const PointTable table = read_points(file("a.csv", text));
    BOOST_TEST((table.has_z && table.points.at(0).name == "0" && table.points[0].point == Point{0.5, 1, 2}), text);
  }
  Warnings warnings;
  const PointTable table = read_points(file("a.csv", "name,x,z,g,depth\n#1,1,2,0.5,9\n007,3,4\n"), &warnings);
  BOOST_TEST((table.points.at(0).name == "#1" && table.points[0].point == Point{1, 0, 2} && table.points[0].g == 0.5));
  BOOST_TEST((table.points.at(1).name == "007" && !table.points[1].g));
  BOOST_TEST(mentions(warnings, "not 'depth'"));
}

BOOST_AUTO_TEST_CASE(guesses_are_reported) {
  Warnings warnings;
  BOOST_TEST(read_points(file("a.csv", "name,x,y\nZ\xFCrich,1,2\nTotal,1,2\n"), &warnings).points.size() == 2);
  BOOST_TEST(mentions(warnings, "a.csv: the text is not UTF-8"));
  BOOST_TEST(mentions(warnings, "'Total', is read as a point"));
}

BOOST_AUTO_TEST_CASE(doubtful_tables_are_refused) {
  const auto read = [&](std::string_view text) { read_points(file("a.csv", text)); };
  CHECK_REFUSED("a.csv: line 2: there are 4 fields for 2 columns", read("x,y\n0,5,0,25\n"));
  CHECK_REFUSED("line 2: '1,234' may have", read("x,y\n\"1,234\",5\n"));
  CHECK_REFUSED("line 3: '1.234' follows", read("x;y\n0,5;1\n1.234;2\n"));
  CHECK_REFUSED("thousands", read("x;y\n1.234,5;1\n"));
  CHECK_REFUSED("line 4: column 2 is empty", read("x,y,name\n1,2,\"two\nlines\"\n1,,b\n"));
  CHECK_REFUSED("column 1 has '3 m'", read("x,y\n3 m,2\n"));
  CHECK_REFUSED("line 2: column 1 has '#N/A'", read("x,y\n#N/A,2\n1,2\n"));
  CHECK_REFUSED("y is NaN", read("x,y\n1,nan\n"));
  CHECK_REFUSED("two columns give x", read("x,y,lon\n1,2,3\n"));
  CHECK_REFUSED("add a header", read("north,east\n1,2\n"));
  CHECK_REFUSED("no points", read("x,y\n"));
}

BOOST_AUTO_TEST_CASE(text_stays_text_and_numbers_stay_exact) {
  std::ostringstream out;
  write_csv_row(out, {"=1+1", "@a", "a,\"b\"", -0.1, std::nan(""), 1e5});
  BOOST_TEST(out.str() == "'=1+1,'@a,\"a,\"\"b\"\"\",-0.1,,100000\n");

  for (const std::string_view name : {"=1+1", "'=1+1", "-2", "'tis", "a;b\nc", "# \"d\""}) {
    out.str("");
    write_csv_row(out, {"name", "x", "y"});
    write_csv_row(out, {name, 1.0 / 3, 1e-300});
    const NamedPoint point = read_points(file("a.csv", out.str())).points.at(0);
    BOOST_TEST(point.name == name);
    BOOST_TEST((point.point == Point{1.0 / 3, 1e-300}));
  }
}

BOOST_AUTO_TEST_SUITE_END()
