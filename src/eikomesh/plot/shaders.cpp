#include "eikomesh/plot/shaders.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/support/sort_unique.h"

namespace eikomesh::plot {
namespace {

/// The part of a sample that a line covers, at a distance from the line's middle.
double line_cover(double distance, double line_width, double sample_size) {
  const double overlap =
      std::min(distance + sample_size / 2, line_width / 2) - std::max(distance - sample_size / 2, -line_width / 2);
  return std::max(overlap / sample_size, 0.0);
}

double hatch_cover(double across) { return line_cover(std::abs(std::remainder(across, 8.0)), 1.2, 0.6); }

double length_of(const Position& vector) { return std::sqrt(vector.x * vector.x + vector.y * vector.y); }

}  // namespace

Colour band_colour(const Levels& levels, int band) {
  return ramp(levels.bands > 1 ? band / (levels.bands - 1.0) : 0.5);
}

Colour unreached_colour(const Position& at) {
  return mix({0.91, 0.91, 0.92}, {0.7, 0.7, 0.72}, hatch_cover(at.x + at.y));
}

Colour obstacle_colour(const Position& at) {
  return mix({0.36, 0.36, 0.37}, {0.22, 0.22, 0.23}, std::max(hatch_cover(at.x + at.y), hatch_cover(at.x - at.y)));
}

Shader contour_shader(const Mesh& mesh, std::span<const double> values, const Levels& levels,
                      const std::vector<bool>& obstacles) {
  std::vector<Colour> colours(levels.bands);
  for (int band = 0; band < levels.bands; ++band) colours[band] = band_colour(levels, band);

  return [&mesh, values, levels, &obstacles, colours](const Fragment& fragment) {
    if (!obstacles.empty() && obstacles[fragment.cell]) return obstacle_colour(fragment.at);
    double level = 0;  // The value, counted in bands.
    Position slope;
    for (int k = 0; k < 3; ++k) {
      const double corner = (values[mesh.cell(fragment.cell)[k]] - levels.first) / levels.step;
      level += fragment.weights[k] * corner;
      slope = {slope.x + fragment.slopes[k].x * corner, slope.y + fragment.slopes[k].y * corner};
    }
    if (!std::isfinite(level)) return unreached_colour(fragment.at);

    // A plateau that lies exactly on a level must not flicker between two bands.
    const Colour& colour = colours[static_cast<int>(std::clamp(level + 1e-9, 0.0, levels.bands - 1.0))];
    const double isoline = std::round(level);
    const double steepness = length_of(slope);
    if (isoline < 1 || isoline >= levels.bands || steepness < 1e-7) return colour;
    // Crowded isolines get thinner, so that they never hide the colours.
    const double width = std::min(0.8, 0.25 / steepness);
    return mix(colour, black, 0.55 * line_cover(std::abs(level - isoline) / steepness, width, fragment.size));
  };
}

Shader wireframe_shader(const Mesh& mesh, std::span<const Index> parents) {
  const std::vector<int>& regions = mesh.labels().regions;
  std::vector<int> numbers = regions;
  sort_unique(numbers);
  std::vector<Colour> tints(std::max<std::size_t>(numbers.size(), 1));
  for (std::size_t rank = 0; rank < tints.size(); ++rank) tints[rank] = tint(static_cast<int>(rank));

  return [&regions, parents, numbers, tints](const Fragment& fragment) {
    const auto cell = static_cast<std::size_t>(fragment.cell);
    const bool half_of_quadrilateral =
        !parents.empty() && ((cell > 0 && parents[cell - 1] == parents[cell]) ||
                             (cell + 1 < parents.size() && parents[cell + 1] == parents[cell]));
    double to_edge = infinity;
    double tallest = 0;
    for (int k = half_of_quadrilateral ? 1 : 0; k < 3; ++k) {
      const double altitude = 1 / length_of(fragment.slopes[k]);
      to_edge = std::min(to_edge, fragment.weights[k] * altitude);
      tallest = std::max(tallest, altitude);
    }
    // Small cells get thin edges, so that fine parts look darker but keep their tint.
    const double cover = line_cover(to_edge, std::min(0.7, 0.16 * std::pow(tallest, 0.6)), fragment.size);
    const auto rank = regions.empty() ? 0 : std::ranges::lower_bound(numbers, regions[cell]) - numbers.begin();
    return mix(tints[rank], {0.2, 0.24, 0.32}, 0.85 * std::min(cover, 1.0));
  };
}

}  // namespace eikomesh::plot
