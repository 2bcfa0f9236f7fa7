#include "eikomesh/solver/marching/widening.h"

#include <algorithm>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/solver/marching/cell_costs.h"

namespace eikomesh {

namespace {

/// Bounds the work where sigma is nearly singular and no node would ever make the angle acute.
constexpr int most_cells_crossed = 400;
constexpr int most_splits = 40;

class AngleSplitter {
 public:
  AngleSplitter(const Setting& setting, const std::vector<bool>& rough, const std::vector<bool>& steep,
                double widest_cosine)
      : setting_(setting),
        mesh_(setting.mesh),
        topology_(mesh_.topology()),
        medium_(setting.medium),
        rough_(rough),
        steep_(steep),
        widest_cosine_(widest_cosine),
        across_((*mesh_.flat_axis() + 1) % 3),
        up_((*mesh_.flat_axis() + 2) % 3) {}

  /// Appends the parts of an angle. Returns whether they can stand in for it.
  bool split(Index cell, int corner, std::vector<WideCell>& parts) {
    const auto vertex = [&](int k) { return Vertex{mesh_.cell(cell)[k % 3], medium_.sample(cell, k % 3)}; };
    host_ = cell;
    apex_ = vertex(corner);
    Vertex right = vertex(corner + 1);
    Vertex left = vertex(corner + 2);
    if (sine(right.node, left.node) < 0) std::swap(right, left);
    budget_ = most_cells_crossed;
    leaves_a_gap_ = false;
    return split_between(right, left, {cell, right.node, left.node}, 0, parts) == Outcome::split && !leaves_a_gap_;
  }

 private:
  enum class Outcome { split, met_a_wall, gave_up };

  struct Vertex {
    Index node;
    Index sample;
  };

  /// An edge of the mesh that all rays of the angle pass through, and the cell before it.
  struct Portal {
    Index cell;
    Index right;
    Index left;
  };

  /// Of the angle at the apex, counterclockwise from a to b, up to a factor near 1.
  double sine(Index a, Index b) const {
    const Point& apex = mesh_.point(apex_.node);
    const Vec<2> to_a(mesh_.point(a)[across_] - apex[across_], mesh_.point(a)[up_] - apex[up_]);
    const Vec<2> to_b(mesh_.point(b)[across_] - apex[across_], mesh_.point(b)[up_] - apex[up_]);
    return (to_a[0] * to_b[1] - to_a[1] * to_b[0]) / (to_a.lpNorm<1>() * to_b.lpNorm<1>());
  }

  bool continues_at(Index node, Index cell, Index beyond) const {
    const Index before = medium_.sample_at(cell, node);
    const Index after = medium_.sample_at(beyond, node);
    // Small steps from cell to cell are a smooth tensor field that was stored on cells.
    return medium_.agree(before, after) ||
           (!medium_.is_isotropic() && rough_[node] && medium_.velocities().contrast(before, after) < 0.1);
  }

  /// Whether the medium has changed so much since the apex that its two values no longer tell what lies between.
  bool has_turned_away(Index sample) const {
    return sample != apex_.sample && medium_.velocities().contrast(apex_.sample, sample) > 0.25;
  }

  /// The cell beyond a portal, or no_index at a wall or an interface.
  Index pass(const Portal& portal) const {
    const Index beyond = topology_.neighbour(portal.cell, third_corner(portal.cell, portal));
    if (beyond == no_index || medium_.is_blocked(beyond) || (!steep_.empty() && steep_[beyond])) return no_index;
    const bool continuous = medium_.is_uniform() || (continues_at(portal.right, portal.cell, beyond) &&
                                                     continues_at(portal.left, portal.cell, beyond));
    return continuous && topology_.neighbour(beyond, third_corner(beyond, portal)) == portal.cell ? beyond : no_index;
  }

  int third_corner(Index cell, const Portal& portal) const {
    const auto nodes = mesh_.cell(cell);
    const auto is_third = [&](Index node) { return node != portal.right && node != portal.left; };
    return static_cast<int>(std::ranges::find_if(nodes, is_third) - nodes.begin());
  }

  Outcome split_between(const Vertex& right, const Vertex& left, Portal portal, int depth,
                        std::vector<WideCell>& parts) {
    while (budget_-- > 0) {
      portal.cell = pass(portal);
      if (portal.cell == no_index) return Outcome::met_a_wall;
      const int corner = third_corner(portal.cell, portal);
      const Vertex found{mesh_.cell(portal.cell)[corner], medium_.sample(portal.cell, corner)};
      if (found.node == apex_.node || has_turned_away(found.sample)) break;
      if (sine(right.node, found.node) < 1e-7) {
        portal.right = found.node;
      } else if (sine(found.node, left.node) < 1e-7) {
        portal.left = found.node;
      } else {
        // Each half has its own budget, so that the result does not depend on which is taken first.
        const int budget = budget_;
        add_or_split(right, found, {portal.cell, portal.right, found.node}, depth + 1, parts);
        budget_ = budget;
        add_or_split(found, left, {portal.cell, found.node, portal.left}, depth + 1, parts);
        return Outcome::split;
      }
    }
    return Outcome::gave_up;
  }

  void add_or_split(const Vertex& right, const Vertex& left, const Portal& portal, int depth,
                    std::vector<WideCell>& parts) {
    WideCell part{{{apex_.node, right.node, left.node}, 1}, {apex_.sample, right.sample, left.sample}, host_};
    measure_costs<2>(setting_, part.samples, {.is_wide = true}, part.cell);
    if (part.cell.has_angle_wider_than(0, widest_cosine_)) {
      const Outcome outcome = depth < most_splits ? split_between(right, left, portal, depth, parts) : Outcome::gave_up;
      if (outcome == Outcome::split) return;
      // An angle that stays obtuse because the medium turns is no real triangle; steps inside it would only circle.
      if (part.cell.is_twisted) part.cell.parted = 0b111;
      const bool next_to_a_wall = outcome == Outcome::met_a_wall && most_cells_crossed - budget_ < 4;
      leaves_a_gap_ = leaves_a_gap_ || (part.cell.parted != 0 && next_to_a_wall);
    }
    // Next to a curved Sigma_0 the twist does not fall as the mesh is refined, and only the mesh's cells converge.
    leaves_a_gap_ = leaves_a_gap_ || (part.cell.is_twisted && !mesh_.labels().cut_facets.empty());
    parts.push_back(part);
  }

  const Setting& setting_;
  const Mesh& mesh_;
  const Topology& topology_;
  const SampledMedium& medium_;
  const std::vector<bool>& rough_;
  const std::vector<bool>& steep_;
  double widest_cosine_;
  int across_;
  int up_;
  Index host_ = no_index;
  Vertex apex_{};
  int budget_ = 0;
  bool leaves_a_gap_ = false;
};

}  // namespace

std::vector<WideCell> widen_obtuse_corners(const Setting& setting, const std::vector<bool>& rough,
                                           const std::vector<bool>& steep, Index first,
                                           std::span<StencilCell<2>> cells) {
  // Isotropic first-order keeps the mesh's own stencils but for slivers: stencils that depended on where f jumps would
  // spoil its comparison principle.
  const bool keeps_mesh = setting.medium.is_isotropic() && setting.options.scheme == Scheme::first_order;
  const double widest_cosine = keeps_mesh ? -0.9 : -0.0501;
  AngleSplitter splitter(setting, rough, steep, widest_cosine);
  std::vector<WideCell> parts;
  for (Index number = first; number < first + std::ssize(cells); ++number) {
    StencilCell<2>& cell = cells[number - first];
    for (int corner = 0; cell.obtuse != 0 && !cell.is_steep && corner < 3; ++corner) {
      if (cell.updates(corner) && cell.has_angle_wider_than(corner, widest_cosine) &&
          splitter.split(number, corner, parts)) {
        cell.targets &= ~(1 << corner);
      }
    }
  }
  return parts;
}

}  // namespace eikomesh
