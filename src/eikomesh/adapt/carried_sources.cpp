#include "eikomesh/adapt/carried_sources.h"

#include "eikomesh/mesh/topology.h"

namespace eikomesh {
namespace {

Field carried_field(const Field& field, const Mesh& mesh, const Refinement& finer) {
  if (!field.needs_mesh()) return field;
  if (field.is_cellwise()) {
    std::vector<double> values(finer.parents.size());
    field.evaluate(mesh, finer.parents, std::vector<Point>(values.size()), values);
    return Field::per_cell(std::move(values));
  }
  std::vector<double> values = field.at_nodes(mesh);
  std::vector<Index> cells;
  for (Index node = mesh.node_count(); node < finer.mesh.node_count(); ++node)
    cells.push_back(finer.parents[finer.mesh.topology().cells_at(node)[0]]);
  values.resize(finer.mesh.node_count());
  field.evaluate(mesh, cells, finer.mesh.points().last(cells.size()), std::span(values).last(cells.size()));
  return Field::per_node(std::move(values));
}

/// Simplices as a group, which bisection carries over. Cells are listed by their numbers.
Group as_group(const Mesh& mesh, const Source::Simplices& simplices, int number) {
  Group group{.number = number, .dimension = simplices.dimension};
  if (simplices.dimension < mesh.dimension()) group.members = simplices.nodes;
  for (std::size_t first = group.members.size(); first < simplices.nodes.size(); first += mesh.nodes_per_cell()) {
    const Index cell = cell_with(mesh, std::span(simplices.nodes).subspan(first, mesh.nodes_per_cell()));
    if (cell != no_index) group.members.push_back(cell);
  }
  return group;
}

}  // namespace

RefinedSources bisect_with_sources(const Mesh& mesh, std::span<const int> times, const std::vector<std::string>& fibres,
                                   std::vector<Source> sources) {
  Labels labels = mesh.labels();
  const std::size_t own_groups = labels.groups.size();
  int number = 0;
  for (const Group& group : labels.groups) number = std::max(number, group.number);
  for (const Source& source : sources) {
    if (const auto* simplices = std::get_if<Source::Simplices>(&source.shape))
      labels.groups.push_back(as_group(mesh, *simplices, ++number));
  }
  Refinement finer = bisect(mesh.with_labels(std::move(labels)), times, fibres);

  labels = finer.mesh.labels();
  std::size_t next = own_groups;
  for (Source& source : sources) {
    source.g = carried_field(source.g, mesh, finer);
    if (source.carry) source.carry = carried_field(*source.carry, mesh, finer);
    if (auto* zeros = std::get_if<Source::ZeroSet>(&source.shape))
      zeros->level_set = carried_field(zeros->level_set, mesh, finer);
    if (std::holds_alternative<Source::Simplices>(source.shape))
      source.shape = group_source(finer.mesh, labels.groups[next++]).shape;
    if (source.where) source.shape = boundary_source(finer.mesh, 0.0, *source.where).shape;
  }
  labels.groups.resize(own_groups);
  finer.mesh = finer.mesh.with_labels(std::move(labels));
  return {std::move(finer), std::move(sources)};
}

}  // namespace eikomesh
