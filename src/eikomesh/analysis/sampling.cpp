#include "eikomesh/analysis/sampling.h"

#include "eikomesh/support/message.h"
#include "eikomesh/support/parallel.h"

namespace eikomesh {

Raster on_grid(const Solution& solution, const std::array<int, 3>& shape, const Box& box) {
  double pixels = 1;
  for (int axis = 0; axis < 3; ++axis) {
    pixels *= shape[axis];
    if (shape[axis] >= 1 && box.side(axis) < infinity &&
        (box.side(axis) > 0 || (box.side(axis) == 0 && shape[axis] == 1)))
      continue;
    throw InputError(message("a grid of ", shape[0], " x ", shape[1], " x ", shape[2],
                             " pixels does not fit the box from ", box.lower, " to ", box.upper));
  }
  if (pixels > std::numeric_limits<Index>::max())
    throw InputError(message("a grid of ", pixels, " pixels is too large"));
  Raster raster{shape, std::vector<double>(static_cast<std::size_t>(pixels)), box};
  for_each_block(static_cast<Index>(pixels), [&](Index first, Index last) {
    for (Index pixel = first; pixel < last; ++pixel) {
      Point centre;
      for (int axis = 0, rest = pixel; axis < 3; rest /= shape[axis++])
        centre[axis] = box.lower[axis] + (rest % shape[axis] + 0.5) * box.side(axis) / shape[axis];
      raster.values[pixel] = solution.at(centre).value_or(std::nan(""));
    }
  });
  return raster;
}

}  // namespace eikomesh
