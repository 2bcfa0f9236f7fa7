#pragma once

#include <string>
#include <vector>

#include "eikomesh/mesh/mesh.h"

namespace eikomesh {

/// The groups of a dimension from `lowest` to `highest` with this name, or else with this number, highest dimension
/// first. A region counts as a group of cells. Throws InputError, listing the groups, if there is none.
std::vector<Group> find_groups(const Mesh& mesh, const std::string& name, int lowest, int highest);

/// The mesh with these facets added to the group of facets with this name, which is made if there is none.
Mesh with_facet_group(const Mesh& mesh, const std::string& name, const std::vector<Index>& facets);

}  // namespace eikomesh
