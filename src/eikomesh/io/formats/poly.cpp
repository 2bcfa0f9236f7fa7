// The .poly format of Shewchuk's Triangle: vertices, segments and holes. Attributes, markers and regions are passed
// over.

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/tags.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

namespace {

/// Reads a row's number and the two values after it, which must be on its line.
template <typename ReadValue>
auto read_poly_row(Scanner& in, std::string_view layout, ReadValue read_value) {
  const std::int64_t number = in.integer(layout);
  std::array<decltype(read_value()), 2> values{};
  for (auto& value : values) {
    if (in.at_line_end()) in.fail("the line is too short; expected ", layout);
    value = read_value();
  }
  in.line();
  return std::pair(number, values);
}

Tags read_poly_points(Scanner& in, Index count, std::string_view layout, std::vector<Point>& points) {
  Tags tags("vertex");
  for (; count > 0; --count) {
    const auto [number, xy] = read_poly_row(in, layout, [&] { return in.point(1)[0]; });
    tags.add(number);
    points.push_back({xy[0], xy[1], 0});
  }
  return tags;
}

Tags read_poly_vertices(Scanner& in, std::vector<Point>& points) {
  const Index count = in.count("vertices", 6);
  if (!in.at_line_end() && in.integer("the dimension") != 2) {
    in.fail("the dimension must be 2; for a volume, give its surface as .off, .stl, .obj or .ply");
  }
  in.line();
  Tags tags = read_poly_points(in, count, "a vertex as its number, x and y", points);
  tags.finish(in);
  return tags;
}

}  // namespace

SegmentShape parse_poly(std::string_view text, const std::function<std::string()>& read_node_file) {
  Scanner in(text, '#');
  SegmentShape shape;
  Tags tags = read_poly_vertices(in, shape.points);
  if (shape.points.empty()) {
    const std::string node_text = read_node_file();
    Scanner nodes(node_text, '#');
    tags = naming_file("its .node file", [&] { return read_poly_vertices(nodes, shape.points); });
  }

  Index segments = in.count("segments", 5);
  if (segments < 3) in.fail("there are ", segments, " segments, which enclose nothing; list those of the outline");
  for (in.line(); segments > 0; --segments) {
    shape.segments.push_back(read_poly_row(in, "a segment as its number and two vertices", [&] {
                               const std::int64_t number = in.integer("a vertex number");
                               if (tags.find(number) == no_index)
                                 in.fail("the segment ends at vertex ", number, ", which is not listed");
                               return tags.find(number);
                             }).second);
  }

  if (in.at_end()) return shape;
  const Index holes = in.count("holes", 5);
  if (!in.at_line_end()) in.fail("expected the number of holes alone on its line; check the number of segments");
  read_poly_points(in, holes, "a hole as its number, x and y", shape.holes);
  if (in.at_end()) return shape;
  in.count("regions");
  if (!in.at_line_end()) in.fail("expected the number of regions alone on its line; check the number of holes");
  return shape;
}

}  // namespace eikomesh::io
