#include "eikomesh/plot/cell_image.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "eikomesh/mesh/topology.h"
#include "eikomesh/support/vectors.h"

namespace eikomesh::plot {
namespace {

/// Its length is twice the area.
Vec<3> area_normal(const Mesh& mesh, Index cell) {
  const auto corner = [&](int k) { return to_vec(mesh.point(mesh.cell(cell)[k])); };
  return (corner(1) - corner(0)).cross(corner(2) - corner(0));
}

/// How bright each corner is under a lamp above the viewer's left shoulder. Normals are averaged round a node, but not
/// across creases, and the cells' orientation does not matter.
std::array<double, 3> corner_light(const Mesh& mesh, Index cell, const View& view) {
  constexpr double crease_cosine = 0.85;
  constexpr std::size_t most_neighbours = 32;
  const Vec<3> lamp = (0.78 * to_vec(view.to_eye) + 0.48 * to_vec(view.up) - 0.4 * to_vec(view.right)).normalized();
  Vec<3> own = area_normal(mesh, cell).normalized();
  if (own.dot(to_vec(view.to_eye)) < 0) own = -own;
  std::array<double, 3> light{};
  for (int k = 0; k < 3; ++k) {
    const auto around = mesh.topology().cells_at(mesh.cell(cell)[k]);
    Vec<3> sum = 1e-6 * own;
    for (const Index other : around.first(std::min(around.size(), most_neighbours))) {
      const Vec<3> normal = area_normal(mesh, other).normalized();
      const double cosine = normal.dot(own);
      if (std::abs(cosine) > crease_cosine) sum += cosine > 0 ? normal : Vec<3>(-normal);
    }
    light[k] = 0.45 + 0.55 * std::clamp(sum.normalized().dot(lamp), 0.0, 1.0);
  }
  return light;
}

/// The samples whose centres, in units of the spacing, lie in a range.
std::array<int, 2> samples_within(const Range& range, int count) {
  const double last = count - 1;
  return {static_cast<int>(std::clamp(std::ceil(range.low - 0.5), 0.0, last + 1)),
          static_cast<int>(std::clamp(std::floor(range.high - 0.5), -1.0, last))};
}

/// Where a horizontal line runs through a triangle. Both triangles of an edge compute the same crossing, so no sample
/// falls between them.
Range chord_at(const std::array<Position, 3>& corners, double y) {
  Range chord{infinity, -infinity};
  for (int k = 0; k < 3; ++k) {
    Position top = corners[k];
    Position bottom = corners[(k + 1) % 3];
    if (top.y > bottom.y) std::swap(top, bottom);
    if (y < top.y || y > bottom.y || top.y == bottom.y) continue;
    const double x = top.x + (bottom.x - top.x) * (y - top.y) / (bottom.y - top.y);
    chord = {std::min(chord.low, x), std::max(chord.high, x)};
  }
  return chord;
}

double weighted(const std::array<double, 3>& weights, const std::array<double, 3>& values) {
  return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2];
}

}  // namespace

CellImage::CellImage(const Mesh& mesh, const View& view, double pixels_per_unit, const Shader& shader, bool lit)
    : view_(view),
      spacing_(0.5 / pixels_per_unit),
      columns_(2 * static_cast<int>(std::lround(view.frame.width * pixels_per_unit))),
      rows_(2 * static_cast<int>(std::lround(view.frame.height * pixels_per_unit))),
      eye_(view.nearness(mesh.point(mesh.cell(0)[0]))),
      scale_(view.horizontal.length()),
      samples_(static_cast<std::size_t>(columns_) * rows_) {
  if (lit) depths_.assign(samples_.size(), std::numeric_limits<float>::infinity());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) scan(mesh, cell, shader, lit);
}

void CellImage::scan(const Mesh& mesh, Index cell, const Shader& shader, bool lit) {
  std::array<Position, 3> corners{};  // In samples.
  std::array<double, 3> depths{};
  for (int k = 0; k < 3; ++k) {
    const Point& point = mesh.point(mesh.cell(cell)[k]);
    const Position at = view_.place(point);
    corners[k] = {(at.x - view_.frame.left) / spacing_, (at.y - view_.frame.top) / spacing_};
    depths[k] = depth_of(point);
  }
  const auto& [a, b, c] = corners;
  const double area = ((b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y)) * spacing_;
  if (!(std::abs(area) > 1e-12)) return;

  Fragment fragment{.cell = cell, .size = spacing_};
  fragment.slopes = {{{(b.y - c.y) / area, (c.x - b.x) / area},
                      {(c.y - a.y) / area, (a.x - c.x) / area},
                      {(a.y - b.y) / area, (b.x - a.x) / area}}};
  std::optional<std::array<double, 3>> light;
  const auto [first_row, last_row] = samples_within({std::min({a.y, b.y, c.y}), std::max({a.y, b.y, c.y})}, rows_);
  for (int row = first_row; row <= last_row; ++row) {
    const auto [first, last] = samples_within(chord_at(corners, row + 0.5), columns_);
    for (int column = first; column <= last; ++column) {
      const Position from_a{(column + 0.5 - a.x) * spacing_, (row + 0.5 - a.y) * spacing_};
      const double second = fragment.slopes[1].x * from_a.x + fragment.slopes[1].y * from_a.y;
      const double third = fragment.slopes[2].x * from_a.x + fragment.slopes[2].y * from_a.y;
      fragment.weights = {1 - second - third, second, third};
      fragment.at = {view_.frame.left + (column + 0.5) * spacing_, view_.frame.top + (row + 0.5) * spacing_};
      const std::size_t sample = static_cast<std::size_t>(row) * columns_ + column;
      double brightness = 1;
      if (lit) {
        const auto depth = static_cast<float>(weighted(fragment.weights, depths));
        if (depth >= depths_[sample]) continue;
        depths_[sample] = depth;
        if (!light) light = corner_light(mesh, cell, view_);
        brightness = std::clamp(weighted(fragment.weights, *light), 0.0, 1.0);
      }
      samples_[sample] = to_pixel(mix(black, shader(fragment), brightness));
    }
  }
}

void CellImage::paint_on(Canvas& canvas) const {
  const int width = columns_ / 2;
  std::vector<std::uint32_t> pixels(samples_.size() / 4);
  for (std::size_t pixel = 0; pixel < pixels.size(); ++pixel) {
    const std::size_t first = 2 * (pixel / width * columns_ + pixel % width);
    for (const unsigned shift : {0U, 8U, 16U, 24U}) {
      std::uint32_t sum = 2;
      for (const std::size_t sample : {first, first + 1, first + columns_, first + columns_ + 1}) {
        sum += samples_[sample] >> shift & 0xFFU;
      }
      pixels[pixel] |= sum / 4 << shift;
    }
  }
  canvas.paint(pixels, width, view_.frame);
}

bool CellImage::shows(const Point& point, double tolerance) const {
  if (depths_.empty()) return true;
  // On a slope the nearest sample alone may lie in front, so any of those around the point will do.
  const Position at = view_.place(point);
  const Position sample{(at.x - view_.frame.left) / spacing_, (at.y - view_.frame.top) / spacing_};
  const auto [first_row, last_row] = samples_within({sample.y - 1, sample.y + 1}, rows_);
  const auto [first, last] = samples_within({sample.x - 1, sample.x + 1}, columns_);
  for (int row = first_row; row <= last_row; ++row) {
    for (int column = first; column <= last; ++column) {
      if (depth_of(point) <= depths_[static_cast<std::size_t>(row) * columns_ + column] + tolerance / scale_)
        return true;
    }
  }
  return false;
}

}  // namespace eikomesh::plot
