#pragma once

#include <array>
#include <vector>

#include "eikomesh/plot/plot.h"
#include "eikomesh/plot/section.h"

namespace eikomesh::plot {

using Segment = std::array<Point, 2>;

/// The lines and points that are drawn over the cells.
struct Overlay {
  std::vector<Segment> walls{};       ///< The boundary, less the parts that are sources.
  std::vector<Segment> interfaces{};  ///< Declared ones, and the borders between regions.
  std::vector<Segment> cuts{};        ///< Sigma_0.
  std::vector<Segment> paths{};
  std::vector<Segment> source_lines{};
  std::vector<Point> source_points{};
  std::vector<Point> receivers{};
};

/// `section` is null unless the mesh has tetrahedra.
Overlay collect_overlay(const Mesh& mesh, const Section* section, const PlotOptions& options);

}  // namespace eikomesh::plot
