// Geomview's OFF as text. Normals and colours, which follow a vertex or a face on its line, are passed over.

#include "eikomesh/io/detail/scanner.h"
#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"

namespace eikomesh::io {

MixedMesh parse_off(std::string_view text, Warnings* /*warnings*/) {
  Scanner in(text, '#');
  const std::string first = lower_case(in.peek());
  if (const std::size_t keyword = first.find("off"); keyword != std::string::npos) {
    if (in.peek().substr(0, keyword).find_first_of("4n") != std::string::npos)
      in.fail("only three dimensions are read");
    // Some files have no blank between the keyword and the first count.
    in.bytes(keyword + 3, "OFF");
  }
  MixedMesh mesh;
  Index vertices = in.count("vertices", 6);
  Index faces = in.count("faces", 4);
  for (in.line(); vertices > 0; --vertices, in.line()) mesh.points.push_back(in.point());
  for (; faces > 0; --faces, in.line()) {
    const Index corners = in.count("corners", 2);
    for (Index k = 0; k < corners; ++k) {
      mesh.nodes.push_back(in.index("a vertex number"));
      if (mesh.nodes.back() < 0 || mesh.nodes.back() >= std::ssize(mesh.points)) {
        in.fail("there is no vertex ", mesh.nodes.back(), "; the ", mesh.points.size(), " vertices count from 0");
      }
    }
    mesh.close_element(corners > 2 ? ElementShape::polygon : corners == 2 ? ElementShape::line : ElementShape::points);
  }
  if (!in.at_end())
    in.fail("found ", excerpt(in.word("")), " after the last face; the count in the header is too small");
  return mesh;
}

}  // namespace eikomesh::io
