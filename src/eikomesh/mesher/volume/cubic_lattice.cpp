#include "eikomesh/mesher/volume/cubic_lattice.h"

#include <cmath>

#include "eikomesh/mesh/grid.h"
#include "eikomesh/mesher/size_field.h"

namespace eikomesh::mesher {

namespace {

/// Numbers the cubes' corners first and their centres after them.
class CubicLattice {
 public:
  CubicLattice(const Box& box, const Place& cubes) : cubes_(cubes), corners_{cubes[0] + 1, cubes[1] + 1, cubes[2] + 1} {
    const GridLines lines = grid_lines(box, cubes);
    for_each_place(corners_, [&](const Place& at) {
      draft_.points.push_back({lines[0][at[0]], lines[1][at[1]], lines[2][at[2]]});
    });
    for_each_place(cubes_, [&](const Place& at) { add_middle(corner(at), corner({at[0] + 1, at[1] + 1, at[2] + 1})); });
    draft_.cells.reserve(26 * draft_.points.size());
    for (int axis = 0; axis < 3; ++axis) {
      Place squares = cubes;
      ++squares[axis];
      for_each_place(squares, [&](const Place& at) { add_around_square(at, axis); });
    }
  }

  Draft finish() && { return std::move(draft_); }

 private:
  static Index number(const Place& at, const Place& counts) { return (at[2] * counts[1] + at[1]) * counts[0] + at[0]; }
  Index corner(const Place& at) const { return number(at, corners_); }
  Index centre(const Place& at) const { return corners_[0] * corners_[1] * corners_[2] + number(at, cubes_); }

  Index add_middle(Index a, Index b) {
    draft_.points.push_back(between(draft_.points[a], draft_.points[b], 0.5));
    return static_cast<Index>(draft_.points.size() - 1);
  }

  /// Four tetrahedra surround the edge between the centres on either side of a square. On the box, the square's own
  /// centre stands in for the missing one.
  void add_around_square(const Place& at, int axis) {
    std::array<Index, 4> ring{};
    for (int k = 0; k < 4; ++k) {
      Place place = at;
      place[(axis + 1) % 3] += (k + 1) / 2 % 2;
      place[(axis + 2) % 3] += k / 2;
      ring[k] = corner(place);
    }
    Place before = at;
    --before[axis];
    const Index below = at[axis] > 0 ? centre(before) : add_middle(ring[0], ring[2]);
    const Index above = at[axis] < cubes_[axis] ? centre(at) : add_middle(ring[0], ring[2]);
    for (int k = 0; k < 4; ++k) {
      for (const Index node : {below, above, ring[k], ring[(k + 1) % 4]}) draft_.cells.push_back(node);
    }
  }

  Place cubes_;
  Place corners_;
  Draft draft_{.dimension = 3};
};

}  // namespace

Draft cubic_lattice(const Box& box, double size, Index max_nodes) {
  // Cubes are kept from being long and thin in a box that is thinner than the size.
  size = std::min(size, 2 * std::min({box.side(0), box.side(1), box.side(2)}));
  Point cubes{};
  for (int axis = 0; axis < 3; ++axis) cubes[axis] = std::ceil(box.side(axis) / size);
  const double nodes = (cubes[0] + 1) * (cubes[1] + 1) * (cubes[2] + 1) + cubes[0] * cubes[1] * cubes[2];
  constexpr Index most_for_32_bits = 70'000'000;
  check_estimate(nodes, std::min(max_nodes, most_for_32_bits));
  return CubicLattice(box, {static_cast<int>(cubes[0]), static_cast<int>(cubes[1]), static_cast<int>(cubes[2])})
      .finish();
}

}  // namespace eikomesh::mesher
