#pragma once

#include <functional>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// A tree of bounding boxes over runs of cells.
class CellIndex {
 public:
  explicit CellIndex(const Mesh& mesh);

  /// Visits at least the cells within `radius` of a point. The visitor returns the radius to go on with.
  void search(const Point& point, double radius, const std::function<double(Index cell)>& visit) const;

 private:
  void build_leaves(const Mesh& mesh);
  Index cell_at(std::size_t place) const { return order_.empty() ? static_cast<Index>(place) : order_[place]; }

  std::size_t cell_count_;
  std::vector<Index> order_;              ///< Empty where the mesh's own order keeps neighbours together.
  std::vector<std::vector<Box>> levels_;  ///< The leaves first.
};

}  // namespace eikomesh
