#pragma once

#include <vector>

#include "eikomesh/sources/initial_front.h"

namespace eikomesh {

/// Where sigma has one direction only, a path must follow its streamline. Marks the nodes whose streamline meets no
/// source: interpolation leaks a finite value to them, though no path arrives. `order` lists the nodes to try, those
/// nearest the sources first.
std::vector<bool> nodes_off_all_streamlines(const Discretisation& discretisation, const InitialFront& initial,
                                            const std::vector<Index>& order);

}  // namespace eikomesh
