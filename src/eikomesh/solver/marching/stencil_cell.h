#pragma once

#include <array>
#include <cstdint>

#include "eikomesh/mesh/vectors.h"

namespace eikomesh {

/// A simplex across which a corner may step to the opposite facet. Its edge lengths are costs, so the first-order
/// update needs neither coordinates nor the medium, and is the same in a plane, on a surface and under anisotropy.
template <int Dim>
struct StencilCell {
  static constexpr int corners = Dim + 1;

  std::array<Index, corners> nodes{};
  std::uint8_t targets = 0;  ///< A bit for each corner that steps across this cell.
  std::uint8_t obtuse = 0;   ///< A bit for each corner with an obtuse angle, which a later node can still lower.
  std::uint8_t parted = 0;   ///< A bit for each edge along which u may not be interpolated.
  bool is_twisted = false;   ///< The anisotropy turns too fast here for a second-order step.
  std::array<double, corners * Dim / 2> lengths{};

  static constexpr int edge(int i, int j) {
    if constexpr (Dim == 2) return i + j - 1;
    return i + j - (i == 0 || j == 0 ? 1 : 0);
  }

  double length(int i, int j) const { return lengths[edge(i, j)]; }
  bool updates(int corner) const { return (targets >> corner & 1) != 0; }
  bool is_obtuse_at(int corner) const { return (obtuse >> corner & 1) != 0; }

  int corner_of(Index node) const {
    int corner = 0;
    for (int k = 1; k < corners; ++k) corner += nodes[k] == node ? k : 0;
    return corner;
  }

  /// The k-th corner of the facet opposite `target`.
  static constexpr int facet_corner(int target, int k) { return k < target ? k : k + 1; }

  /// Sets the lengths and the obtuse corners; `cost` gives the cost of the step between two corners.
  template <typename Cost>
  void measure_edges(const Cost& cost) {
    for (int i = 1; i < corners; ++i) {
      for (int j = 0; j < i; ++j) lengths[edge(i, j)] = cost(i, j);
    }
    obtuse = 0;
    for (int corner = 0; corner < corners; ++corner) {
      if (has_angle_wider_than(corner, -1e-9)) obtuse |= 1 << corner;
    }
  }

  bool has_angle_wider_than(int corner, double cosine) const {
    bool wider = false;
    for (int i = 1; i < Dim; ++i) {
      for (int j = 0; j < i; ++j) {
        const double a = length(corner, facet_corner(corner, i));
        const double b = length(corner, facet_corner(corner, j));
        const double opposite = length(facet_corner(corner, i), facet_corner(corner, j));
        wider |= a * a + b * b - opposite * opposite < 2 * cosine * a * b;
      }
    }
    return wider;
  }
};

}  // namespace eikomesh
