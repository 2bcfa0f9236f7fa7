#pragma once

#include <optional>
#include <variant>
#include <vector>

#include <string>
#include "eikomesh/medium/field.h"

namespace eikomesh {

/// A closed curve in the x-y plane, in either orientation. Its last point may repeat its first.
using Ring = std::vector<Point>;

struct Polygon {
  Ring outline{};
  std::vector<Ring> holes{};
};

/// The union of polygons.
using Polygons = std::vector<Polygon>;

/// The part of a box where a level set is negative.
struct ImplicitShape {
  Box box{};
  Field level_set{};
};

/// Segments in the x-y plane, as a .poly file has them. The shape is what they enclose, less the parts that hold one
/// of the `holes`. Mesh edges follow the segments that lie inside.
struct SegmentShape {
  std::vector<Point> points{};
  std::vector<std::array<Index, 2>> segments{};
  std::vector<Point> holes{};
};

/// The pixels whose value is above the threshold.
struct MaskShape {
  Raster raster{};
  double threshold = 0.5;
};

/// The inside of a closed surface of triangles.
struct SurfaceShape {
  Mesh surface;
  double sharp_angle = 30;  ///< Edges at which the surface bends by more degrees than this are kept.
};

/// A curve that mesh edges follow: a polyline, closed if it ends where it starts, or the zeros of a level set.
/// In three dimensions it is a surface, and must be a level set.
struct Curve {
  std::variant<std::vector<Point>, Field> shape{};
  std::optional<double> size{};  ///< Bound on the edges on the curve, graded out to the mesh's size.
  std::string name{};            ///< If an interface has one, its facets become a group of that name.
};

/// A box with extent in z, an implicit shape in such a box and a surface give tetrahedra; all else gives triangles.
struct Domain {
  std::variant<Box, Polygons, ImplicitShape, SegmentShape, MaskShape, SurfaceShape> shape{};
  std::vector<Curve> interfaces{};    ///< Where f jumps.
  std::vector<Curve> degeneracies{};  ///< Sigma_0. The mesh is cut there; the default size is a quarter of the mesh's.
};

}  // namespace eikomesh
