#pragma once

#include <cstdint>
#include <set>

#include "eikomesh/mesher/draft.h"
#include "eikomesh/mesher/job.h"
#include "eikomesh/mesher/level_set.h"

namespace eikomesh::mesher {

/// A level set that facets must follow.
struct Sheet {
  LevelSet level_set;
  double size = infinity;             ///< Bound on its facets' edges.
  const NamedCurve* curve = nullptr;  ///< Null for the domain's own level set, which comes first.
};

/// One bit for each sheet.
using SheetSet = std::uint64_t;

/// The edges that lie on creases of sheets. A corner is an edge from a node to itself.
class CreaseEdges {
 public:
  bool empty() const { return edges_.empty(); }
  bool has(Index a, Index b) const { return edges_.contains({a, b}); }
  bool has(Index node) const;

  void add(Index a, Index b) { edges_.insert({{a, b}, {b, a}}); }
  /// These do nothing to an edge that is on no crease.
  void split(Index a, Index b, Index middle);
  void contract(Index node, Index onto);

 private:
  bool remove(Index a, Index b) { return edges_.erase({a, b}) + edges_.erase({b, a}) > 0; }

  std::set<std::pair<Index, Index>> edges_;  ///< Each both ways.
};

/// Tetrahedra of positive orientation on their way to a mesh.
struct Solid {
  Draft draft{};
  std::vector<double> limits{};      ///< The bound on each cell's edges.
  std::vector<SheetSet> negative{};  ///< The sheets on whose negative side each cell is.
  CreaseEdges creases{};

  Index cell_count() const { return static_cast<Index>(draft.cells.size() / 4); }
  std::span<const Index, 4> cell(Index number) const { return std::span<const Index, 4>(&draft.cells[4 * number], 4); }
  std::array<Point, 4> corners(Index number) const {
    const auto nodes = cell(number);
    return {draft.points[nodes[0]], draft.points[nodes[1]], draft.points[nodes[2]], draft.points[nodes[3]]};
  }
};

/// The corners at the ends of a tetrahedron's edges.
inline constexpr std::array<std::array<int, 2>, 6> tetrahedron_edges{{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

struct TetrahedronShape {
  double volume = 0;
  double longest = 0;
  double fullness = 0;  ///< 1 for a regular tetrahedron, 0 for a flat one.
};

TetrahedronShape shape_of(const std::array<Point, 4>& corners);

/// Keeps only the cells with a flag.
void keep_cells(Solid& solid, const std::vector<bool>& keep);

bool on_box(const Point& point, int axis, const Frame& frame);
bool lies_on_box(const Solid& solid, const std::array<Index, 3>& facet, const Frame& frame);

/// The nearby point that is on some of the sheets and on the same sides of the box, by Newton's shortest steps.
std::optional<Point> settled(Point point, SheetSet on, std::span<const Sheet> sheets, const Frame& frame);

/// Cells at a sheet are refined to this share of their limit, which leaves room to move nodes onto it.
inline constexpr double share_at_sheets = 0.85;

/// Bisects cells until they obey the mesh's size and that of the sheets they meet, and fills in their limits.
void refine_to_size(Solid& solid, std::span<const Sheet> sheets, const Job& job);

/// Makes facets follow a sheet and edges its creases, as they do for the earlier sheets: nodes near it move onto it,
/// and the edges that still cross it are split there. After Labelle and Shewchuk, "Isosurface stuffing: fast
/// tetrahedral meshes with good dihedral angles".
void follow_sheet(Solid& solid, std::span<const Sheet> sheets, std::size_t sheet, const Job& job);

/// Mends flat cells as far as the hull and the sheets allow, and halves edges that are longer than their limit. What is
/// outside the domain must have been dropped.
void remove_slivers(Solid& solid, std::span<const Sheet> sheets, const Job& job);

}  // namespace eikomesh::mesher
