#pragma once

#include "eikomesh/mesher/volume/solid_editor.h"

namespace eikomesh::mesher {

/// Which local changes keep the walls of a solid, with their ridges and corners. What is outside the domain must have
/// been dropped.
class WallRules {
 public:
  /// Keeps references to all four.
  WallRules(const Solid& solid, const SolidEditor& editor, std::span<const Sheet> sheets, const Job& job)
      : solid_(solid), editor_(editor), sheets_(sheets), job_(job) {}

  /// As the editor's, but the hull that the domain's level set makes is on that sheet.
  std::vector<Wall> walls_at(const Simplex& simplex) const;

  /// Whether a node may be merged into a neighbour.
  bool may_contract(Index node, Index onto) const;

  /// Whether the two walls at an edge may be swapped for those on the other diagonal.
  bool may_swap(Index a, Index b, const std::vector<Wall>& walls) const;

  /// The projection onto the directions in which a node, or the middle of an edge, may move. Zero if there are none.
  Mat<3> freedom(const Simplex& simplex, const std::vector<Wall>& walls) const;

  /// The point on the walls' sheets near a point, if the walls keep their lie when they are joined to it.
  std::optional<Point> onto_walls(const Simplex& simplex, const std::vector<Wall>& walls, const Point& point) const;

 private:
  /// Whether an edge with these walls is where they meet, end or bend. The hull off the sheets may not bend at all,
  /// as nothing says where else it could lie.
  bool is_ridge(Index a, Index b, const std::vector<Wall>& walls) const;

  /// The other ends of the ridges at a node with these walls.
  std::vector<Index> ridge_ends(Index node, const std::vector<Wall>& walls) const;

  /// The sine of the turn that a node's two ridges make. Infinite at a corner.
  double turn_at(Index node, const std::vector<Index>& ends) const;

  Vec<3> direction(Index from, Index to) const;

  /// Whether a wall keeps its lie if one of its nodes is put at a point.
  bool stays_put(const Wall& wall, Index node, const Point& point) const;

  /// Whether contracting an edge lays the edge on a wall from `node` to `other` on one that it should stay apart from.
  bool would_pinch(Index node, Index onto, Index other, const std::vector<Wall>& walls) const;

  const Solid& solid_;
  const SolidEditor& editor_;
  std::span<const Sheet> sheets_;
  const Job& job_;
};

}  // namespace eikomesh::mesher
