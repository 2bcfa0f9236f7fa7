#include "eikomesh/marching/stencil/widening.h"

#include <algorithm>

#include "eikomesh/marching/stencil/cell_costs.h"
#include "eikomesh/marching/thresholds.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/mesh/unfolding.h"

namespace eikomesh {

namespace {

class AngleSplitter {
 public:
  AngleSplitter(const Discretisation& discretisation, const std::vector<bool>& rough, const std::vector<bool>& steep,
                double widest_cosine)
      : discretisation_(discretisation),
        mesh_(discretisation.mesh),
        topology_(mesh_.topology()),
        medium_(discretisation.medium),
        rough_(rough),
        steep_(steep),
        widest_cosine_(widest_cosine),
        unfolds_(mesh_.is_surface()) {
    if (unfolds_) return;
    across_ = Vec<3>::Unit((*mesh_.flat_axis() + 1) % 3);
    up_ = Vec<3>::Unit((*mesh_.flat_axis() + 2) % 3);
  }

  /// Appends the parts of an angle. Returns whether they can stand in for it.
  bool split(Index cell, int corner, WideCells& parts) {
    host_ = cell;
    origin_ = to_vec(mesh_.point(mesh_.cell(cell)[corner]));
    if (unfolds_) {
      across_ = (to_vec(mesh_.point(mesh_.cell(cell)[(corner + 1) % 3])) - origin_).normalized();
      up_ = to_vec(cell_normal(mesh_, cell)).cross(across_);
      unfoldings_.assign(1, {});
    }
    apex_ = vertex({cell}, corner);
    Vertex right = vertex({cell}, (corner + 1) % 3);
    Vertex left = vertex({cell}, (corner + 2) % 3);
    if (!turns_left(right, left, 0)) std::swap(right, left);
    budget_ = threshold::most_cells_crossed;
    leaves_a_gap_ = false;
    return split_between(right, left, {{cell}, right.node, left.node}, 0, parts) && !leaves_a_gap_;
  }

 private:
  /// A cell of the mesh, and on a surface its place among the unfoldings.
  struct Crossed {
    Index cell;
    int unfolding = 0;
  };

  struct Vertex {
    Index node;
    Index sample;
    Crossed found_in;
    Vec<2> direction;  ///< From the apex.
  };

  /// An edge of the mesh that all rays of the angle pass through, and the cell before it.
  struct Portal {
    Crossed before;
    Index right;
    Index left;
  };

  Vec<3> place_of(Index node, const Crossed& crossed) const {
    return unfolds_ ? unfoldings_[crossed.unfolding](mesh_.point(node)) : to_vec(mesh_.point(node));
  }

  [[gnu::always_inline]] Vertex vertex(const Crossed& crossed, int corner) const {
    const Index node = mesh_.cell(crossed.cell)[corner];
    const Vec<3> offset = place_of(node, crossed) - origin_;
    const Vec<2> direction(offset.dot(across_), offset.dot(up_));
    return {node, medium_.sample(crossed.cell, corner), crossed, direction};
  }

  /// Whether the angle at the apex, counterclockwise from a to b, has a sine above about this.
  static bool turns_left(const Vertex& a, const Vertex& b, double sine) {
    return a.direction[0] * b.direction[1] - a.direction[1] * b.direction[0] >=
           sine * a.direction.lpNorm<1>() * b.direction.lpNorm<1>();
  }

  /// Velocities::contrast, once the surface is unfolded.
  double contrast(Index one, const Crossed& its_cell, Index other, const Crossed& other_cell) const {
    const Velocities& velocities = medium_.velocities();
    if (!unfolds_ || medium_.is_isotropic()) return one == other ? 0 : velocities.contrast(one, other);
    const Mat<3> turn =
        unfoldings_[its_cell.unfolding].rotation.transpose() * unfoldings_[other_cell.unfolding].rotation;
    return eikomesh::contrast(velocities.matrix(one), turn * velocities.matrix(other) * turn.transpose());
  }

  bool continues_at(Index node, const Crossed& before, const Crossed& beyond) const {
    const double jump =
        contrast(medium_.sample_at(before.cell, node), before, medium_.sample_at(beyond.cell, node), beyond);

    return jump <
           (!medium_.is_isotropic() && rough_[node] ? threshold::most_widened_jump : threshold::rounding_contrast);
  }

  bool has_turned_away(const Vertex& found) const {
    return contrast(apex_.sample, apex_.found_in, found.sample, found.found_in) > threshold::most_widened_change;
  }

  /// The cell beyond a portal, or no_index at a wall or an interface.
  Crossed pass(const Portal& portal) {
    const Index cell = portal.before.cell;
    Crossed beyond{topology_.neighbour(cell, third_corner(cell, portal))};
    if (beyond.cell == no_index || medium_.is_blocked(beyond.cell) || (!steep_.empty() && steep_[beyond.cell]) ||
        topology_.neighbour(beyond.cell, third_corner(beyond.cell, portal)) != cell) {
      return {no_index};
    }
    if (unfolds_) {
      const auto opposite = [&](Index in) { return mesh_.point(mesh_.cell(in)[third_corner(in, portal)]); };
      beyond.unfolding = static_cast<int>(unfoldings_.size());
      unfoldings_.push_back(unfoldings_[portal.before.unfolding].continued(
          mesh_.point(portal.right), mesh_.point(portal.left), opposite(cell), opposite(beyond.cell)));
    }
    const bool continuous = medium_.is_uniform() || (continues_at(portal.right, portal.before, beyond) &&
                                                     continues_at(portal.left, portal.before, beyond));
    return continuous ? beyond : Crossed{no_index};
  }

  int third_corner(Index cell, const Portal& portal) const {
    const auto nodes = mesh_.cell(cell);
    const auto is_third = [&](Index node) { return node != portal.right && node != portal.left; };
    return static_cast<int>(std::ranges::find_if(nodes, is_third) - nodes.begin());
  }

  /// Returns whether a node was found to split the angle with.
  bool split_between(const Vertex& right, const Vertex& left, Portal portal, int depth, WideCells& parts) {
    while (budget_-- > 0) {
      portal.before = pass(portal);
      if (portal.before.cell == no_index) return false;
      const Vertex found = vertex(portal.before, third_corner(portal.before.cell, portal));
      if (found.node == apex_.node || has_turned_away(found)) break;
      if (!turns_left(right, found, threshold::least_part_of_angle)) {
        portal.right = found.node;
      } else if (!turns_left(found, left, threshold::least_part_of_angle)) {
        portal.left = found.node;
      } else if (found.node == right.node || found.node == left.node) {
        break;  // The way has gone round the surface.
      } else {
        // Each half has its own budget, so that the result does not depend on which is taken first.
        const int budget = budget_;
        add_or_split(right, found, {portal.before, portal.right, found.node}, depth + 1, parts);
        budget_ = budget;
        add_or_split(found, left, {portal.before, found.node, portal.left}, depth + 1, parts);
        return true;
      }
    }
    return false;
  }

  UnfoldedCorner unfolded(const Vertex& corner, const Vertex& other) const {
    const Vec<3> place = place_of(corner.node, corner.found_in);
    const Mat<3>& rotation = unfoldings_[corner.found_in.unfolding].rotation;
    const Vec<3> edge = rotation.transpose() * (place_of(other.node, other.found_in) - place);
    return {place, rotation, discretisation_.polar_angles->of_direction(corner.found_in.cell, corner.node, edge)};
  }

  void add_or_split(const Vertex& right, const Vertex& left, const Portal& portal, int depth, WideCells& parts) {
    WideCell part{{{apex_.node, right.node, left.node}, 1}, {apex_.sample, right.sample, left.sample}, host_};
    UnfoldedFacet facet;
    if (unfolds_) facet = {unfolded(right, left), unfolded(left, right)};
    measure_costs<2>(discretisation_, part.samples, {.is_wide = true, .unfolded = unfolds_ ? &facet : nullptr},
                     part.cell);
    if (part.cell.has_angle_wider_than(0, widest_cosine_)) {
      if (depth < threshold::most_splits && split_between(right, left, portal, depth, parts)) return;
      // An angle that stays obtuse because the medium turns is no real triangle; steps inside it would only circle.
      if (part.cell.is_twisted) part.cell.is_barred = true;
    }
    // Next to a curved Sigma_0 the twist does not fall as the mesh is refined, and only the mesh's cells converge.
    leaves_a_gap_ = leaves_a_gap_ || (part.cell.is_twisted && !mesh_.labels().cut_facets.empty());
    part.cell.measure_angles();
    parts.cells.push_back(part);
    if (unfolds_) parts.unfolded.push_back(facet);
  }

  const Discretisation& discretisation_;
  const Mesh& mesh_;
  const Topology& topology_;
  const SampledMedium& medium_;
  const std::vector<bool>& rough_;
  const std::vector<bool>& steep_;
  double widest_cosine_;
  bool unfolds_;
  Vec<3> across_;  ///< Axes in the plane of the host, and the apex's place.
  Vec<3> up_;
  Vec<3> origin_;
  std::vector<Unfolding> unfoldings_;
  Index host_ = no_index;
  Vertex apex_{};
  int budget_ = 0;
  bool leaves_a_gap_ = false;
};

}  // namespace

WideCells widen_obtuse_corners(const Discretisation& discretisation, const std::vector<bool>& rough,
                               const std::vector<bool>& steep, Index first, std::span<StencilCell<2>> cells) {
  const bool keeps_mesh = discretisation.medium.is_isotropic() && discretisation.options.scheme == Scheme::first_order;
  const double widest_cosine = keeps_mesh ? -threshold::sliver_cosine : -threshold::obtuse_cosine;
  AngleSplitter splitter(discretisation, rough, steep, widest_cosine);
  WideCells parts;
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
