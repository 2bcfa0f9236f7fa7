#include "eikomesh/mesher/pixels.h"

#include <algorithm>
#include <cmath>

namespace eikomesh::mesher {

namespace {

/// The size of whole pixels exceeds their diagonal by this share, so that halving it halves them despite rounding.
constexpr double pixel_slack = 1e-7;

/// Along an axis that the raster ignores, pixels are taken to be as long as along its finest.
PixelGrid whole_pixels(const Raster& raster, const Frame& frame) {
  double finest = frame.extent();
  for (int axis = 0; axis < 3; ++axis) {
    if (raster.shape[axis] > 1) finest = std::min(finest, raster.box.side(axis) / raster.shape[axis]);
  }
  PixelGrid grid{.corner = frame.box().lower};
  for (int axis = 0; axis < 3; ++axis) {
    const double side = frame.box().side(axis);
    if (side == 0) continue;
    grid.spacing[axis] = side / std::ceil(side / finest);
    if (raster.shape[axis] == 1) continue;
    grid.corner[axis] = frame.local(raster.box.lower)[axis];
    grid.spacing[axis] = raster.box.side(axis) / raster.shape[axis];
  }
  return grid;
}

}  // namespace

GridLines PixelGrid::lines_in(const Box& box) const {
  GridLines lines;
  for (int axis = 0; axis < 3; ++axis) {
    lines[axis].push_back(box.lower[axis]);
    if (spacing[axis] == 0) continue;
    const double margin = spacing[axis] * pixel_slack / 4;
    const double first = std::ceil((box.lower[axis] + margin - corner[axis]) / spacing[axis]);
    for (int step = 0; corner[axis] + (first + step) * spacing[axis] < box.upper[axis] - margin; ++step) {
      lines[axis].push_back(corner[axis] + (first + step) * spacing[axis]);
    }
    lines[axis].push_back(box.upper[axis]);
  }
  return lines;
}

double PixelGrid::nodes_in(const Box& box) const {
  double nodes = 1;
  for (int axis = 0; axis < 3; ++axis) nodes *= spacing[axis] == 0 ? 1 : std::round(box.side(axis) / spacing[axis]) + 1;
  return nodes;
}

double pixel_size(const Raster& raster, const Frame& frame) {
  return distance(whole_pixels(raster, frame).spacing, {}) * (1 + pixel_slack) + 64 * frame.rounding();
}

std::optional<PixelGrid> pixel_grid(const Raster& raster, const Frame& frame, double size, double max_aspect) {
  if (size > 1.01 * pixel_size(raster, frame)) return std::nullopt;
  PixelGrid grid = whole_pixels(raster, frame);
  const Point pixel = grid.spacing;
  const auto sides = std::span(grid.spacing).first(pixel[2] == 0 ? 2 : 3);
  Point parts{1, 1, 1};
  while (distance(grid.spacing, {}) * (1 + pixel_slack / 2) > size ||
         std::ranges::max(sides) > max_aspect * std::ranges::min(sides)) {
    const auto axis = std::ranges::max_element(sides) - sides.begin();
    parts[axis] += std::ceil(parts[axis] / 1000);
    sides[axis] = pixel[axis] / parts[axis];
  }
  return grid;
}

}  // namespace eikomesh::mesher
