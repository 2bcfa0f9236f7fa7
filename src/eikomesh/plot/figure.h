#pragma once

#include <optional>
#include <span>

#include "eikomesh/plot/plot.h"
#include "eikomesh/plot/view.h"

namespace eikomesh::plot {

/// A finished picture, with what it takes to read it.
struct Figure {
  Canvas canvas;
  View view;
  std::optional<Levels> levels;  ///< None for a picture of a mesh.
};

/// `f` has a value for each cell, which is infinite in obstacles, or is empty.
Figure field_figure(const Mesh& mesh, std::span<const double> values, std::span<const double> f,
                    const PlotOptions& options);

Figure mesh_figure(const Mesh& mesh, const PlotOptions& options);

}  // namespace eikomesh::plot
