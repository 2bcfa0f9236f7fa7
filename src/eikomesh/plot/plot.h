#pragma once

// Pictures of meshes and results as PNG files. None needs a display.
//
// A flat mesh is drawn in its coordinate plane, a surface is seen from outside, and tetrahedra are shown by a slice.
// Each function throws InputError for an option that does not fit the mesh, and for a path that cannot be written.

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "eikomesh/mesh/mesh.h"
#include "eikomesh/solver/solution.h"
#include "eikomesh/sources/source.h"

namespace eikomesh {

/// The plane where the coordinate `axis` (0, 1 or 2) equals `position`.
struct Slice {
  int axis = 1;
  double position = 0;
};

struct PlotOptions {
  std::string title{};
  std::string quantity = "u";  ///< Written beside the colour bar.

  std::vector<Source> sources{};
  std::vector<Point> receivers{};
  std::vector<std::vector<Point>> paths{};

  /// For tetrahedra. By default a plane through the first point source, or else through the middle.
  std::optional<Slice> slice{};

  /// For surfaces: the direction from the mesh to the eye. By default one that shows the first source.
  std::optional<Point> view{};

  /// Draws the vertical axis downwards, as for depth.
  bool downward = false;

  /// The picture's width in pixels, from 400 to 4000. Its height follows from the mesh.
  int width = 1400;
};

/// Filled contours and isolines of u, with obstacles and unreached parts marked.
void plot_solution(const std::filesystem::path& path, const Mesh& mesh, const Solution& solution,
                   const PlotOptions& options = {});

/// The same for any values on the nodes. Cells with a value that is not finite are marked as unreached.
void plot_field(const std::filesystem::path& path, const Mesh& mesh, std::span<const double> values,
                const PlotOptions& options = {});

/// The cells, tinted by region.
void plot_mesh(const std::filesystem::path& path, const Mesh& mesh, const PlotOptions& options = {});

}  // namespace eikomesh
