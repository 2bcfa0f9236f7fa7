#pragma once

#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesher/frame.h"

namespace eikomesh::mesher {

/// An endless grid, in local coordinates, whose lines include the edges of a raster's pixels.
struct PixelGrid {
  Point corner{};
  Point spacing{};  ///< Zero along z in the plane.

  /// The grid's lines within a box, and the box's sides.
  GridLines lines_in(const Box& box) const;
  /// About how many nodes those lines make.
  double nodes_in(const Box& box) const;
};

/// The size at which a mesh has one box for each pixel.
double pixel_size(const Raster& raster, const Frame& frame);

/// Splits the pixels until their diagonal is within `size` and no side is `max_aspect` times another.
/// Gives nothing for a size that is coarser than the pixels.
std::optional<PixelGrid> pixel_grid(const Raster& raster, const Frame& frame, double size, double max_aspect);

}  // namespace eikomesh::mesher
