// From a file's pixels to a raster: their values' meaning, their axes, and the box that they fill.

#include <algorithm>

#include "eikomesh/io/formats/pixel_grid.h"
#include "eikomesh/support/message.h"

namespace eikomesh::io {
namespace {

void give_meaning(PixelGrid& grid, const ReadRasterOptions& options, Warnings* warnings) {
  const bool is_rescaled = options.scale || options.offset;
  const double scale = options.brightness ? 1 : is_rescaled ? options.scale.value_or(1) : grid.scale;
  const double offset = options.brightness ? 0 : is_rescaled ? options.offset.value_or(0) : grid.offset;
  const double white = options.brightness ? grid.white : 1;
  std::size_t missing = 0;
  for (double& value : grid.values) {
    const bool is_missing = grid.nodata && (value == *grid.nodata || std::isnan(value));
    missing += is_missing ? 1 : 0;
    value = is_missing ? options.nodata.value_or(std::nan("")) : scale * (value / white) + offset;
  }
  if (missing == 0 || options.expects_nodata) return;
  warn(warnings, message(missing, " of ", grid.size(), " pixels hold nodata and count as ",
                         options.nodata.value_or(std::nan("")), "; set 'nodata' to the value that they should have"));
}

std::vector<int> axes_of(const Box& box) {
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (box.side(axis) < 0 || !std::isfinite(box.side(axis))) {
      throw InputError(message("the box from ", box.lower, " to ", box.upper,
                               " must have its lower corner first; use 'origin' to turn the rows over"));
    }
    if (box.side(axis) > 0) axes.push_back(axis);
  }
  if (axes.size() < 2) throw InputError("the box has no area");
  return axes;
}

/// Three axes of which one has a single pixel serve for a plane too.
void drop_single_axes(PixelGrid& grid) {
  if (grid.shape[2] == 1) grid.shape = {1, grid.shape[0], grid.shape[1]};
  if (grid.shape[1] == 1) grid.shape = {1, grid.shape[0], grid.shape[2]};
  if (grid.shape[0] == 1) grid.axes = 2;
}

/// The file's own place, if that covers the domain. Along an axis with one pixel it takes the domain's extent.
std::optional<Box> own_place(const PixelGrid& grid, const std::optional<Box>& domain, Warnings* warnings) {
  if (grid.is_turned && domain) {
    warn(warnings,
         "the file's georeferencing is rotated or sheared, which is not used, so the raster is stretched over the "
         "domain; resample it along the axes, or give 'box'");
  }
  if (!grid.place || !domain) return grid.place;
  Box box = *grid.place;
  for (int axis = 0; axis < 3; ++axis) {
    const int pixels = grid.shape[2 - axis];
    const double slack = 1e-3 * box.side(axis) / pixels;
    if (domain->side(axis) == 0 && pixels > 1 && grid.axes == 3 && std::ranges::min(grid.shape) > 1) continue;
    if (pixels == 1) std::tie(box.lower[axis], box.upper[axis]) = std::pair(domain->lower[axis], domain->upper[axis]);
    const bool is_across = pixels > 1 && domain->side(axis) == 0;
    if (!is_across && domain->lower[axis] >= box.lower[axis] - slack && domain->upper[axis] <= box.upper[axis] + slack)
      continue;
    warn(warnings,
         message("the file's georeferencing puts it from ", grid.place->lower, " to ", grid.place->upper,
                 ", which does not cover the domain, so it is stretched over the domain; give 'box' to place it"));
    return std::nullopt;
  }
  return box;
}

}  // namespace

Raster to_raster(PixelGrid grid, const ReadRasterOptions& options, Warnings* warnings) {
  give_meaning(grid, options, warnings);
  std::optional<Box> box = options.box;
  if (!box && !options.transpose) box = own_place(grid, options.domain, warnings);
  if (!box) box = options.domain;
  const bool fills_volume = box && axes_of(*box).size() == 3;
  if (grid.axes == 1 && fills_volume && grid.size() > 1) {
    throw InputError(message("an array of shape (", grid.size(),
                             ",) does not say which axis of a volume it runs along; for z, save it with the shape (",
                             grid.size(), ", 1, 1)"));
  }
  if (grid.axes == 3 && !fills_volume) drop_single_axes(grid);
  if (options.transpose) grid.swap_axes(grid.axes == 3 ? 0 : 1, 2);
  if (options.origin.value_or(grid.origin) == RasterOrigin::top) grid.reverse_axis(grid.shape[0] > 1 ? 0 : 1);

  const auto [layers, rows, columns] = grid.shape;
  Raster raster{.values = std::move(grid.values)};
  raster.box = box.value_or(Box{{}, {1.0 * columns, 1.0 * rows, layers > 1 ? layers : 0.0}});
  const std::vector<int> axes = axes_of(raster.box);
  if (layers > 1 && axes.size() < 3) {
    throw InputError(
        message("the array has three axes (", layers, " x ", rows, " x ", columns, "), so its box needs three too"));
  }
  for (int k = 0; k < std::ssize(axes); ++k) raster.shape[axes[k]] = grid.shape[2 - k];
  return raster;
}

}  // namespace eikomesh::io
