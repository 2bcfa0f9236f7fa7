#include "eikomesh/mesh/grid.h"

#include <algorithm>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// One simplex for each order in which a path from `start` to the opposite corner can take the axes.
void split_grid_box(Index start, const std::array<Index, 3>& steps, int dimension, std::vector<Index>& cells) {
  std::array<int, 3> axes{0, 1, 2};
  do {
    cells.push_back(start);
    for (int k = 0; k < dimension; ++k) cells.push_back(cells.back() + steps[axes[k]]);
    // Each mirrored axis turns the simplex over, and so does an order that is not a rotation of x, y, z.
    const bool mirrored = std::ranges::count_if(steps, [](Index step) { return step < 0; }) % 2 == 1;
    if (mirrored == (axes[1] == (axes[0] + 1) % 3)) std::iter_swap(cells.end() - 1, cells.end() - 2);
  } while (std::next_permutation(axes.begin(), axes.begin() + dimension));
}

}  // namespace

GridLines grid_lines(const Box& box, const std::array<int, 3>& divisions) {
  GridLines lines;
  for (int axis = 0; axis < 3; ++axis) {
    lines[axis].push_back(box.lower[axis]);
    for (int step = 1; step < divisions[axis]; ++step) {
      lines[axis].push_back(box.lower[axis] + box.side(axis) * step / divisions[axis]);
    }
    if (divisions[axis] > 0) lines[axis].push_back(box.upper[axis]);
  }
  return lines;
}

Mesh grid_mesh(const GridLines& lines, const GridOptions& options) {
  const int dimension = lines[2].size() > 1 ? 3 : 2;
  const int numbers_per_box = dimension == 2 ? 6 : 24;
  double boxes = lines[2].empty() ? 0 : 1;
  for (int axis = 0; axis < dimension; ++axis) boxes *= std::max(static_cast<double>(lines[axis].size()) - 1, 0.0);
  if (boxes == 0 || boxes * numbers_per_box > std::numeric_limits<Index>::max()) {
    throw InputError(message("a grid of ", boxes, " boxes cannot be meshed"));
  }
  if (!options.keep.empty() && static_cast<double>(options.keep.size()) != boxes) {
    throw InputError(message("a grid of ", boxes, " boxes has a mask of ", options.keep.size()));
  }
  const std::array<Index, 3> strides{1, static_cast<Index>(lines[0].size()),
                                     static_cast<Index>(lines[0].size() * lines[1].size())};
  std::vector<Point> points(strides[2] * lines[2].size());
  std::vector<Index> cells;
  cells.reserve(static_cast<std::size_t>(boxes) * numbers_per_box);
  for (Index node = 0, box = 0; node < std::ssize(points); ++node) {
    const std::array<Index, 3> place{node % strides[1], node % strides[2] / strides[1], node / strides[2]};
    points[node] = {lines[0][place[0]], lines[1][place[1]], lines[2][place[2]]};
    bool starts_a_box = true;
    Index start = node;
    std::array<Index, 3> steps = strides;
    for (int axis = 0; axis < dimension; ++axis) {
      starts_a_box = starts_a_box && place[axis] + 1 < std::ssize(lines[axis]);
      if (!options.alternate || place[axis] % 2 == 0) continue;
      start += strides[axis];
      steps[axis] = -strides[axis];
    }
    if (starts_a_box && (options.keep.empty() || options.keep[box++])) split_grid_box(start, steps, dimension, cells);
  }
  return {std::move(points), std::move(cells), dimension};
}

}  // namespace eikomesh
