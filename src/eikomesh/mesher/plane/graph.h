#pragma once

#include <utility>
#include <vector>

#include "eikomesh/mesher/level_set.h"

namespace eikomesh::mesher {

/// A straight piece of a curve that the mesh must follow.
struct Edge {
  Index from = 0;
  Index to = 0;
  int ring = no_index;       ///< The part of the shape's border that it came from.
  int curve = no_index;      ///< Or the one of the job's curves.
  int level_set = no_index;  ///< Of which it is a chord, with the negative side on its left.
  int left = 0;              ///< The regions on its sides. Region 0 is not meshed.
  int right = 0;
  double size = infinity;
  bool is_interface = false;
  bool is_cut = false;
  bool is_wall = false;  ///< A hole without width.
  bool is_seam = false;  ///< Where the lattice that needs no refinement begins.

  Edge part(Index start, Index end) const {
    Edge edge = *this;
    edge.from = start;
    edge.to = end;
    return edge;
  }
  std::pair<Index, Index> ends() const { return std::minmax(from, to); }
};

/// Points and edges in the plane, in local coordinates.
struct Graph {
  std::vector<Point> points{};
  std::vector<Edge> edges{};
  std::vector<LevelSet> level_sets{};
  double tolerance = 0;  ///< Points and edges nearer than this are taken to touch.

  Index add(const Point& point) {
    points.push_back(point);
    return static_cast<Index>(points.size() - 1);
  }
  double length(const Edge& edge) const { return distance(points[edge.from], points[edge.to]); }

  /// The numbers of the edges at each point.
  std::vector<std::vector<Index>> edges_at_points() const;
  void drop_unused_points();
};

/// Twice the area of a triangle, negative if it is clockwise.
inline double twice_area(const Point& a, const Point& b, const Point& c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/// The dot product of b - a and c - a.
inline double dot_at(const Point& a, const Point& b, const Point& c) {
  return (b[0] - a[0]) * (c[0] - a[0]) + (b[1] - a[1]) * (c[1] - a[1]);
}

/// The t at which `between(a, b, t)` is nearest to a point.
inline double position_along(const Point& a, const Point& b, const Point& point) {
  return dot_at(a, b, point) / dot_at(a, b, b);
}

double distance_to_segment(const Point& a, const Point& b, const Point& point);
bool segments_cross(const Point& a, const Point& b, const Point& c, const Point& d);

/// The angle in radians by which the path a, b, c turns at b, either way.
double turning(const Point& a, const Point& b, const Point& c);

/// The square of the sine of a triangle's smallest angle.
double squared_min_sine(const Point& a, const Point& b, const Point& c);

/// The place on a level set across from a point of its chord a, b, or the point itself if there is none.
Point onto_curve(const LevelSet& level_set, const Point& a, const Point& b, const Point& point);

}  // namespace eikomesh::mesher
