#include "eikomesh/plot/symbols.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "eikomesh/plot/shaders.h"

namespace eikomesh::plot {
namespace {

constexpr Pen wall_pen{ink, 1.5};
constexpr Pen cut_pen{cut_colour, 1.8};
constexpr Pen path_pen{path_colour, 1.6};
constexpr Pen source_pen{source_colour, 3};

Pen interface_pen(const Backdrop& backdrop) {
  return backdrop.wireframe ? Pen{{0.05, 0.3, 0.75}, 1.8} : Pen{white, 1.5};
}

/// A regular polygon or star, with a corner at the top.
struct Marker {
  int corners = 3;
  double waist = 1;  ///< The radius of every second corner, as a fraction.
  double radius = 1;
  Colour face{};
  Colour edge{};
};

constexpr Marker source_marker{10, 0.45, 10, source_colour, white};
constexpr Marker receiver_marker{3, 1, 6.5, white, ink};

void draw_marker(Canvas& canvas, const Position& at, const Marker& marker, double scale, bool hollow) {
  std::vector<Position> polygon(marker.corners);
  for (int k = 0; k < marker.corners; ++k) {
    const double angle = 2 * std::numbers::pi * k / marker.corners;
    const double radius = scale * marker.radius * (k % 2 == 1 ? marker.waist : 1);
    polygon[k] = {at.x + radius * std::sin(angle), at.y - radius * std::cos(angle)};
  }
  if (!hollow) canvas.fill(polygon, marker.face);
  canvas.outline(polygon, {hollow ? marker.face : marker.edge, scale});
}

/// Things shrink as they get many, so that the field still shows between them.
double crowd_scale(std::size_t count) { return std::clamp(std::pow(20.0 / std::max<double>(count, 1), 0.3), 0.3, 1.0); }

/// The part of a stroke inside a rectangle, as fractions of its length. Its length is negative if there is none.
Range part_inside(const Stroke& stroke, const Rect& rect) {
  Range part{0, 1};
  const auto confine = [&](double from, double to, const Range& limits) {
    if (!std::isfinite(to - from) || (from == to && (from < limits.low || from > limits.high))) {
      part = {1, 0};
    } else if (from != to) {
      const double first = (limits.low - from) / (to - from);
      const double second = (limits.high - from) / (to - from);
      part = {std::max(part.low, std::min(first, second)), std::min(part.high, std::max(first, second))};
    }
  };
  confine(stroke[0].x, stroke[1].x, {rect.left, rect.right()});
  confine(stroke[0].y, stroke[1].y, {rect.top, rect.bottom()});
  return part;
}

std::vector<Stroke> visible_strokes(const View& view, const std::vector<Segment>& segments, const Visibility& shows) {
  std::vector<Stroke> strokes;
  for (const Segment& segment : segments) {
    const Stroke whole{view.place(segment[0]), view.place(segment[1])};
    const Range part = part_inside(whole, view.frame);
    if (part.length() < 0) continue;
    // Visibility is tested about once a pixel.
    const int pieces =
        1 + static_cast<int>(part.length() * std::hypot(whole[1].x - whole[0].x, whole[1].y - whole[0].y));
    const auto point = [&](double piece) {
      return between(segment[0], segment[1], part.low + part.length() * piece / pieces);
    };
    bool drawing = false;
    for (int piece = 0; piece < pieces; ++piece) {
      const bool visible = shows(point(piece + 0.5));
      if (visible && !drawing) strokes.push_back({view.place(point(piece))});
      if (visible) strokes.back()[1] = view.place(point(piece + 1));
      drawing = visible;
    }
  }
  return strokes;
}

LegendEntry line_entry(std::string name, const Pen& pen) {
  return {std::move(name), [pen](Canvas& canvas, const Rect& box) {
            const bool is_white = pen.colour.green == 1;
            if (is_white) canvas.fill(box.corners(), ramp(0.45));
            canvas.line({box.left + 1, box.centre().y}, {box.right() - 1, box.centre().y}, pen);
          }};
}

LegendEntry marker_entry(std::string name, const Marker& marker) {
  return {std::move(name), [marker](Canvas& canvas, const Rect& box) {
            draw_marker(canvas, {box.right() - 8, box.centre().y + 1}, marker, 1, false);
          }};
}

LegendEntry pattern_entry(std::string name, Colour (*pattern)(const Position&)) {
  return {
      std::move(name), [pattern](Canvas& canvas, const Rect& box) {
        constexpr int density = 4;
        const int columns = static_cast<int>(density * box.width);
        std::vector<std::uint32_t> pixels(static_cast<std::size_t>(columns) * static_cast<int>(density * box.height));
        for (int pixel = 0; pixel < static_cast<int>(pixels.size()); ++pixel) {
          const auto [row, column] = std::div(pixel, columns);
          pixels[pixel] = to_pixel(pattern({1.0 * column / density, 1.0 * row / density}));
        }
        canvas.paint(pixels, columns, box);
      }};
}

}  // namespace

void draw_overlay(Canvas& canvas, const View& view, const Overlay& overlay, const Backdrop& backdrop,
                  const Visibility& shows_line, const Visibility& shows_point) {
  const auto draw_lines = [&](const std::vector<Segment>& segments, Pen pen) {
    const std::vector<Stroke> strokes = visible_strokes(view, segments, shows_line);
    double length = 0;
    for (const auto& [from, to] : strokes) length += std::hypot(to.x - from.x, to.y - from.y);
    // Coastlines and thousands of rays are drawn thinner.
    pen.width *= std::clamp(std::sqrt(4 * page_width / std::max(length, 1.0)), 0.25, 1.0);
    canvas.stroke(strokes, pen);
  };
  const auto draw_points = [&](const std::vector<Point>& points, const Marker& marker) {
    for (const Point& point : points) {
      const Position at = view.place(point);
      if (part_inside({at, at}, view.frame).length() < 0) continue;
      draw_marker(canvas, at, marker, crowd_scale(points.size()), !shows_point(point));
    }
  };
  draw_lines(overlay.interfaces, interface_pen(backdrop));
  draw_lines(overlay.cuts, cut_pen);
  draw_lines(overlay.walls, wall_pen);
  draw_lines(overlay.paths, path_pen);
  draw_lines(overlay.source_lines, source_pen);
  draw_points(overlay.receivers, receiver_marker);
  draw_points(overlay.source_points, source_marker);
}

std::vector<LegendEntry> legend_of(const Overlay& overlay, const Backdrop& backdrop) {
  const bool has_points = !overlay.source_points.empty();
  const bool has_lines = !overlay.source_lines.empty();
  std::vector<LegendEntry> entries;
  if (has_points) entries.push_back(marker_entry("source", source_marker));
  if (has_lines) entries.push_back(line_entry(has_points ? "line source" : "source", source_pen));
  if (!overlay.receivers.empty()) entries.push_back(marker_entry("receiver", receiver_marker));
  if (!overlay.paths.empty()) entries.push_back(line_entry("path", path_pen));
  if (!overlay.walls.empty()) entries.push_back(line_entry(has_points || has_lines ? "wall" : "boundary", wall_pen));
  if (!overlay.interfaces.empty()) entries.push_back(line_entry("interface", interface_pen(backdrop)));
  if (!overlay.cuts.empty()) entries.push_back(line_entry("Σ₀", cut_pen));
  if (backdrop.obstacles) entries.push_back(pattern_entry("obstacle", obstacle_colour));
  if (backdrop.unreached) entries.push_back(pattern_entry("unreached", unreached_colour));
  return entries;
}

void draw_legend(Canvas& canvas, const std::vector<LegendEntry>& entries, const Position& centre) {
  constexpr double font_size = 13;
  constexpr double sample_width = 22;
  constexpr double indent = sample_width + 6;
  double width = 0;
  for (const LegendEntry& entry : entries) width += indent + text_width(entry.name, font_size);
  const double gaps = static_cast<double>(entries.size()) - 1;
  const double gap = std::min(22.0, (page_width - 20 - width) / std::max(gaps, 1.0));
  width += gap * gaps;
  double left = std::max(10.0, std::min(centre.x - width / 2, page_width - 10 - width));
  for (const LegendEntry& entry : entries) {
    entry.draw_sample(canvas, {left, centre.y - 7, sample_width, 14});
    canvas.text(entry.name, {left + indent, centre.y}, {.size = font_size});
    left += indent + text_width(entry.name, font_size) + gap;
  }
}

}  // namespace eikomesh::plot
