#include "eikomesh/mesh/subdivide.h"

#include <algorithm>

#include "eikomesh/error.h"
#include "eikomesh/mesh/lineage.h"
#include "eikomesh/mesh/lines.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

namespace {

/// Numbers the midpoints of a mesh's edges, after its nodes.
class Midpoints {
 public:
  explicit Midpoints(const Mesh& mesh) : node_count_(mesh.node_count()), offsets_{0} {
    const Topology& topology = mesh.topology();
    for (Index node = 0; node < node_count_; ++node) {
      for (const Index cell : topology.cells_at(node)) {
        for (const Index other : mesh.cell(cell)) {
          if (other > node && std::find(ends_.begin() + offsets_.back(), ends_.end(), other) == ends_.end()) {
            ends_.push_back(other);
          }
        }
      }
      offsets_.push_back(static_cast<Index>(ends_.size()));
    }
  }

  /// A node is its own midpoint. Gives no_index for two nodes that no edge joins.
  Index operator()(Index a, Index b) const {
    if (a == b) return a;
    const auto last = ends_.begin() + offsets_[std::min(a, b) + 1];
    const auto found = std::find(ends_.begin() + offsets_[std::min(a, b)], last, std::max(a, b));
    return found == last ? no_index : node_count_ + static_cast<Index>(found - ends_.begin());
  }

  /// Calls `visit(a, b)` for each edge, in the order of the midpoints.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (Index node = 0; node < node_count_; ++node) {
      for (Index edge = offsets_[node]; edge < offsets_[node + 1]; ++edge) visit(node, ends_[edge]);
    }
  }

 private:
  Index node_count_;
  std::vector<Index> offsets_;
  std::vector<Index> ends_;
};

/// The children of a simplex. The digits of each entry are the corners between which a child's node lies.
std::span<const int> child_pattern(int corners) {
  static const std::array<std::vector<int>, 4> patterns{
      {{0}, {0, 1, 1, 11}, {0, 1, 2, 1, 11, 12, 2, 12, 22, 1, 12, 2}, {0,  1,  2,  3,  1,  11, 12, 13, 2,  12, 22,
                                                                       23, 3,  13, 23, 33, 1,  23, 2,  3,  1,  23,
                                                                       3,  13, 1,  23, 13, 12, 1,  23, 12, 2}}};
  return patterns[corners - 1];
}

/// Turns a tetrahedron so that its shortest inner diagonal joins the edges 01 and 23, which keeps children in shape.
void choose_diagonal(std::span<const Point> points, const Midpoints& midpoint, std::array<Index, 4>& nodes) {
  std::array<Index, 4> turned = nodes;
  double shortest = infinity;
  for (int turn = 0; turn < 3; ++turn) {
    const double length = distance(points[midpoint(turned[0], turned[1])], points[midpoint(turned[2], turned[3])]);
    if (length < shortest) nodes = turned;
    shortest = std::min(shortest, length);
    std::rotate(turned.begin() + 1, turned.begin() + 2, turned.end());
  }
}

/// A simplex whose edges are not the mesh's stays whole.
std::vector<Index> split_simplices(std::span<const Index> simplices, int corners, std::span<const Point> points,
                                   const Midpoints& midpoint) {
  const auto pattern = child_pattern(corners);
  std::vector<Index> children;
  children.reserve(simplices.size() / corners * pattern.size());
  for (std::size_t first = 0; first < simplices.size(); first += corners) {
    std::array<Index, 4> nodes{};
    std::copy_n(&simplices[first], corners, nodes.begin());
    const std::size_t start = children.size();
    for (int i = 0; i < std::ssize(pattern); ++i) {
      // Only the inner children are turned, so that the outer ones tell the order of the corners (lineage.h).
      if (i == corners * corners && corners == 4) choose_diagonal(points, midpoint, nodes);
      children.push_back(midpoint(nodes[pattern[i] / 10], nodes[pattern[i] % 10]));
    }
    if (std::find(children.begin() + start, children.end(), no_index) != children.end()) {
      children.resize(start);
      children.insert(children.end(), nodes.begin(), nodes.begin() + corners);
    }
  }
  return children;
}

template <typename Value>
std::vector<Value> repeat_rows(const std::vector<Value>& values, int width, int times) {
  std::vector<Value> repeated;
  repeated.reserve(values.size() * times);
  for (auto row = values.begin(); row != values.end(); row += width) {
    for (int k = 0; k < times; ++k) repeated.insert(repeated.end(), row, row + width);
  }
  return repeated;
}

/// `cells` are those of the mesh, or of one that it was subdivided from.
void bisect_at_midpoints(const Mesh& mesh, std::span<const Index> cells, int subdivisions, DataArray& lines) {
  if (subdivisions <= 0) return;
  const int corners = mesh.nodes_per_cell();
  const std::size_t size = family_size(corners);
  if (cells.size() % size != 0) throw InputError("the mesh was not subdivided so many times");
  bisect_at_midpoints(mesh, parent_cells(cells, corners), subdivisions - 1, lines);
  const std::size_t width = lines.components;
  const auto row = [&](Index node) { return std::span(lines.values).subspan(node * width, width); };
  for (std::size_t first = 0; first < cells.size(); first += size) {
    const auto family = cells.subspan(first, size);
    for (int k = 1; k < corners; ++k) {
      for (int j = 0; j < k; ++j) {
        const auto [a, b] = std::minmax(family[k * corners + k], family[j * corners + j]);
        const Point& middle = mesh.point(family[k * corners + j]);
        // A cut may have given the midpoint copies.
        for (const Index node : family) {
          if (mesh.point(node) == middle) bisect_lines(row(a), row(b), row(node));
        }
      }
    }
  }
}

}  // namespace

Mesh subdivide(const Mesh& mesh) {
  const int children = 1 << mesh.dimension();
  if (mesh.cells().size() * children > std::numeric_limits<Index>::max()) {
    throw InputError(message("a mesh of ", mesh.cell_count(), " cells is too large to subdivide; use fewer levels"));
  }
  const Midpoints midpoint(mesh);
  std::vector<Point> points(mesh.points().begin(), mesh.points().end());
  midpoint.for_each([&](Index a, Index b) { points.push_back(between(mesh.point(a), mesh.point(b), 0.5)); });
  const auto split = [&](std::span<const Index> simplices, int corners) {
    return split_simplices(simplices, corners, points, midpoint);
  };

  Labels labels = mesh.labels();
  labels.regions = repeat_rows(labels.regions, 1, children);
  labels.interface_facets = split(labels.interface_facets, mesh.dimension());
  labels.cut_facets = split(labels.cut_facets, mesh.dimension());
  for (Group& group : labels.groups) {
    if (group.dimension < mesh.dimension()) {
      group.members = split(group.members, group.dimension + 1);
      continue;
    }
    group.members = repeat_rows(group.members, 1, children);
    for (Index i = 0; i < std::ssize(group.members); ++i) group.members[i] = group.members[i] * children + i % children;
  }
  for (DataArray& array : labels.cell_arrays) array.values = repeat_rows(array.values, array.components, children);
  for (DataArray& array : labels.point_arrays) {
    const std::size_t width = array.components;
    midpoint.for_each([&](Index a, Index b) {
      for (std::size_t k = 0; k < width; ++k) {
        array.values.push_back((array.values[a * width + k] + array.values[b * width + k]) / 2);
      }
    });
  }
  std::vector<Index> cells = split(mesh.cells(), mesh.nodes_per_cell());
  return {std::move(points), std::move(cells), mesh.dimension(), std::move(labels)};
}

Mesh subdivide(const Mesh& mesh, const std::vector<std::string>& fibres) {
  Mesh finer = subdivide(mesh);
  if (fibres.empty()) return finer;
  Labels labels = finer.labels();
  scatter_lines(carried_as_lines(finer, gathered_lines(labels, fibres), 1), fibres, labels);
  return finer.with_labels(std::move(labels));
}

DataArray carried_as_lines(const Mesh& mesh, DataArray fibres, int subdivisions) {
  if (fibres.components < 1 || fibres.values.size() != mesh.points().size() * fibres.components) {
    throw InputError(
        message("array '", fibres.name, "' does not have values for each of the ", mesh.node_count(), " nodes"));
  }
  bisect_at_midpoints(mesh, mesh.cells(), subdivisions, fibres);
  return fibres;
}

}  // namespace eikomesh
