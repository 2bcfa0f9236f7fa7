#include "eikomesh/mesh/repair/nodes.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/support/message.h"

namespace eikomesh::repairing {

namespace {

/// Wide enough for coordinates that were stored as floats, and far below any edge. Edges shorter than rounding are
/// left out, as their ends do coincide.
double coincidence_reach(const MixedMesh& mixed, int dimension, double extent) {
  double reach = 1e-6 * extent;
  for (Index element = 0; element < mixed.size(); ++element) {
    if (dimension_of(mixed.shapes[element]) != dimension) continue;
    const auto nodes = mixed.element(element);
    for (std::size_t i = 1; i < nodes.size(); ++i) {
      for (std::size_t j = i > 7 ? i - 1 : 0; j < i; ++j) {
        const double length = distance(mixed.points[nodes[i]], mixed.points[nodes[j]]);
        if (length > 1e-14 * extent) reach = std::min(reach, 1e-3 * length);
      }
    }
  }
  return reach;
}

/// `target` names for each node the one that takes its place, which is never a later one.
void merge_into(MixedMesh& mixed, int dimension, std::vector<Index> target) {
  std::vector<Index> kept;
  for (Index node = 0; node < std::ssize(target); ++node) {
    const bool stays = target[node] == node;
    target[node] = stays ? static_cast<Index>(kept.size()) : target[target[node]];
    if (!stays) continue;
    mixed.points[kept.size()] = mixed.points[node];
    kept.push_back(node);
  }
  mixed.points.resize(kept.size());
  redirect_nodes(mixed, dimension, target);
  for (DataArray& array : mixed.labels.point_arrays) array = select_rows(array, kept);
  mixed.labels.point_arrays.push_back({"node_before_merge", 1, {kept.begin(), kept.end()}});
}

}  // namespace

CoincidenceSearch::CoincidenceSearch(std::span<const Point> points) : origin_(points.empty() ? Point{} : points[0]) {
  entries_.reserve(points.size());
  for (Index number = 0; number < std::ssize(points); ++number) {
    const double key = key_of(points[number]);
    if (!std::isfinite(key))
      throw InputError(message("node ", number, " is at ", points[number], ", which is not finite"));
    entries_.push_back({key, points[number], number});
  }
  std::ranges::sort(entries_, {}, &Entry::key);
}

double CoincidenceSearch::key_of(const Point& point) const {
  // Shorter than a unit vector, so keys differ by less than the distance.
  return 0.4511843371 * (point[0] - origin_[0]) + 0.7300314283 * (point[1] - origin_[1]) +
         0.5103697429 * (point[2] - origin_[2]);
}

void CoincidenceSearch::find(const Point& point, double reach, std::vector<Index>& found) const {
  found.clear();
  const double key = key_of(point);
  for (auto entry = std::ranges::lower_bound(entries_, key - reach, {}, &Entry::key);
       entry != entries_.end() && entry->key <= key + reach; ++entry) {
    if (distance(entry->point, point) <= reach) found.push_back(entry->number);
  }
}

std::vector<Index> CoincidenceSearch::representatives(double reach) const {
  std::vector<Index> result(entries_.size(), no_index);
  std::vector<Index> cluster;
  for (auto first = entries_.begin(); first != entries_.end(); ++first) {
    if (result[first->number] != no_index) continue;
    cluster.assign(1, first->number);
    for (auto other = first + 1; other != entries_.end() && other->key <= first->key + reach; ++other) {
      if (distance(other->point, first->point) <= reach && result[other->number] == no_index) {
        cluster.push_back(other->number);
      }
    }
    const Index lowest = std::ranges::min(cluster);
    for (const Index number : cluster) result[number] = lowest;
  }
  return result;
}

void redirect_nodes(MixedMesh& mixed, int dimension, std::span<const Index> target) {
  const auto renumber = [&](std::vector<Index>& nodes) {
    for (Index& node : nodes) node = target[node];
  };
  renumber(mixed.nodes);
  renumber(mixed.labels.cut_facets);
  renumber(mixed.labels.interface_facets);
  for (Group& group : mixed.labels.groups) {
    if (group.dimension < dimension) renumber(group.members);
  }
}

void treat_coincident_nodes(MixedMesh& mixed, int dimension, bool merge, Warnings* warnings) {
  std::vector<bool> eligible(mixed.points.size(), false);
  for (Index element = 0; element < mixed.size(); ++element) {
    // A merge also takes in the nodes of lower elements, so that their groups come to lie on the cells.
    if (!merge && dimension_of(mixed.shapes[element]) != dimension) continue;
    for (const Index node : mixed.element(element)) eligible[node] = true;
  }
  for (const Index node : mixed.labels.cut_facets) eligible[node] = false;

  std::vector<Index> target(mixed.points.size());
  std::vector<Index> nodes;
  std::vector<Point> points;
  for (Index node = 0; node < std::ssize(target); ++node) {
    target[node] = node;
    if (!eligible[node]) continue;
    nodes.push_back(node);
    points.push_back(mixed.points[node]);
  }
  const double reach = coincidence_reach(mixed, dimension, bounding_box(points).longest_side());
  const std::vector<Index> twins = CoincidenceSearch(points).representatives(reach);
  Index count = 0;
  Point example{};
  for (Index k = 0; k < std::ssize(twins); ++k) {
    target[nodes[k]] = nodes[twins[k]];
    if (twins[k] != k && count++ == 0) example = points[k];
  }
  if (count == 0) return;
  if (merge) {
    merge_into(mixed, dimension, std::move(target));
    warn(warnings, message("coincident nodes were merged (", count, " in all, the first at ", example,
                           "); the array node_before_merge has the former numbers"));
  } else {
    warn(warnings, message("nodes coincide with others but are not merged (", count, " in all, the first at ", example,
                           "), so no front passes between them; set mesh.merge_nodes = true to join them, or false to "
                           "keep them apart"));
  }
}

DataArray select_rows(const DataArray& array, std::span<const Index> rows) {
  const std::size_t width = array.components;
  DataArray selected{array.name, array.components, std::vector(rows.size() * width, std::nan(""))};
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k] != no_index) std::copy_n(&array.values[rows[k] * width], width, &selected.values[k * width]);
  }
  return selected;
}

}  // namespace eikomesh::repairing
