// STL, as text or binary. It lists each triangle's corners anew, so equal corners become one node.

#include <cmath>

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/mesh/repair/nodes.h"

namespace eikomesh::io {

namespace {

constexpr std::size_t stl_title_bytes = 80;
constexpr std::size_t stl_triangle_bytes = 50;

std::vector<Point> binary_stl_corners(std::string_view data) {
  Scanner in(data);
  in.set_binary(true);
  in.bytes(stl_title_bytes, "the header");
  std::vector<Point> corners;
  for (Index left = in.plausible(in.whole({'u', 4}, "a count"), "triangles", stl_triangle_bytes); left > 0; --left) {
    in.bytes(12, "a normal");
    for (int k = 0; k < 3; ++k) {
      for (double& x : corners.emplace_back()) x = in.value({'f', 4}, "a coordinate");
    }
    in.bytes(2, "attributes");
  }
  return corners;
}

std::vector<Point> text_stl_corners(std::string_view text) {
  Scanner in(text);
  std::vector<Point> corners;
  do {
    if (!lower_case(in.peek()).starts_with("solid")) in.expect("solid");
    for (in.line(); !in.accept("endsolid"); in.expect("endfacet")) {
      in.expect("facet");
      if (in.accept("normal")) {
        for (int k = 0; k < 3; ++k) in.word("a normal");
      }
      in.expect("outer");
      in.expect("loop");
      for (int k = 0; k < 3; ++k) {
        in.expect("vertex");
        corners.push_back(in.point());
      }
      in.expect("endloop");
    }
    in.line();
  } while (!in.at_end());
  return corners;
}

}  // namespace

MixedMesh parse_stl(std::string_view data, Warnings* /*warnings*/) {
  // A binary file's title may start with "solid" too, but its count has a zero byte, and it may look like UTF-16.
  const bool sized_as_binary =
      data.size() >= stl_title_bytes + 4 && Scalar{'u', 4}.decode(&data[stl_title_bytes]) * stl_triangle_bytes ==
                                                static_cast<double>(data.size() - stl_title_bytes - 4);
  const std::string text = sized_as_binary ? "" : decode_if_text(std::string(data));
  const bool binary = sized_as_binary || text.find('\0') != std::string::npos;
  const std::vector<Point> corners = binary ? binary_stl_corners(data) : text_stl_corners(text);

  MixedMesh mesh;
  const std::vector<Index> twins = repairing::CoincidenceSearch(corners).representatives(0);
  for (Index corner = 0; corner < std::ssize(corners); ++corner) {
    const bool is_new = twins[corner] == corner;
    mesh.nodes.push_back(is_new ? static_cast<Index>(mesh.points.size()) : mesh.nodes[twins[corner]]);
    if (is_new) mesh.points.push_back(corners[corner]);
    if (corner % 3 == 2) mesh.close_element(ElementShape::triangle);
  }
  return mesh;
}

}  // namespace eikomesh::io
