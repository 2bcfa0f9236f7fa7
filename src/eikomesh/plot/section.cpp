#include "eikomesh/plot/section.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/geometry.h"
#include "eikomesh/plot/lettering.h"
#include "eikomesh/plot/ticks.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh::plot {
namespace {

const Slice& checked_slice(const Slice& slice) {
  if (slice.axis < 0 || slice.axis > 2) {
    throw InputError(message("a slice's axis is 0, 1 or 2, for x, y or z, not ", slice.axis));
  }
  return slice;
}

bool slice_hits(const Mesh& volume, const Slice& slice) {
  for (Index cell = 0; cell < volume.cell_count(); ++cell) {
    const auto below = std::ranges::count_if(
        volume.cell(cell), [&](Index node) { return volume.point(node)[slice.axis] < slice.position; });
    if (below > 0 && below < 4) return true;
  }
  return false;
}

}  // namespace

Section::Section(const Mesh& volume, const Slice& slice)
    : volume_(volume), slice_(checked_slice(slice)), at_bottom_(!slice_hits(volume, slice)), mesh_(cut()) {}

std::vector<Section::Edge> Section::crossed_edges(std::span<const Index> simplex) const {
  std::vector<Edge> crossed;
  for (const Index low : simplex) {
    if (is_above(low)) continue;
    for (const Index high : simplex) {
      if (is_above(high)) crossed.push_back({low, high});
    }
  }
  return crossed;
}

Index Section::node_on(const Edge& edge) const {
  const auto found = std::ranges::lower_bound(edges_, edge);
  return found != edges_.end() && *found == edge ? static_cast<Index>(found - edges_.begin()) : no_index;
}

Mesh Section::cut() {
  std::vector<Edge> corners;
  for (Index cell = 0; cell < volume_.cell_count(); ++cell) {
    const std::vector<Edge> crossed = crossed_edges(volume_.cell(cell));
    if (crossed.empty()) continue;
    corners.insert(corners.end(), {crossed[0], crossed[1], crossed[2]});
    if (crossed.size() == 4) corners.insert(corners.end(), {crossed[3], crossed[2], crossed[1]});
    parents_.resize(corners.size() / 3, cell);
  }
  if (corners.empty()) {
    const std::string name = axis_name(slice_.axis);
    throw InputError(message("the slice ", name, " = ", slice_.position, " misses the mesh, where ", name,
                             " runs from ", volume_.bounds().lower[slice_.axis], " to ",
                             volume_.bounds().upper[slice_.axis], "; choose a plane that cuts it"));
  }
  edges_ = corners;
  sort_unique(edges_);

  std::vector<Point> points(edges_.size());
  for (std::size_t node = 0; node < points.size(); ++node) {
    const Edge& edge = edges_[node];
    points[node] = between(volume_.point(edge[0]), volume_.point(edge[1]), fraction(edge));
    points[node][slice_.axis] = slice_.position;
  }
  std::vector<Index> triangles(corners.size());
  std::ranges::transform(corners, triangles.begin(), [&](const Edge& edge) { return node_on(edge); });

  const Labels& whole = volume_.labels();
  Labels labels{.interface_facets = edges_of(whole.interface_facets), .cut_facets = edges_of(whole.cut_facets)};
  if (!whole.regions.empty()) {
    for (const Index parent : parents_) labels.regions.push_back(whole.regions[parent]);
  }
  return {std::move(points), std::move(triangles), 2, std::move(labels)};
}

std::vector<double> Section::interpolate(std::span<const double> values) const {
  std::vector<double> result(edges_.size());
  std::ranges::transform(edges_, result.begin(), [&](const Edge& edge) {
    const double t = fraction(edge);
    // An end that has no weight may be unreached.
    if (t == 0 || t == 1) return values[edge[t == 0 ? 0 : 1]];
    return (1 - t) * values[edge[0]] + t * values[edge[1]];
  });
  return result;
}

std::vector<Index> Section::edges_of(std::span<const Index> triangles) const {
  std::vector<Index> nodes;
  for (std::size_t first = 0; first + 3 <= triangles.size(); first += 3) {
    const std::vector<Edge> crossed = crossed_edges(triangles.subspan(first, 3));
    if (crossed.empty()) continue;
    const std::array ends{node_on(crossed[0]), node_on(crossed[1])};
    if (ends[0] != no_index && ends[1] != no_index) nodes.insert(nodes.end(), ends.begin(), ends.end());
  }
  return nodes;
}

Slice telling_slice(const Mesh& volume, const std::optional<Point>& point) {
  const Box& box = volume.bounds();
  int axis = 1;
  for (const int other : {0, 2}) {
    if (box.side(other) < 0.55 * box.side(axis)) axis = other;
  }
  const double step = box.side(axis) > 0 ? round_step(box.side(axis), 200) : 1;
  const double middle = step * std::round((box.lower[axis] + box.upper[axis]) / 2 / step);
  for (const double position : {point ? (*point)[axis] : middle, middle}) {
    if (slice_hits(volume, {axis, position})) return {axis, position};
  }
  return {axis, centroid(volume, 0)[axis]};
}

}  // namespace eikomesh::plot
