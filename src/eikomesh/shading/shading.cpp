#include "eikomesh/shading/shading.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "eikomesh/shading/checks.h"
#include "eikomesh/solver/solver.h"
#include "eikomesh/support/message.h"

namespace eikomesh {
namespace {

using shading::PixelMesh;
using shading::Silhouette;

constexpr double no_height = std::numeric_limits<double>::quiet_NaN();

/// `value(row, column)` at each node.
template <typename Value>
std::vector<double> over_pixels(const PixelMesh& grid, int columns, Value value) {
  std::vector<double> values(grid.pixels.size());
  std::ranges::transform(grid.pixels, values.begin(),
                         [&](Index pixel) { return value(pixel / columns, pixel % columns); });
  return values;
}

/// A coefficient from its value in each pixel. The paper's scheme reads it at the nodes, and the others in the cells.
/// A cell takes the mean of its three pixels' values to the given power: 2 for f and -2 for sigma, since the equation
/// is one for squared slopes. A plain mean would let paths slip between the pixels of a dark line.
Field coefficient(const Mesh& mesh, std::vector<double> values, double power, Scheme scheme) {
  if (scheme == Scheme::festa_falcone) return Field::per_node(std::move(values));
  for (double& value : values) value = std::pow(value, power);
  std::vector<double> means(mesh.cell_count());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    const auto nodes = mesh.cell(cell);
    means[cell] = std::pow((values[nodes[0]] + values[nodes[1]] + values[nodes[2]]) / 3, 1 / power);
  }
  return Field::per_cell(std::move(means));
}

Sigma edge_detector(const Image& brightness, const ShadingOptions& options, const Silhouette& silhouette,
                    const PixelMesh& grid) {
  // A much smaller sigma would count as singular, which only the slowest scheme can solve.
  constexpr double smallest = 1e-4;
  const auto sigma_along = [&](int down, int right) {
    const auto sigma = [&](int row, int column) {
      // The outline is no edge: a missing neighbour counts as the pixel itself.
      const auto neighbour = [&](int side) {
        const int steps = silhouette.has(row + side * down, column + side * right) ? side : 0;
        return brightness(row + steps * down, column + steps * right);
      };
      return std::max(std::pow(1 + std::abs(neighbour(1) - neighbour(-1)), -options.edges), smallest);
    };
    return coefficient(grid.mesh, over_pixels(grid, brightness.columns, sigma), -2, options.solver.scheme);
  };
  return {{{sigma_along(0, 1), 0.0}, {0.0, sigma_along(1, 0)}}};
}

Solver solver_for(const Image& brightness, const ShadingOptions& options, const Silhouette& silhouette,
                  const PixelMesh& grid) {
  std::vector<double> slopes = over_pixels(grid, brightness.columns, [&](int row, int column) {
    const double cosine = std::min(std::abs(brightness(row, column)), 1.0);
    return std::clamp(std::sqrt(1 - cosine * cosine) / cosine, options.min_slope, options.max_slope);
  });
  SolverOptions solver = options.solver;
  if (solver.scheme == Scheme::automatic) solver.scheme = Scheme::first_order;
  // The usual step would carry a foot point across a whole white area. This one meets the paper's step condition.
  if (!solver.step) solver.step = 0.9 * options.pixel_size * std::ranges::min(slopes);
  Medium medium{.f = coefficient(grid.mesh, std::move(slopes), 2, solver.scheme)};
  if (options.edges > 0) medium.anisotropy = edge_detector(brightness, options, silhouette, grid);
  return {grid.mesh, medium, solver};
}

/// NaN where the height is unknown, and outside the object.
Image known_heights(const ShadingOptions& options, const Silhouette& silhouette) {
  Image known{silhouette.rows(), silhouette.columns()};
  known.values.assign(known.index(known.rows, 0), no_height);
  for (int row = 0; row < known.rows; ++row) {
    for (int column = 0; column < known.columns; ++column) {
      double& height = known.values[known.index(row, column)];
      if (options.heights && silhouette.has(row, column)) height = (*options.heights)(row, column);
      if (!options.heights && silhouette.is_on_outline(row, column)) height = 0;
    }
  }
  return known;
}

std::vector<Source> sources_of(const Image& known, const PixelMesh& grid) {
  std::vector<Source> sources =
      shading::sources_from_values(grid.mesh, over_pixels(grid, known.columns, std::cref(known)));
  if (sources.empty())
    throw InputError("all known heights on the object are NaN; give at least one, such as its lowest point");
  return sources;
}

void warn_of_missing_heights(const Image& height, const Silhouette& silhouette, Warnings& warnings) {
  Index missing = 0;
  for (int row = 0; row < height.rows; ++row) {
    for (int column = 0; column < height.columns; ++column) {
      missing += silhouette.has(row, column) && std::isnan(height(row, column)) ? 1 : 0;
    }
  }
  if (missing == 0) return;
  warnings.push_back(message("no known height is connected to ", missing,
                             " of the object's pixels, so they are NaN; give one in each part of the mask"));
}

}  // namespace

Relief shape_from_shading(const Image& brightness, const ShadingOptions& options) {
  shading::check_options(brightness, options);
  const Silhouette silhouette(brightness, options.mask ? &*options.mask : nullptr);
  Warnings warnings;
  shading::check_pixels(brightness, options, silhouette, warnings);

  PixelMesh grid = shading::mesh_pixels(brightness, silhouette, options.pixel_size);
  Image height = known_heights(options, silhouette);
  const std::vector<Source> sources = sources_of(height, grid);
  Solution solution = solver_for(brightness, options, silhouette, grid).solve(sources);

  for (Index node = 0; node < grid.mesh.node_count(); ++node) {
    height.values[grid.pixels[node]] = solution.u[node] < infinity ? solution.u[node] : no_height;
  }
  warn_of_missing_heights(height, silhouette, warnings);
  solution.warnings.insert(solution.warnings.begin(), warnings.begin(), warnings.end());
  return {std::move(height), grid.mesh, std::move(grid.pixels), std::move(solution), options.pixel_size};
}

Mesh surface_of(const Relief& relief) {
  const Mesh& flat = relief.mesh;
  std::vector<Index> numbers(flat.node_count(), no_index);
  std::vector<Point> points;
  for (Index node = 0; node < flat.node_count(); ++node) {
    if (relief.solution.u[node] == infinity) continue;
    numbers[node] = static_cast<Index>(points.size());
    points.push_back({flat.point(node)[0], flat.point(node)[1], relief.solution.u[node]});
  }
  std::vector<Index> cells;
  cells.reserve(flat.cells().size());
  for (Index cell = 0; cell < flat.cell_count(); ++cell) {
    if (std::ranges::any_of(flat.cell(cell), [&](Index node) { return numbers[node] == no_index; })) continue;
    for (const Index node : flat.cell(cell)) cells.push_back(numbers[node]);
  }
  return {std::move(points), std::move(cells), 2};
}

Image render(const Image& height, double pixel_size) {
  const auto has = [&](int row, int column) {
    return row >= 0 && row < height.rows && column >= 0 && column < height.columns && !std::isnan(height(row, column));
  };
  Image brightness{height.rows, height.columns, std::vector<double>(height.values.size(), no_height)};
  for (int row = 0; row < height.rows; ++row) {
    for (int column = 0; column < height.columns; ++column) {
      if (!has(row, column)) continue;
      const auto slope = [&](int down, int right) {
        const int ahead = has(row + down, column + right) ? 1 : 0;
        const int behind = has(row - down, column - right) ? 1 : 0;
        const double rise =
            height(row + ahead * down, column + ahead * right) - height(row - behind * down, column - behind * right);
        return rise / (std::max(ahead + behind, 1) * pixel_size);
      };
      brightness.values[height.index(row, column)] = 1 / std::hypot(1.0, slope(1, 0), slope(0, 1));
    }
  }
  return brightness;
}

ImageError image_error(const Image& computed, const Image& exact, double pixel_size) {
  shading::check_same_shape(computed, exact, "the raster of true values");
  ImageError error;
  double sum = 0;
  for (std::size_t pixel = 0; pixel < exact.values.size(); ++pixel) {
    const double difference = std::abs(computed.values[pixel] - exact.values[pixel]);
    if (std::isnan(difference)) continue;
    ++error.pixels;
    sum += difference;
    error.linf = std::max(error.linf, difference);
  }
  if (error.pixels == 0) return {no_height, no_height, no_height, 0};
  error.mean = sum / error.pixels;
  error.l1 = sum * pixel_size * pixel_size;
  return error;
}

}  // namespace eikomesh
