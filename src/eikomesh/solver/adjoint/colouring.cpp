#include "eikomesh/solver/adjoint/colouring.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/mesh/geometry.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/thresholds.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

Colouring::Colouring(const Mesh& mesh, const Field& field) : mesh_(mesh), field_(field) {
  if (field.is_cellwise()) return;
  if (field.raster() == nullptr) {
    colour_nodes();
    return;
  }
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      const auto [first, last] = pixel_range(cell, axis);
      periods_[axis] = std::max(periods_[axis], last - first);
    }
  }
  if (1.0 * periods_[0] * periods_[1] * periods_[2] > threshold::most_colours) {
    throw InputError(message("a cell spans ", std::ranges::max(periods_),
                             " pixels, which is too many for a derivative by pixels; refine the mesh"));
  }
  count_ = periods_[0] * periods_[1] * periods_[2];
}

void Colouring::colour_nodes() {
  node_colours_.assign(mesh_.node_count(), -1);
  std::vector<Index> last_beside;  // For each colour, the last node that had it for a neighbour.
  for (Index node = 0; node < mesh_.node_count(); ++node) {
    for (const Index cell : mesh_.topology().cells_at(node)) {
      for (const Index other : mesh_.cell(cell)) {
        if (node_colours_[other] >= 0) last_beside[node_colours_[other]] = node;
      }
    }
    const auto free = std::ranges::find_if(last_beside, [&](Index last) { return last != node; });
    node_colours_[node] = static_cast<int>(free - last_beside.begin());
    if (free == last_beside.end()) last_beside.push_back(no_index);
  }
  count_ = static_cast<int>(last_beside.size());
}

std::array<int, 2> Colouring::pixel_range(Index cell, int axis) const {
  const Raster& raster = *field_.raster();
  if (raster.shape[axis] == 1) return {0, 1};
  const auto position = [&](const Point& point) {
    const double pixels = (point[axis] - raster.box.lower[axis]) / raster.box.side(axis) * raster.shape[axis];
    return std::clamp(raster.interpolate ? pixels - 0.5 : pixels, 0.0, raster.shape[axis] - 1.0);
  };
  double low = position(centroid(mesh_, cell));
  if (!raster.interpolate) return {static_cast<int>(low), static_cast<int>(low) + 1};
  double high = low;
  for (const Index node : mesh_.cell(cell)) {
    low = std::min(low, position(mesh_.point(node)));
    high = std::max(high, position(mesh_.point(node)));
  }
  return {static_cast<int>(low), static_cast<int>(std::ceil(high)) + 1};
}

int Colouring::colour_of(Index value) const {
  if (field_.is_cellwise()) return 0;
  if (field_.raster() == nullptr) return node_colours_[value];
  int colour = 0;
  for (int axis = 0, stride = 1; axis < 3; value /= field_.raster()->shape[axis], stride *= periods_[axis++])
    colour += stride * (value % field_.raster()->shape[axis] % periods_[axis]);
  return colour;
}

Index Colouring::cause(Index cell, int colour) const {
  if (field_.constant()) return 0;
  if (field_.raster() == nullptr) {
    if (field_.is_cellwise()) return cell;
    const auto node = std::ranges::find(mesh_.cell(cell), colour, [&](Index one) { return node_colours_[one]; });
    return node != mesh_.cell(cell).end() ? *node : no_index;
  }
  Index pixel = 0;
  for (int axis = 0, stride = 1; axis < 3; colour /= periods_[axis], stride *= field_.raster()->shape[axis++]) {
    const auto [first, last] = pixel_range(cell, axis);
    const int period = periods_[axis];
    const int place = first + (colour % period - first % period + period) % period;
    if (place >= last) return no_index;
    pixel += stride * place;
  }
  return pixel;
}

}  // namespace eikomesh
