#include "eikomesh/problem/groups.h"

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

}  // namespace eikomesh
