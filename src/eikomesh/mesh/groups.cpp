#include "eikomesh/mesh/groups.h"

#include <algorithm>
#include <set>

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"
#include "eikomesh/support/spelling.h"

namespace eikomesh {

namespace {

/// The mesh's groups and regions, without their members.
std::vector<Group> group_titles(const Mesh& mesh) {
  std::vector<Group> titles;
  std::set<int> regions(mesh.labels().regions.begin(), mesh.labels().regions.end());
  for (const Group& group : mesh.labels().groups) {
    titles.push_back({.name = group.name, .number = group.number, .dimension = group.dimension});
    if (group.dimension == mesh.dimension()) regions.erase(group.number);
  }
  for (const int region : regions) titles.push_back({.number = region, .dimension = mesh.dimension()});
  return titles;
}

Group with_members(const Mesh& mesh, Group title) {
  for (const Group& group : mesh.labels().groups) {
    if (group.number == title.number && group.dimension == title.dimension) return group;
  }
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    if (mesh.labels().regions[cell] == title.number) title.members.push_back(cell);
  }
  return title;
}

}  // namespace

std::vector<Group> find_groups(const Mesh& mesh, const std::string& name, int lowest, int highest) {
  std::vector<Group> by_name;
  std::vector<Group> by_number;
  std::vector<std::string> known;
  std::string elsewhere;
  for (const Group& title : group_titles(mesh)) {
    const bool named = !name.empty() && title.name == name;
    const bool numbered = to_text(title.number) == name;
    if (title.dimension < lowest || title.dimension > highest) {
      if (named || numbered) elsewhere = message(" that fits here, only one of dimension ", title.dimension);
      continue;
    }
    known.push_back(title.name.empty() ? to_text(title.number) : title.name);
    if (named || numbered) (named ? by_name : by_number).push_back(with_members(mesh, title));
  }
  std::vector<Group> found = by_name.empty() ? by_number : by_name;
  if (found.empty())
    throw InputError(message("the mesh has no group \"", name, "\"", elsewhere, "; ", suggest(name, known)));
  std::ranges::stable_sort(found, std::greater(), &Group::dimension);
  return found;
}

Mesh with_facet_group(const Mesh& mesh, const std::string& name, const std::vector<Index>& facets) {
  if (facets.empty()) return mesh;
  Labels labels = mesh.labels();
  const int dimension = mesh.dimension() - 1;
  auto group = std::ranges::find_if(labels.groups,
                                    [&](const Group& one) { return one.dimension == dimension && one.name == name; });
  if (group == labels.groups.end()) {
    // A number that no region has either, so that a group can still be named by its number alone.
    int number = 0;
    for (const Group& title : group_titles(mesh)) number = std::max(number, title.number);
    group = labels.groups.insert(group, {name, number + 1, dimension});
  }
  group->members.insert(group->members.end(), facets.begin(), facets.end());
  return mesh.with_labels(std::move(labels));
}

}  // namespace eikomesh
