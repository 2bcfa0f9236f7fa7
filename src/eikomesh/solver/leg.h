#pragma once

// One front from its sources to a complete Solution. A reflected wave has two such legs.

#include "eikomesh/solver/engine.h"

namespace eikomesh {

/// If there are `receivers`, the front may stop once u is final at them. `upwind` is filled unless it is null.
Solution solve_leg(const Engine& engine, const std::vector<Source>& sources, const std::vector<Point>& receivers,
                   UpwindGraph* upwind = nullptr);

/// The corners of the open cells that hold these points.
std::vector<Index> nodes_around(const Discretisation& discretisation, const std::vector<Point>& points);

/// The mean gradient of u in the reached cells around a node.
Point gradient_from_cells(const Discretisation& discretisation, const std::vector<double>& u, Index node);

}  // namespace eikomesh
