// Well-known text: POLYGON, MULTIPOLYGON and collections of them. Z and M values are passed over.

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/input.h"

namespace eikomesh::io {

namespace {

/// Puts blanks around the punctuation, so that it scans as words. Quotes come from copying out of a table.
std::string with_spaced_punctuation(std::string_view text) {
  std::string spaced;
  for (const char c : text) {
    if (c == '(' || c == ')' || c == ',') {
      spaced += {' ', c, ' '};
    } else {
      spaced += c == ';' || c == '"' ? ' ' : c;
    }
  }
  return spaced;
}

template <typename ReadItem>
void read_wkt_list(Scanner& in, ReadItem read_item) {
  if (in.accept("EMPTY")) return;
  in.expect("(");
  do {
    read_item();
  } while (in.accept(","));
  in.expect(")");
}

Ring read_wkt_ring(Scanner& in) {
  Ring ring;
  int first_extras = 0;
  read_wkt_list(in, [&] {
    ring.push_back(in.point(2));
    int extras = 0;
    for (; extras < 2 && to_number(in.peek()); ++extras) in.word("a number");
    if (ring.size() == 1) first_extras = extras;
    if (extras != first_extras) in.fail("the points differ in their number of coordinates; check for a missing comma");
  });
  if (ring.size() < 3) in.fail("a ring has ", ring.size(), " points; it needs three at least");
  return ring;
}

void read_wkt_polygon(Scanner& in, Polygons& polygons) {
  Polygon polygon;
  read_wkt_list(
      in, [&] { (polygon.outline.empty() ? polygon.outline : polygon.holes.emplace_back()) = read_wkt_ring(in); });
  if (!polygon.outline.empty()) polygons.push_back(std::move(polygon));
}

void read_wkt_geometry(Scanner& in, int depth, Polygons& polygons, int& without_area) {
  if (depth > max_nesting) in.fail("collections are nested deeper than the limit of ", max_nesting);
  const std::string_view word = in.word("POLYGON");
  const std::string type = lower_case(word);
  if (is_among(lower_case(in.peek()), "z m zm")) in.word("a dimension");
  if (type.starts_with("polygon")) {
    read_wkt_polygon(in, polygons);
  } else if (type.starts_with("multipolygon")) {
    read_wkt_list(in, [&] { read_wkt_polygon(in, polygons); });
  } else if (type.starts_with("geometrycollection")) {
    read_wkt_list(in, [&] { read_wkt_geometry(in, depth + 1, polygons, without_area); });
  } else if (depth > 1 && is_among(type, "point multipoint linestring multilinestring")) {
    ++without_area;
    int open = 0;
    do {
      const std::string_view part = in.word("the end of a list");
      open += part == "(" ? 1 : part == ")" ? -1 : 0;
    } while (open > 0);
  } else {
    in.fail("expected POLYGON or MULTIPOLYGON but found ", excerpt(word));
  }
}

}  // namespace

Polygons parse_wkt(std::string_view text, Warnings* warnings) {
  const std::string spaced = with_spaced_punctuation(text);
  Scanner in(spaced, '#');
  Polygons polygons;
  int without_area = 0;
  while (!in.at_end()) {
    if (lower_case(in.peek()).starts_with("srid=")) in.word("SRID");
    read_wkt_geometry(in, 1, polygons, without_area);
  }
  if (polygons.empty()) throw InputError("there is no polygon in the file");
  if (without_area > 0) warn(warnings, message(without_area, " points or lines have no area and are left out"));
  return polygons;
}

}  // namespace eikomesh::io
