#pragma once

#include <functional>
#include <vector>

#include "eikomesh/mesher/triangulate.h"

namespace eikomesh::testing {

inline const Box unit_square{{0, 0}, {1, 1}};
inline const Box centred_square{{-1, -1}, {1, 1}};
inline const Box centred_cube{{-1, -1, -1}, {1, 1, 1}};

inline Curve polyline(std::vector<Point> points, std::optional<double> size = {}) { return {std::move(points), size}; }
inline Ring rectangle(double x0, double y0, double x1, double y1) { return {{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}; }

/// The signed distance from a circle or a sphere.
inline Field ball(const Point& centre, double radius) {
  return [=](const Point& point) { return distance(point, centre) - radius; };
}

inline Field coordinate(int axis, double zero = 0) {
  return [=](const Point& point) { return point[axis] - zero; };
}

/// The areas or volumes of the regions, in ascending order.
std::vector<double> region_measures(const Mesh& mesh);

/// The total length or area of some facets.
double facet_measure(const Mesh& mesh, const std::vector<Index>& facets);

/// The largest magnitude of a field at some nodes.
double largest_at(const Mesh& mesh, const std::vector<Index>& nodes, const Field& field);

/// The number of parts that share no node.
int piece_count(const Mesh& mesh);

/// Checks that every node is used, that no cell is flat or turned over and that no edge exceeds the size.
void check_sound(const Mesh& mesh, const Field& size);

bool identical(const Mesh& a, const Mesh& b);

}  // namespace eikomesh::testing
