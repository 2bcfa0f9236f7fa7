#pragma once

#include <span>
#include <vector>

#include "eikomesh/mesh/repair/repair.h"

namespace eikomesh::repairing {

/// Finds points that all but coincide. They are sorted along a line that no grid favours, so a search costs as much as
/// the number of points in a slab of its reach.
class CoincidenceSearch {
 public:
  explicit CoincidenceSearch(std::span<const Point> points);

  /// Replaces `found` by the numbers of the points within `reach`.
  void find(const Point& point, double reach, std::vector<Index>& found) const;

  /// For each point the lowest-numbered one that it coincides with, which may be itself.
  std::vector<Index> representatives(double reach) const;

 private:
  struct Entry {
    double key;
    Point point;
    Index number;
  };

  double key_of(const Point& point) const;

  Point origin_;
  std::vector<Entry> entries_;
};

/// Replaces each node by its target, in the elements and the labels.
void redirect_nodes(MixedMesh& mixed, int dimension, std::span<const Index> target);

/// Merges the nodes of cells that coincide and are not on the cut, or warns of them.
void treat_coincident_nodes(MixedMesh& mixed, int dimension, bool merge, Warnings* warnings);

/// The rows of an array, in a new order. A row numbered no_index is filled with NaN.
DataArray select_rows(const DataArray& array, std::span<const Index> rows);

}  // namespace eikomesh::repairing
