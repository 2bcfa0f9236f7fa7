#pragma once

#include <vector>

#include "eikomesh/mesh/repair/repair.h"

namespace eikomesh::repairing {

/// Simplices of one dimension, each with the element that it came from.
struct Pieces {
  int corners = 0;
  std::vector<Index> nodes{};
  std::vector<Index> elements{};

  Index size() const { return static_cast<Index>(elements.size()); }
  std::span<const Index> operator[](Index piece) const {
    return std::span(nodes).subspan(static_cast<std::size_t>(piece) * corners, corners);
  }
  void add(std::span<const Index> simplex, Index element) {
    nodes.insert(nodes.end(), simplex.begin(), simplex.end());
    elements.push_back(element);
  }
};

/// Zero for the shapes that have any number of corners.
int corner_count(ElementShape shape);

/// Points, edges, triangles and tetrahedra, in the order of their elements. Pieces with a repeated node are kept only
/// where they are whole elements.
std::array<Pieces, 4> split_elements(const MixedMesh& mixed, int dimension, Warnings* warnings);

}  // namespace eikomesh::repairing
