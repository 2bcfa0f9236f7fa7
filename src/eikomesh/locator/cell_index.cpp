#include "eikomesh/locator/cell_index.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/support/large_array.h"
#include "eikomesh/support/parallel.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh {

namespace {

constexpr std::size_t cells_per_leaf = 16;
constexpr std::size_t boxes_per_branch = 4;
constexpr Box empty_box{{infinity, infinity, infinity}, {-infinity, -infinity, -infinity}};

void enclose(Box& box, const Point& lower, const Point& upper) {
  for (int axis = 0; axis < 3; ++axis) {
    box.lower[axis] = std::min(box.lower[axis], lower[axis]);
    box.upper[axis] = std::max(box.upper[axis], upper[axis]);
  }
}

double distance_to_box(const Box& box, const Point& point) {
  Point nearest;
  for (int axis = 0; axis < 3; ++axis) nearest[axis] = std::clamp(point[axis], box.lower[axis], box.upper[axis]);
  return distance(nearest, point);
}

std::vector<Index> morton_order(const Mesh& mesh) {
  constexpr int bits = 20;
  const Box& bounds = mesh.bounds();
  const double to_grid = ((1 << bits) - 1) / std::max(bounds.longest_side(), std::numeric_limits<double>::min());
  std::vector<std::pair<std::uint64_t, Index>> keyed(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const Point& corner = mesh.point(mesh.cell(cell)[0]);
    std::uint64_t key = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const auto place = static_cast<std::uint64_t>((corner[axis] - bounds.lower[axis]) * to_grid);
      for (int bit = 0; bit < bits; ++bit) key |= (place >> bit & 1) << (3 * bit + axis);
    }
    keyed[cell] = {key, cell};
  }
  std::sort(keyed.begin(), keyed.end());
  std::vector<Index> order(keyed.size());
  std::ranges::transform(keyed, order.begin(), [](const auto& entry) { return entry.second; });
  return order;
}

}  // namespace

CellIndex::CellIndex(const Mesh& mesh) : cell_count_(mesh.cell_count()) {
  build_leaves(mesh);
  // Sorting costs more than a solve, so it is done only if a run of cells is much wider than cells in a row would be.
  double leaf_widths = 0;
  double cell_widths = 0;
  for (std::size_t leaf = 0; leaf < levels_[0].size(); leaf += levels_[0].size() / 4096 + 1) {
    leaf_widths += levels_[0][leaf].longest_side();
    cell_widths += longest_edge(mesh, cell_at(leaf * cells_per_leaf));
  }
  if (leaf_widths > cells_per_leaf * cell_widths) {
    order_ = morton_order(mesh);
    build_leaves(mesh);
  }
  while (levels_.back().size() > 1) {
    const std::vector<Box>& below = levels_.back();
    std::vector<Box> above((below.size() + boxes_per_branch - 1) / boxes_per_branch, empty_box);
    for (std::size_t i = 0; i < below.size(); ++i) enclose(above[i / boxes_per_branch], below[i].lower, below[i].upper);
    levels_.push_back(std::move(above));
  }
}

void CellIndex::build_leaves(const Mesh& mesh) {
  levels_.clear();
  std::vector<Box>& leaves =
      levels_.emplace_back(large_array<Box>((cell_count_ + cells_per_leaf - 1) / cells_per_leaf));
  const auto enclose_cells = [&](Index first_leaf, Index last_leaf) {
    for (Index leaf = first_leaf; leaf < last_leaf; ++leaf) {
      Vec<3> lower = to_vec(empty_box.lower);
      Vec<3> upper = to_vec(empty_box.upper);
      const auto enclose_nodes = [&](std::span<const Index> nodes) {
        for (const Index node : nodes) {
          const Eigen::Map<const Vec<3>> point(mesh.point(node).data());
          lower = lower.cwiseMin(point);
          upper = upper.cwiseMax(point);
        }
      };
      const std::size_t first = leaf * cells_per_leaf;
      const std::size_t count = std::min(cells_per_leaf, cell_count_ - first);
      if (order_.empty())
        enclose_nodes(mesh.cells().subspan(first * mesh.nodes_per_cell(), count * mesh.nodes_per_cell()));
      for (std::size_t i = 0; !order_.empty() && i < count; ++i) enclose_nodes(mesh.cell(order_[first + i]));
      leaves[leaf] = {to_point(lower), to_point(upper)};
    }
  };
  for_each_block(static_cast<Index>(leaves.size()), enclose_cells, items_per_block / cells_per_leaf);
}

void CellIndex::search(const Point& point, double radius, const std::function<double(Index)>& visit) const {
  struct Branch {
    double distance;
    std::size_t level;
    std::size_t box;
  };
  std::vector<Branch> pending{{0, levels_.size() - 1, 0}};
  while (!pending.empty()) {
    const Branch branch = pending.back();
    pending.pop_back();
    if (branch.distance > radius) continue;
    if (branch.level == 0) {
      const std::size_t first = branch.box * cells_per_leaf;
      for (std::size_t place = first; place < std::min(first + cells_per_leaf, cell_count_); ++place) {
        radius = visit(cell_at(place));
      }
      continue;
    }
    const std::vector<Box>& below = levels_[branch.level - 1];
    const std::size_t first = branch.box * boxes_per_branch;
    const std::size_t last = std::min(first + boxes_per_branch, below.size());
    for (std::size_t box = first; box < last; ++box) {
      pending.push_back({distance_to_box(below[box], point), branch.level - 1, box});
    }
    // The nearest box goes first, since it shrinks the radius most.
    std::sort(pending.end() - static_cast<std::ptrdiff_t>(last - first), pending.end(),
              [](const Branch& a, const Branch& b) { return a.distance > b.distance; });
  }
}

}  // namespace eikomesh
