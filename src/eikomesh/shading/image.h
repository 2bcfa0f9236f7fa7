#pragma once

#include <cstddef>
#include <vector>

namespace eikomesh {

/// A number for each pixel, row by row from the top.
struct Image {
  int rows = 0;
  int columns = 0;
  std::vector<double> values{};

  std::size_t index(int row, int column) const { return static_cast<std::size_t>(row) * columns + column; }
  double operator()(int row, int column) const { return values[index(row, column)]; }
};

}  // namespace eikomesh
