#include "eikomesh/mesh/jitter.h"

#include <algorithm>
#include <random>

#include "eikomesh/error.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

std::vector<double> room_to_move(const Mesh& mesh, double fraction) {
  const Labels& labels = mesh.labels();
  std::vector<double> room(mesh.node_count(), mesh.bounds().longest_side());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    double least_height = infinity;
    for (int k = 0; k < mesh.nodes_per_cell(); ++k) {
      Weights hat{};
      hat[k] = 1;
      least_height = std::min(least_height, 1 / distance(linear_gradient(mesh, cell, hat), {}));
    }
    for (const Index a : mesh.cell(cell)) {
      const bool on_border =
          !labels.regions.empty() && labels.regions[mesh.topology().cells_at(a)[0]] != labels.regions[cell];
      room[a] = std::min(room[a], on_border ? 0 : 0.45 * least_height);
      for (const Index b : mesh.cell(cell)) {
        if (a != b) room[a] = std::min(room[a], fraction * distance(mesh.point(a), mesh.point(b)));
      }
    }
  }
  for (const auto& facets : {boundary_facets(mesh), labels.interface_facets, labels.cut_facets}) {
    for (const Index node : facets) room[node] = 0;
  }
  return room;
}

}  // namespace

Mesh jittered(const Mesh& mesh, double fraction, unsigned seed) {
  if (mesh.is_surface()) throw InputError("the nodes of a surface cannot be jittered, since they would leave it");
  if (!(fraction >= 0 && fraction <= 0.5))
    throw InputError(message("jitter is ", fraction, "; it must be from 0 to 0.5"));
  const std::vector<double> room = room_to_move(mesh, fraction);
  std::mt19937 random(seed);
  std::vector<Point> points(mesh.points().begin(), mesh.points().end());
  for (Index node = 0; node < mesh.node_count(); ++node) {
    if (mesh.topology().cells_at(node).empty()) continue;
    Point shift{};
    do {
      // The standard fixes the engine's numbers, but not those of its distributions.
      for (int axis = 0; axis < 3; ++axis) shift[axis] = axis == mesh.flat_axis() ? 0 : random() / 2147483648.0 - 1;
    } while (distance(shift, {}) > 1);
    for (int axis = 0; axis < 3; ++axis) points[node][axis] += room[node] * shift[axis];
  }
  return {std::move(points), {mesh.cells().begin(), mesh.cells().end()}, mesh.dimension(), mesh.labels()};
}

}  // namespace eikomesh
