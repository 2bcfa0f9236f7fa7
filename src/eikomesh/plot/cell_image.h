#pragma once

#include <functional>
#include <vector>

#include "eikomesh/plot/view.h"

namespace eikomesh::plot {

/// One sample of a triangle as it lies on the page.
struct Fragment {
  Index cell = 0;
  Position at{};
  double size = 0;                   ///< The distance between samples.
  std::array<double, 3> weights{};   ///< Barycentric.
  std::array<Position, 3> slopes{};  ///< The weights' gradients on the page.
};

using Shader = std::function<Colour(const Fragment&)>;

/// The triangles of a mesh, sampled four times in each pixel, with hidden parts removed.
/// Cairo would leave seams between triangles, has no depth test, and takes seconds for a million.
class CellImage {
 public:
  /// The view's frame must consist of whole pixels. `lit` shades a surface by its slope.
  CellImage(const Mesh& mesh, const View& view, double pixels_per_unit, const Shader& shader, bool lit);

  void paint_on(Canvas& canvas) const;

  /// Whether no triangle lies more than `tolerance` in front of a point.
  bool shows(const Point& point, double tolerance) const;

 private:
  void scan(const Mesh& mesh, Index cell, const Shader& shader, bool lit);
  float depth_of(const Point& point) const { return static_cast<float>((eye_ - view_.nearness(point)) / scale_); }

  View view_;
  double spacing_;
  int columns_;
  int rows_;
  double eye_;  ///< Depths are relative to the mesh, so that floats hold them at any offset and scale.
  double scale_;
  std::vector<std::uint32_t> samples_;
  std::vector<float> depths_;  ///< Empty unless lit.
};

}  // namespace eikomesh::plot
