#pragma once

// A colouring of a field's values in which no cell depends on two of one colour. All values of a colour can then be
// nudged at once, and each cell's answer still has one cause.

#include "eikomesh/medium/field.h"

namespace eikomesh {

class Colouring {
 public:
  /// For a field that has `values`. Throws InputError if an interpolated raster is far finer than the mesh.
  Colouring(const Mesh& mesh, const Field& field);

  int count() const { return count_; }
  int colour_of(Index value) const;

  /// The value of this colour that a cell depends on, or no_index.
  Index cause(Index cell, int colour) const;

 private:
  void colour_nodes();
  /// Along an axis, the first pixel that a cell's values come from, and one beyond the last.
  std::array<int, 2> pixel_range(Index cell, int axis) const;

  Mesh mesh_;
  Field field_;
  int count_ = 1;
  std::vector<int> node_colours_;
  std::array<int, 3> periods_{1, 1, 1};  ///< Of a raster's colours.
};

}  // namespace eikomesh
