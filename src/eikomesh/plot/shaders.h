#pragma once

#include <span>

#include "eikomesh/plot/cell_image.h"

namespace eikomesh::plot {

// A shader refers to the mesh and the arrays that it is given, which must outlive it.

Colour band_colour(const Levels& levels, int band);

/// The hatching of the parts that have no value.
Colour unreached_colour(const Position& at);
Colour obstacle_colour(const Position& at);

/// Bands with an isoline between each two. `obstacles` has a flag for each cell, or is empty.
Shader contour_shader(const Mesh& mesh, std::span<const double> values, const Levels& levels,
                      const std::vector<bool>& obstacles);

/// Edges over the tint of each cell's region. With `parents` (see Section), the diagonals of quadrilaterals are left
/// out.
Shader wireframe_shader(const Mesh& mesh, std::span<const Index> parents);

}  // namespace eikomesh::plot
