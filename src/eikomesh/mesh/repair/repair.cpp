#include "eikomesh/mesh/repair/repair.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "eikomesh/mesh/repair/cells.h"
#include "eikomesh/mesh/repair/nodes.h"
#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/sort_unique.h"

namespace eikomesh {

namespace repairing {
namespace {

bool all_below(std::span<const Index> numbers, std::size_t limit) {
  return std::ranges::all_of(numbers, [&](Index number) { return static_cast<std::size_t>(number) < limit; });
}

/// Returns the highest dimension.
int check_elements(const MixedMesh& mixed) {
  // Squares of areas must not overflow.
  constexpr double farthest = 1e60;
  for (const Point& point : mixed.points) {
    if (std::ranges::all_of(point, [](double x) { return std::abs(x) < farthest; })) continue;
    throw InputError(message("node ", &point - mixed.points.data(), " (from 0) is at ", point,
                             "; coordinates must be finite and below ", farthest));
  }
  int dimension = 0;
  for (Index element = 0; element < mixed.size(); ++element) {
    const ElementShape shape = mixed.shapes[element];
    const auto nodes = mixed.element(element);
    if (std::ssize(nodes) <
        std::max(corner_count(shape), shape == ElementShape::points ? 0 : dimension_of(shape) + 1)) {
      throw InputError(message("cell ", element, " (from 0) has too few nodes for its type: ", nodes.size()));
    }
    if (shape == ElementShape::polygon && nodes.size() > max_polygon_corners) {
      throw InputError(message("cell ", element, " (from 0) has ", nodes.size(), " corners, over the limit of ",
                               max_polygon_corners, "; triangulate it first"));
    }
    for (const Index& node : nodes) {
      if (all_below({&node, 1}, mixed.points.size())) continue;
      throw InputError(message("cell ", element, " (from 0) refers to node ", node, ", but there are only ",
                               mixed.points.size(), " nodes"));
    }
    dimension = std::max(dimension, dimension_of(shape));
  }
  if (dimension < 2) {
    throw InputError(message("there are ", mixed.points.size(),
                             " nodes but no triangles, tetrahedra or other cells with "
                             "an area; mesh the surface or the volume (in Gmsh, also put it in a physical group)"));
  }
  return dimension;
}

void check_mixed_labels(const MixedMesh& mixed, int dimension) {
  const Labels& labels = mixed.labels;
  const auto check = [](bool fits, std::string_view what) {
    if (!fits) throw InputError(message(what, " does not fit the nodes and cells"));
  };
  const auto check_rows = [&](const std::vector<DataArray>& arrays, std::size_t rows) {
    for (const DataArray& array : arrays) {
      check(array.components > 0 && array.values.size() == rows * array.components, "array '" + array.name + "'");
    }
  };
  check_rows(labels.point_arrays, mixed.points.size());
  check_rows(labels.cell_arrays, mixed.size());
  check(labels.regions.empty() || std::ssize(labels.regions) == mixed.size(), "the list of regions");
  check(all_below(labels.cut_facets, mixed.points.size()), "the cut");
  check(all_below(labels.interface_facets, mixed.points.size()), "the interface");
  for (const Group& group : labels.groups) {
    check(group.dimension >= dimension || all_below(group.members, mixed.points.size()),
          message("group ", group.number));
  }
  for (const Group& group : mixed.element_groups) {
    check(all_below(group.members, mixed.size()) && group.dimension >= 0 && group.dimension <= 3,
          message("group ", group.number));
  }
}

/// Moves the groups of cells among the labels to the groups of elements, so that they follow the cells.
void adopt_cell_groups(MixedMesh& mixed, int dimension) {
  const auto is_of_cells = [&](const Group& group) { return group.dimension == dimension; };
  if (std::ranges::none_of(mixed.labels.groups, is_of_cells)) return;
  std::vector<Index> elements;
  for (Index element = 0; element < mixed.size(); ++element) {
    if (dimension_of(mixed.shapes[element]) == dimension) elements.push_back(element);
  }
  for (Group& group : mixed.labels.groups) {
    if (!is_of_cells(group)) continue;
    if (!all_below(group.members, elements.size()))
      throw InputError(message("group ", group.number, " names a missing cell"));
    for (Index& member : group.members) member = elements[member];
    mixed.element_groups.push_back(std::move(group));
  }
  std::erase_if(mixed.labels.groups, is_of_cells);
}

/// The nodes that give way keep their numbers, and belong to nothing.
void weld_flat_cells(MixedMesh& mixed, std::array<Pieces, 4>& pieces, int dimension) {
  const std::vector<Index> targets = welded_nodes(mixed.points, pieces[dimension]);
  if (targets.empty()) return;
  redirect_nodes(mixed, dimension, targets);
  for (Pieces& of_one_dimension : pieces) {
    for (Index& node : of_one_dimension.nodes) node = targets[node];
  }
  for (int lower = 1; lower < dimension; ++lower) {
    Pieces kept{pieces[lower].corners};
    for (Index piece = 0; piece < pieces[lower].size(); ++piece) {
      if (!repeats_a_node(pieces[lower][piece])) kept.add(pieces[lower][piece], pieces[lower].elements[piece]);
    }
    pieces[lower] = std::move(kept);
  }
}

/// The cells that remain when repeats are removed, and the number among them of each of the former.
std::pair<Pieces, std::vector<Index>> without_repeats(const Pieces& cells) {
  Pieces kept{cells.corners};
  kept.nodes.reserve(cells.nodes.size());
  std::vector<Index> numbers = first_copies(cells.nodes, cells.corners);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const bool first = numbers[cell] == cell;
    numbers[cell] = first ? kept.size() : numbers[numbers[cell]];
    if (first) kept.add(cells[cell], cells.elements[cell]);
  }
  return {std::move(kept), std::move(numbers)};
}

/// The numbers of the pieces that came from some elements.
std::vector<Index> pieces_of(const Pieces& pieces, std::span<const Index> elements) {
  std::vector<Index> numbers;
  for (const Index element : elements) {
    const auto [first, last] = std::equal_range(pieces.elements.begin(), pieces.elements.end(), element);
    for (auto piece = first; piece != last; ++piece)
      numbers.push_back(static_cast<Index>(piece - pieces.elements.begin()));
  }
  return numbers;
}

Group to_mesh_group(Group group, const Pieces& pieces, int dimension, std::span<const Index> cell_numbers) {
  const std::vector<Index> numbers = pieces_of(pieces, group.members);
  group.members.clear();
  if (group.dimension == dimension) {
    for (const Index piece : numbers) group.members.push_back(cell_numbers[piece]);
    sort_unique(group.members);
  } else {
    Pieces simplices{pieces.corners};
    for (const Index piece : numbers) simplices.add(pieces[piece], 0);
    group.members = without_repeats(simplices).first.nodes;
  }
  return group;
}

void warn_of_loose_elements(const Mesh& mesh, const Pieces& pieces, Warnings* warnings) {
  Index count = 0;
  Point example{};
  std::vector<Index> nodes;
  for (Index piece = 0; piece < pieces.size(); ++piece) {
    nodes.assign(pieces[piece].begin(), pieces[piece].end());
    std::ranges::sort(nodes, {}, [&](Index node) { return mesh.topology().cells_at(node).size(); });
    if (cell_with(mesh, nodes) == no_index && count++ == 0) example = mesh.point(nodes[0]);
  }
  if (count == 0) return;
  constexpr std::array kinds{"points", "lines", "faces"};
  warn(warnings, message(kinds[pieces.corners - 1], " that belong to no cell carry no front (", count,
                         " in all, the first at ", example, ")"));
}

void warn_of_branching(const Mesh& mesh, Warnings* warnings) {
  const Topology& topology = mesh.topology();
  topology.tabulate_neighbours();
  const int corners = mesh.nodes_per_cell();
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int facet = 0; facet < corners; ++facet) {
      const Index other = topology.neighbour(cell, facet);
      bool leads_back = other == no_index;
      for (int k = 0; k < corners && !leads_back; ++k) leads_back = topology.neighbour(other, k) == cell;
      if (leads_back) continue;
      return warn(warnings,
                  message("more than two cells share ", corners == 3 ? "an edge" : "a face", " at ",
                          mesh.point(mesh.cell(cell)[(facet + 1) % corners]), "; the front passes into all of them"));
    }
  }
}

}  // namespace
}  // namespace repairing

int dimension_of(ElementShape shape) {
  if (shape >= ElementShape::tetrahedron) return 3;
  if (shape >= ElementShape::triangle) return 2;
  return shape >= ElementShape::line ? 1 : 0;
}

Mesh repair(MixedMesh mixed, std::optional<bool> merge_nodes, Warnings* warnings) {
  using namespace repairing;
  const int dimension = check_elements(mixed);
  check_mixed_labels(mixed, dimension);
  adopt_cell_groups(mixed, dimension);
  if (merge_nodes.value_or(false)) treat_coincident_nodes(mixed, dimension, true, warnings);

  std::array<Pieces, 4> pieces = split_elements(mixed, dimension, warnings);
  weld_flat_cells(mixed, pieces, dimension);
  if (!merge_nodes && warnings != nullptr) treat_coincident_nodes(mixed, dimension, false, warnings);
  mixed.nodes = std::vector<Index>();
  Labels labels = std::move(mixed.labels);
  const auto slits = remove_flat_cells(mixed.points, pieces[dimension], pieces[dimension - 1], warnings);
  if (!slits.empty()) {
    labels.cut_facets.insert(labels.cut_facets.end(), slits.begin(), slits.end());
    warn(warnings, message("the removed cells leave slits, the first at ", mixed.points[slits[0]],
                           "; these are walls, and take no boundary data"));
  }
  auto [cells, cell_numbers] = without_repeats(pieces[dimension]);
  if (const Index repeats = pieces[dimension].size() - cells.size(); repeats > 0) {
    warn(warnings, message("repeated cells were removed (", repeats,
                           " in all); the first copy keeps its values and joins the groups of the others"));
  }

  for (Group& group : mixed.element_groups) {
    const Pieces& of_its_dimension = pieces[group.dimension];
    labels.groups.push_back(to_mesh_group(std::move(group), of_its_dimension, dimension, cell_numbers));
  }
  std::erase_if(labels.groups, [](const Group& group) { return group.members.empty(); });
  for (DataArray& array : labels.cell_arrays) array = select_rows(array, cells.elements);
  if (!labels.regions.empty()) {
    for (Index& element : cells.elements) element = labels.regions[element];
    labels.regions = std::move(cells.elements);
  }
  pieces[dimension] = {};

  Mesh mesh(std::move(mixed.points), std::move(cells.nodes), dimension, std::move(labels));
  if (warnings != nullptr) {
    for (int lower = 0; lower < dimension; ++lower) warn_of_loose_elements(mesh, pieces[lower], warnings);
    warn_of_branching(mesh, warnings);
  }
  return mesh;
}

void group_by_region(MixedMesh& mixed) {
  std::map<std::pair<int, int>, std::vector<Index>> members;
  for (Index element = 0; element < std::ssize(mixed.labels.regions); ++element) {
    const int region = mixed.labels.regions[element];
    if (region != 0) members[{dimension_of(mixed.shapes[element]), region}].push_back(element);
  }
  for (auto& [key, elements] : members)
    mixed.element_groups.push_back({"", key.second, key.first, std::move(elements)});
}

}  // namespace eikomesh
