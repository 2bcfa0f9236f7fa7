#pragma once

#include "eikomesh/mesher/volume/solid.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::mesher {

/// A place where two smooth faces of a level set meet at an angle.
struct CreasePoint {
  Vec<3> point;
  std::array<Vec<3>, 2> normals;  ///< Of the faces, towards the positive side.
  std::array<Vec<3>, 2> wings;    ///< The directions in which the faces leave the crease.
};

/// A crease from corner to corner, or around a loop, as a function of its arc length.
class Crease {
 public:
  /// Keeps references to the sheet and the job. The points turn by a few degrees at most from one to the next.
  Crease(const Sheet& sheet, const Job& job, std::vector<CreasePoint> points);

  double length() const { return arcs_.back(); }
  /// The arc lengths of the points that it was made from.
  const std::vector<double>& arcs() const { return arcs_; }

  /// The point on the crease itself.
  Point at(double arc) const;
  /// The point on the chords, which is near it and takes no evaluation of the level set.
  Point on_chords(double arc) const;
  Vec<3> tangent(double arc) const;

 private:
  std::size_t chord_at(double arc) const;

  const Sheet* sheet_;
  const Job* job_;
  std::vector<CreasePoint> points_;
  std::vector<double> arcs_;
};

/// The points at which some edges cross a level set.
struct RootsOnEdges {
  std::vector<Point> roots{};
  std::vector<std::pair<Index, Index>> ends{};  ///< A node, and the number of a root on one of its edges.

  void add(Index a, Index b, const Point& root) {
    for (const Index node : {a, b}) ends.emplace_back(node, static_cast<Index>(roots.size()));
    roots.push_back(root);
  }
};

/// Traces the creases that pass between two roots on the edges at one node, and those that meet them.
/// The level set is only evaluated, so a crease is told from a tight bend by closing in on it: its angle stays while
/// the distance shrinks.
std::vector<Crease> find_creases(const Sheet& sheet, RootsOnEdges roots, const Job& job);

/// Makes edges follow the creases of one sheet, and lists them in the solid. Returns the nodes on them. `nearby` are
/// nodes at the sheet, from which searches start.
std::vector<Index> follow_creases(Solid& solid, const std::vector<Crease>& creases, std::span<const Index> nearby,
                                  std::span<const Sheet> sheets, std::size_t sheet, const Job& job);

/// Splits the edges that enter a sheet on one side of a crease and leave it on the other, which the signs at their
/// ends do not show. `values` are the level set's at the nodes, exactly zero on it; no edge joins opposite signs.
void split_edges_through_wedges(Solid& solid, std::vector<double>& values, std::span<const Sheet> sheets,
                                const Job& job);

/// A thin cell between a curved crease and its chord has all its nodes on the sheet, and its centre may be on another
/// side than the cells around it. Gives such cells the other side where the sheet would touch itself along an edge.
void mend_pinches(Solid& solid, std::span<const double> values, SheetSet sheet, const Job& job);

}  // namespace eikomesh::mesher
