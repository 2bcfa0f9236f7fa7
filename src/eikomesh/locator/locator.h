#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "eikomesh/mesh/geometry.h"

namespace eikomesh {

/// A point of a mesh, as a cell and convex weights of its nodes.
struct Location {
  Index cell = no_index;
  Weights weights{};
};

inline Location corner_location(Index cell, int corner) {
  Location location{cell, {}};
  location.weights[corner] = 1;
  return location;
}

/// Whether a location lies in a cell or on its border. The two sides of a cut do not touch.
bool touches(const Mesh& mesh, const Location& location, Index cell);

/// Where a walk ends.
struct WalkEnd {
  Location location;
  double fraction = 0;  ///< Of the step that was taken: less than 1 if something stopped it.
};

/// Walks along a step within one cell, to its border or to the fraction `most`. None if the step leaves the cell at
/// once. On a surface, the cell projects the step.
std::optional<WalkEnd> walk_in_cell(const Mesh& mesh, const Location& start, const Point& step, double most = 1);

/// Finds the cell and the barycentric weights of points. Any number of threads may use one.
class Locator {
 public:
  struct Nearest {
    Location location;
    double distance = infinity;
  };

  /// Gets each straight stretch of a walk: its two ends, in one cell, and the fractions of the step at them.
  using StretchVisitor = std::function<void(const Location& from, const Location& to, double begin, double end)>;

  /// `blocked` is empty, or marks the cells that a walk may not enter.
  explicit Locator(Mesh mesh, std::vector<bool> blocked = {});

  /// The cell of any point, by a spatial index that is built on first use; none if the point is outside.
  /// On a surface, a point within a cell's width of it, or 2% of its extent, is projected onto it. So is a point in
  /// the gap between a mesh and its stated boundary.
  std::optional<Location> locate(const Point& point) const;

  /// As `locate`, but every cell that holds the point: several on a facet, at a node or on a cut.
  std::vector<Location> locate_all(const Point& point) const;

  /// Whether a point that was located at this place lies beyond it, in the gap under the stated boundary.
  bool is_beyond(const Location& place, const Point& point) const;

  /// How far from any mesh a point may lie and still be located, if this is its nearest cell.
  double allowance(Index cell) const;

  /// The mesh's point that is nearest to a finite point.
  Nearest nearest(const Point& point) const;

  /// A node as a location. Its cell is no_index if the node has none.
  Location at_node(Index node) const;

  /// Walks along a step, cell by cell, to its foot point or to the first wall: the boundary, Sigma_0 or a blocked cell.
  /// It may slide along a wall. Meant for flat and tetrahedral meshes; on a surface, each cell projects the step.
  /// A visitor is also led across the gap to a foot point under the stated boundary, in a last stretch that stays at
  /// the mesh's nearest place, so that a ray reaches a source there.
  WalkEnd walk(const Location& start, const Point& step, const StretchVisitor& visit = {}) const;

  const Mesh& mesh() const { return mesh_; }
  bool is_blocked(Index cell) const { return !blocked_.empty() && blocked_[cell]; }

 private:
  struct LazyIndex;

  bool is_in_gap(const Point& point, const Nearest& nearest) const;
  std::optional<Location> across_gap(const Location& from, const Point& to) const;
  void search(const Point& point, double radius, const std::function<double(Index)>& visit) const;

  Mesh mesh_;
  std::vector<bool> blocked_;
  std::shared_ptr<LazyIndex> index_;
};

}  // namespace eikomesh
