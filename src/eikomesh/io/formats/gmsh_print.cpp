// Gmsh's MSH 4.1 as text, where groups are given through entities: one for each set of groups that elements share.

#include <algorithm>
#include <map>
#include <numeric>

#include "eikomesh/io/detail/text.h"
#include "eikomesh/io/formats/formats.h"
#include "eikomesh/io/stored_labels.h"
#include "eikomesh/mesh/repair/nodes.h"

namespace eikomesh::io {

namespace {

struct GmshEntity {
  int dimension = 0;
  std::vector<int> groups{};
  std::vector<Index> nodes{};
  std::vector<Index> cells{};  ///< Their numbers in the mesh, if the elements are cells.
};

/// The mesh's groups, and groups for its cut, its interfaces and, if no group has cells, its regions.
std::vector<Group> physical_groups(const Mesh& mesh) {
  const Labels& labels = mesh.labels();
  std::vector<Group> groups = labels.groups;
  if (std::ranges::none_of(groups, [&](const Group& group) { return group.dimension == mesh.dimension(); })) {
    std::map<int, std::vector<Index>> regions;
    for (Index cell = 0; cell < std::ssize(labels.regions); ++cell) regions[labels.regions[cell]].push_back(cell);
    for (auto& [number, cells] : regions) groups.push_back({"", number, mesh.dimension(), std::move(cells)});
  }
  const auto add_facets = [&](std::string_view name, const std::vector<Index>& facets) {
    int number = 1;
    while (std::ranges::find(groups, number, &Group::number) != groups.end()) ++number;
    if (!facets.empty()) groups.push_back({std::string(name), number, mesh.dimension() - 1, facets});
  };
  add_facets(interface_label, labels.interface_facets);
  add_facets(cut_label, labels.cut_facets);
  return groups;
}

void add_lower_entities(std::span<const Group> groups, int dimension, std::vector<GmshEntity>& entities) {
  // By sorted nodes: an element as it was first given, and its groups.
  std::map<std::vector<Index>, GmshEntity> elements;
  for (const Group& group : groups) {
    if (group.dimension != dimension) continue;
    for (auto first = group.members.begin(); first != group.members.end(); first += dimension + 1) {
      std::vector<Index> key(first, first + dimension + 1);
      std::ranges::sort(key);
      GmshEntity& element = elements[key];
      if (element.nodes.empty()) element.nodes.assign(first, first + dimension + 1);
      element.groups.push_back(group.number);
    }
  }
  std::map<std::vector<int>, std::size_t> places;
  for (const auto& [key, element] : elements) {
    // An entity of dimension 0 is a single point.
    if (dimension == 0) places.clear();
    const auto [place, is_new] = places.try_emplace(element.groups, entities.size());
    if (is_new) entities.push_back({dimension, element.groups});
    std::ranges::copy(element.nodes, std::back_inserter(entities[place->second].nodes));
  }
}

void add_cell_entities(const Mesh& mesh, std::span<const Group> groups, std::vector<GmshEntity>& entities) {
  std::vector<std::vector<int>> groups_of(mesh.cell_count());
  for (const Group& group : groups) {
    if (group.dimension != mesh.dimension()) continue;
    for (const Index cell : group.members) {
      // Readers take the first group for the region.
      const bool is_region = !mesh.labels().regions.empty() && mesh.labels().regions[cell] == group.number;
      groups_of[cell].insert(is_region ? groups_of[cell].begin() : groups_of[cell].end(), group.number);
    }
  }
  std::map<std::vector<int>, std::size_t> places;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    // meshio wants a physical tag on every entity or on none, and 0 stands for no group.
    if (groups_of[cell].empty() && !groups.empty()) groups_of[cell].push_back(0);
    const auto [place, is_new] = places.try_emplace(groups_of[cell], entities.size());
    if (is_new) entities.push_back({mesh.dimension(), groups_of[cell]});
    std::ranges::copy(mesh.cell(cell), std::back_inserter(entities[place->second].nodes));
    entities[place->second].cells.push_back(cell);
  }
}

void print_values(std::ostream& out, std::span<const double> values) {
  for (const double& value : values) {
    if (&value != values.data()) out << ' ';
    write_number(out, value);
  }
}

/// The format has no escapes, so a quotation mark and a backslash become their full-width twins. Reading undoes that.
std::string gmsh_quoted(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char c) { return c < ' '; }, ' ');
  std::string quoted = "\"";
  for (const char c : name) quoted += c == '"' ? wide_quote : c == '\\' ? wide_backslash : std::string_view(&c, 1);
  return quoted + '"';
}

void print_entities(std::ostream& out, const Mesh& mesh, std::span<const GmshEntity> entities) {
  out << "$Entities\n";
  for (int dimension = 0; dimension < 4; ++dimension) {
    out << std::ranges::count(entities, dimension, &GmshEntity::dimension) << (dimension < 3 ? ' ' : '\n');
  }
  for (const GmshEntity& entity : entities) {
    out << &entity - entities.data() + 1 << ' ';
    print_values(out, entity.dimension == 0 ? mesh.point(entity.nodes[0]) : mesh.bounds().lower);
    if (entity.dimension > 0) print_values(out << ' ', mesh.bounds().upper);
    out << ' ' << entity.groups.size();
    for (const int number : entity.groups) out << ' ' << number;
    out << (entity.dimension > 0 ? " 0\n" : "\n");
  }
  out << "$EndEntities\n";
}

/// Returns the cell of each element, or no_index.
std::vector<Index> print_elements(std::ostream& out, std::span<const GmshEntity> entities) {
  constexpr std::array types{15, 1, 2, 4};
  const auto size_of = [](const GmshEntity& entity) { return entity.nodes.size() / (entity.dimension + 1); };
  std::size_t total = 0;
  for (const GmshEntity& entity : entities) total += size_of(entity);
  out << "$Elements\n" << entities.size() << ' ' << total << " 1 " << total << '\n';
  std::vector<Index> cells;
  for (const GmshEntity& entity : entities) {
    out << entity.dimension << ' ' << &entity - entities.data() + 1 << ' ' << types[entity.dimension] << ' '
        << size_of(entity) << '\n';
    auto node = entity.nodes.begin();
    for (std::size_t k = 0; k < size_of(entity); ++k) {
      cells.push_back(entity.cells.empty() ? no_index : entity.cells[k]);
      out << cells.size();
      for (int corner = 0; corner <= entity.dimension; ++corner) out << ' ' << *node++ + 1;
      out << '\n';
    }
  }
  out << "$EndElements\n";
  return cells;
}

void print_data(std::ostream& out, std::string_view section, const DataArray& array) {
  const std::size_t rows = array.values.size() / array.components;
  out << '$' << section << "\n1\n"
      << gmsh_quoted(array.name) << "\n1\n0\n3\n0\n"
      << array.components << '\n'
      << rows << '\n';
  for (std::size_t row = 0; row < rows; ++row) {
    print_values(out << row + 1 << ' ', std::span(array.values).subspan(row * array.components, array.components));
    out << '\n';
  }
  out << "$End" << section << '\n';
}

}  // namespace

void print_gmsh(std::ostream& out, const Mesh& mesh) {
  const std::vector<Group> groups = physical_groups(mesh);
  std::vector<GmshEntity> entities;
  for (int dimension = 0; dimension < mesh.dimension(); ++dimension) add_lower_entities(groups, dimension, entities);
  add_cell_entities(mesh, groups, entities);

  out << "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n";
  if (const auto named = std::ssize(groups) - std::ranges::count(groups, "", &Group::name); named > 0) {
    out << "$PhysicalNames\n" << named << '\n';
    for (const Group& group : groups) {
      if (!group.name.empty()) out << group.dimension << ' ' << group.number << ' ' << gmsh_quoted(group.name) << '\n';
    }
    out << "$EndPhysicalNames\n";
  }
  print_entities(out, mesh, entities);

  const Index count = mesh.node_count();
  out << "$Nodes\n1 " << count << " 1 " << count << '\n';
  out << mesh.dimension() << ' ' << entities.size() << " 0 " << count << '\n';
  for (Index node = 0; node < count; ++node) out << node + 1 << '\n';
  for (const Point& point : mesh.points()) {
    print_values(out, point);
    out << '\n';
  }
  out << "$EndNodes\n";

  const std::vector<Index> cells = print_elements(out, entities);
  for (const DataArray& array : mesh.labels().point_arrays) print_data(out, "NodeData", array);
  std::vector<DataArray> arrays = mesh.labels().cell_arrays;
  // A Jacobian's columns are the mesh's cells, which the file lists group by group.
  const auto columns = std::ranges::find(arrays, column_array, &DataArray::name);
  if (columns != arrays.end() || !std::ranges::is_sorted(cells)) {
    DataArray& numbers = columns != arrays.end() ? *columns : arrays.emplace_back();
    numbers = {std::string(column_array), 1, std::vector<double>(mesh.cell_count())};
    std::iota(numbers.values.begin(), numbers.values.end(), 0);
  }
  for (const DataArray& array : arrays) print_data(out, "ElementData", repairing::select_rows(array, cells));
}

}  // namespace eikomesh::io
