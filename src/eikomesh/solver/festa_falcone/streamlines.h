#pragma once

#include <vector>

#include "eikomesh/solver/start.h"

namespace eikomesh {

/// Where sigma has one direction only, a path must follow its streamline. Marks the nodes whose streamline meets no
/// source: interpolation leaks a finite value to them, though no path arrives. `order` lists the nodes to try, those
/// nearest the sources first.
std::vector<bool> nodes_off_all_streamlines(const Setting& setting, const Start& start,
                                            const std::vector<Index>& order);

}  // namespace eikomesh
