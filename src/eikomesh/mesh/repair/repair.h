#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "eikomesh/error.h"
#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// Corners are in the order that Gmsh and VTK share. Those of polylines, strips and polygons are all their nodes.
enum class ElementShape : std::uint8_t {
  points,
  line,
  polyline,
  triangle,
  strip,
  quadrilateral,
  polygon,
  tetrahedron,
  pyramid,
  prism,
  hexahedron
};

int dimension_of(ElementShape shape);

inline constexpr int max_polygon_corners = 1000;

/// Elements of any shapes and dimensions, as a file lists them.
struct MixedMesh {
  std::vector<Point> points{};
  std::vector<ElementShape> shapes{};
  std::vector<std::size_t> offsets{0};
  std::vector<Index> nodes{};
  /// Regions, cell arrays and `element_groups` refer to elements. The other labels are as in a Mesh; a group of cells
  /// among them counts only the elements of the highest dimension.
  Labels labels{};
  std::vector<Group> element_groups{};

  Index size() const { return static_cast<Index>(shapes.size()); }

  std::span<const Index> element(Index number) const {
    return std::span(nodes).subspan(offsets[number], offsets[number + 1] - offsets[number]);
  }

  /// Ends an element whose nodes were appended to `nodes`. Those of a higher order follow the corners, in VTK's order.
  void close_element(ElementShape shape) {
    shapes.push_back(shape);
    offsets.push_back(nodes.size());
  }
};

/// Makes a conforming mesh of triangles or tetrahedra from the elements of the highest dimension, with a warning for
/// each kind of change. Other shapes are split; second-order simplices are split at their edge nodes, and other curved
/// elements reduced to their corners. Repeated and flat cells are removed. Lower elements live on in their groups.
/// Nodes keep their numbers, unless `merge_nodes` is true and some coincide; if it is unset, those get a warning.
Mesh repair(MixedMesh mixed, std::optional<bool> merge_nodes = {}, Warnings* warnings = nullptr);

/// Makes each region other than 0 a group of the elements of one dimension.
void group_by_region(MixedMesh& mixed);

}  // namespace eikomesh
