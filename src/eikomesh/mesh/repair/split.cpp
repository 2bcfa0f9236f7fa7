#include "eikomesh/mesh/repair/split.h"

#include <Eigen/Geometry>
#include <algorithm>

#include "eikomesh/support/message.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::repairing {

namespace {

/// Corners of a solid's face. A triangle's fourth is -1.
using SolidFace = std::array<int, 4>;

std::span<const SolidFace> faces_of(ElementShape solid) {
  static constexpr std::array<SolidFace, 5> pyramid{
      {{0, 3, 2, 1}, {0, 1, 4, -1}, {1, 2, 4, -1}, {2, 3, 4, -1}, {3, 0, 4, -1}}};
  static constexpr std::array<SolidFace, 5> prism{
      {{0, 2, 1, -1}, {3, 4, 5, -1}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}}};
  static constexpr std::array<SolidFace, 6> hexahedron{
      {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};
  if (solid == ElementShape::hexahedron) return hexahedron;
  return solid == ElementShape::prism ? prism : pyramid;
}

bool is_simplex(ElementShape shape) {
  return shape == ElementShape::line || shape == ElementShape::triangle || shape == ElementShape::tetrahedron;
}

/// Whether every element but points has a node on each edge and no other, so that all can be split alike.
bool all_quadratic_simplices(const MixedMesh& mixed) {
  for (Index element = 0; element < mixed.size(); ++element) {
    const ElementShape shape = mixed.shapes[element];
    const int corners = corner_count(shape);
    if (shape == ElementShape::points) continue;
    if (!is_simplex(shape) || std::ssize(mixed.element(element)) != corners * (corners + 1) / 2) return false;
  }
  return true;
}

class ElementSplitter {
 public:
  ElementSplitter(const MixedMesh& mixed, int dimension)
      : mixed_(mixed), dimension_(dimension), quadratic_(all_quadratic_simplices(mixed)) {}

  void split(Index element) {
    element_ = element;
    const ElementShape shape = mixed_.shapes[element];
    nodes_ = mixed_.element(element);
    if (quadratic_ && shape != ElementShape::points) return split_quadratic(shape);
    const bool is_cell = dimension_of(shape) == dimension_;
    if (const std::size_t corners = corner_count(shape); corners != 0 && nodes_.size() > corners) {
      nodes_ = nodes_.first(corners);
      reduced_ += is_cell ? 1 : 0;
    }
    if (is_simplex(shape) || (dimension_of(shape) == 2 && nodes_.size() == 3)) {
      return pieces_[dimension_of(shape)].add(nodes_, element);
    }
    split_ += is_cell ? 1 : 0;
    if (dimension_of(shape) == 3) return split_solid(shape);
    if (shape == ElementShape::quadrilateral || shape == ElementShape::polygon) return split_polygon();
    const std::size_t window = dimension_of(shape) + 1;
    for (std::size_t first = 0; first + window <= nodes_.size(); ++first) add_distinct(nodes_.subspan(first, window));
  }

  std::array<Pieces, 4> finish(Warnings* warnings) {
    const char* const simplices = dimension_ == 2 ? "triangles" : "tetrahedra";
    if (quadratic_) {
      warn(warnings, message("second-order cells were split at their edge nodes into straight ", simplices));
    }
    if (reduced_ > 0) {
      warn(warnings, message("higher-order cells were reduced to their corners (", reduced_,
                             " in all); their other nodes stay in the mesh, unused"));
    }
    if (split_ > 0) {
      warn(warnings, message(dimension_ == 2 ? "quadrilaterals and polygons" : "hexahedra, prisms and pyramids",
                             " were split into ", simplices, " (", split_, " in all)"));
    }
    if (crossing_) {
      warn(warnings, message("the polygon at ", *crossing_,
                             " crosses itself, so its triangles overlap; check the order "
                             "of its corners"));
    }
    return std::move(pieces_);
  }

 private:
  void add_distinct(std::span<const Index> simplex) {
    for (auto node = simplex.begin(); node != simplex.end(); ++node) {
      if (std::find(simplex.begin(), node, *node) != node) return;
    }
    pieces_[simplex.size() - 1].add(simplex, element_);
  }

  template <std::size_t N>
  void add_local(std::array<int, N> corners) {
    for (int& corner : corners) corner = nodes_[corner];
    pieces_[N - 1].add(corners, element_);
  }

  void split_quadratic(ElementShape shape) {
    if (shape == ElementShape::line) {
      add_local<2>({0, 2});
      add_local<2>({2, 1});
    } else if (shape == ElementShape::triangle) {
      for (const auto& corners : {std::array{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}) add_local(corners);
    } else {
      for (const auto& corners : {std::array{0, 4, 6, 7}, {4, 1, 5, 8}, {6, 5, 2, 9}, {7, 8, 9, 3}}) add_local(corners);
      // An octahedron is left. Each row has one of its diagonals and the ring around it; the shortest is used.
      constexpr std::array<std::array<int, 6>, 3> cuts{{{4, 9, 5, 6, 7, 8}, {5, 7, 4, 8, 9, 6}, {6, 8, 4, 5, 9, 7}}};
      const auto& cut = *std::ranges::min_element(cuts, {}, [&](const auto& row) {
        return distance(mixed_.points[nodes_[row[0]]], mixed_.points[nodes_[row[1]]]);
      });
      for (int k = 0; k < 4; ++k) add_local<4>({cut[0], cut[1], cut[2 + k], cut[2 + (k + 1) % 4]});
    }
  }

  /// Joins the lowest node to the far faces, each split from its own lowest node, so that neighbours agree. See "How to
  /// Subdivide Pyramids, Prisms, and Hexahedra into Tetrahedra" by Dompierre, Labbé, Vallet and Camarero.
  void split_solid(ElementShape shape) {
    const Index apex = std::ranges::min(nodes_);
    for (const SolidFace& face : faces_of(shape)) {
      ring_.clear();
      for (const int corner : face) {
        if (corner >= 0) ring_.push_back(nodes_[corner]);
      }
      start_ring_at_lowest();
      for (std::size_t k = 2; k < ring_.size(); ++k) add_distinct(std::array{apex, ring_[0], ring_[k - 1], ring_[k]});
    }
  }

  void start_ring_at_lowest() { std::rotate(ring_.begin(), std::ranges::min_element(ring_), ring_.end()); }

  void split_polygon() {
    ring_.assign(nodes_.begin(), nodes_.end());
    ring_.erase(std::unique(ring_.begin(), ring_.end()), ring_.end());
    if (ring_.size() > 1 && ring_.back() == ring_.front()) ring_.pop_back();
    // The face of a solid must be split as the solid was.
    if (dimension_ == 2 && ring_.size() > 3) clip_ears();
    start_ring_at_lowest();
    for (std::size_t k = 2; k < ring_.size(); ++k) add_distinct(std::array{ring_[0], ring_[k - 1], ring_[k]});
  }

  /// Cuts off corners until a triangle is left, which also suits a polygon that is not convex.
  void clip_ears() {
    Vec<3> normal = Vec<3>::Zero();
    for (std::size_t k = 2; k < ring_.size(); ++k) normal += area_vector(ring_[0], ring_[k - 1], ring_[k]);
    const auto ear_at = [&](std::size_t k) {
      return std::array{ring_[(k + ring_.size() - 1) % ring_.size()], ring_[k], ring_[(k + 1) % ring_.size()]};
    };
    const auto chord = [&](std::size_t k) {
      return distance(mixed_.points[ear_at(k)[0]], mixed_.points[ear_at(k)[2]]);
    };
    std::size_t k = chord(0) < chord(1) ? 0 : 1;
    for (std::size_t misses = 0; ring_.size() > 3 && misses < ring_.size(); k = (k + 1) % ring_.size()) {
      ++misses;
      if (!is_ear(ear_at(k), normal)) continue;
      add_distinct(ear_at(k));
      ring_.erase(ring_.begin() + static_cast<std::ptrdiff_t>(k));
      misses = 0;
    }
    for (k = 2; k < ring_.size(); ++k) {
      const Vec<3> area = area_vector(ring_[0], ring_[k - 1], ring_[k]);
      if (area.dot(normal) <= 0 && area.norm() > 1e-9 * normal.norm()) crossing_ = mixed_.points[ring_[0]];
    }
  }

  bool is_ear(const std::array<Index, 3>& ear, const Vec<3>& normal) const {
    const double slack = 1e-12 * normal.squaredNorm();
    const auto turn = [&](Index a, Index b, Index c) { return area_vector(a, b, c).dot(normal); };
    return turn(ear[0], ear[1], ear[2]) > slack && std::ranges::none_of(ring_, [&](Index node) {
             return std::ranges::find(ear, node) == ear.end() && turn(ear[0], ear[1], node) >= -slack &&
                    turn(ear[1], ear[2], node) >= -slack && turn(ear[2], ear[0], node) >= -slack;
           });
  }

  Vec<3> area_vector(Index a, Index b, Index c) const {
    const Vec<3> origin = to_vec(mixed_.points[a]);
    return (to_vec(mixed_.points[b]) - origin).cross(to_vec(mixed_.points[c]) - origin);
  }

  const MixedMesh& mixed_;
  int dimension_;
  bool quadratic_;
  std::array<Pieces, 4> pieces_{{{1}, {2}, {3}, {4}}};
  Index element_ = 0;
  std::span<const Index> nodes_;
  std::vector<Index> ring_;
  Index reduced_ = 0;
  Index split_ = 0;
  std::optional<Point> crossing_;
};

}  // namespace

int corner_count(ElementShape shape) {
  constexpr std::array counts{0, 2, 0, 3, 0, 4, 0, 4, 5, 6, 8};
  return counts[static_cast<int>(shape)];
}

std::array<Pieces, 4> split_elements(const MixedMesh& mixed, int dimension, Warnings* warnings) {
  ElementSplitter splitter(mixed, dimension);
  for (Index element = 0; element < mixed.size(); ++element) splitter.split(element);
  return splitter.finish(warnings);
}

}  // namespace eikomesh::repairing
