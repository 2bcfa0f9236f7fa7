#include "eikomesh/plot/relief_figure.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/plot/axes.h"
#include "eikomesh/plot/shaders.h"

namespace eikomesh::plot {
namespace {

constexpr double heading_room = 34;

/// White is a brightness, so pixels without a value need a colour.
constexpr Colour off_the_object{0.85, 0.91, 0.97};

void paint_brightness(Canvas& canvas, const Image& image, const Rect& frame) {
  constexpr int most_each_way = 8192;  // Cairo takes no image beyond 32767.
  const int rows = std::min(image.rows, most_each_way);
  const int columns = std::min(image.columns, most_each_way);
  std::vector<std::uint32_t> pixels;
  pixels.reserve(static_cast<std::size_t>(rows) * columns);
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      const double value = image(static_cast<int>((row + 0.5) * image.rows / rows),
                                 static_cast<int>((column + 0.5) * image.columns / columns));
      pixels.push_back(to_pixel(std::isnan(value) ? off_the_object : mix(black, white, std::clamp(value, 0.0, 1.0))));
    }
  }
  canvas.paint(pixels, columns, frame);
}

/// Widens one of a view's ranges, so that both have one scale in a frame.
View filling(View view, const Rect& frame) {
  const double scale = std::max(view.horizontal.length() / frame.width, view.vertical.length() / frame.height);
  const auto widened = [&](const Range& range, double length) {
    const double margin = (scale * length - range.length()) / 2;
    return Range{range.low - margin, range.high + margin};
  };
  view.horizontal = widened(view.horizontal, frame.width);
  view.vertical = widened(view.vertical, frame.height);
  view.frame = frame;
  return view;
}

void paint_heights(Canvas& canvas, const View& view, const Mesh& mesh, std::span<const double> heights,
                   const Levels& levels, bool lit) {
  const std::vector<bool> no_obstacles;
  CellImage(mesh, view, canvas.pixels_per_unit(), contour_shader(mesh, heights, levels, no_obstacles), lit)
      .paint_on(canvas);
}

}  // namespace

ReliefFigure relief_figure(const Image& brightness, const Relief& relief, const PlotOptions& options) {
  if (brightness.rows != relief.height.rows || brightness.values.size() != relief.height.values.size()) {
    throw InputError("the relief was not made from this image: their shapes differ");
  }
  const Levels levels(finite_range(relief.solution.u));
  const View plan{.right = {1, 0, 0},
                  .up = {0, 1, 0},
                  .to_eye = {0, 0, 1},
                  .horizontal = {0, brightness.columns * relief.pixel_size},
                  .vertical = {0, brightness.rows * relief.pixel_size}};

  const double left = left_axis_room(plan);
  const double gap = left + colour_bar_room(levels) - 46;
  const double room = (page_width - left - gap - 24) / 2;
  const double aspect = std::clamp(plan.horizontal.length() / plan.vertical.length(), 0.25, 4.0);
  const double width = std::min(room, 1.2 * room * aspect);
  const double row_height = heading_room + width / aspect + bottom_axis_room;
  const double top = options.title.empty() ? 4 : 42;

  Canvas canvas(options.width, top + 2 * row_height + 6);
  canvas.text(shortened(options.title, 19, page_width - 20), {page_width / 2, 27}, {.size = 19, .anchor = 0.5});
  const auto panel = [&](int row, int column, std::string_view heading) {
    View view = plan;
    view.frame = canvas.snapped({left + column * (room + gap) + (room - width) / 2,
                                 top + row * row_height + heading_room, width, width / aspect});
    canvas.text(heading, {view.frame.centre().x, view.frame.top - 15}, {.size = 15, .anchor = 0.5});
    return view;
  };

  const View image = panel(0, 0, "image");
  paint_brightness(canvas, brightness, image.frame);
  const View rendered = panel(0, 1, "rendered from the height");
  paint_brightness(canvas, render(relief.height, relief.pixel_size), rendered.frame);
  const View height = panel(1, 0, "height");
  paint_heights(canvas, height, relief.mesh, relief.solution.u, levels, false);
  draw_colour_bar(canvas, height.frame, levels, "");
  for (const View& view : {image, rendered, height}) draw_axes(canvas, view, 2);

  const Mesh lifted = surface_of(relief);
  std::vector<double> heights(lifted.node_count());
  std::ranges::transform(lifted.points(), heights.begin(), [](const Point& point) { return point[2]; });
  const Rect frame = panel(1, 1, "surface").frame;
  const double wider = (room - width) / 2;
  const View surface = filling(outside_view(lifted, options.view.value_or(Point{-0.45, -0.7, 0.6}), false),
                               canvas.snapped({frame.left - wider - 24, frame.top, room + 36, frame.height + 14}));
  paint_heights(canvas, surface, lifted, heights, levels, true);
  draw_compass(canvas, surface);
  return {canvas, levels, image, rendered, height, surface};
}

}  // namespace eikomesh::plot
