#include "eikomesh/plot/axes.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/plot/lettering.h"
#include "eikomesh/plot/shaders.h"
#include "eikomesh/support/message.h"

namespace eikomesh::plot {
namespace {

constexpr double label_size = 13;
constexpr double axis_title_size = 15;
constexpr double tick_length = 5;
constexpr double bar_gap = 20;
constexpr double bar_width = 18;
constexpr Pen axis_pen{ink, 0.8};

double widest_label(const Ticks& ticks) {
  double widest = 0;
  for (const Tick& tick : ticks.marks) widest = std::max(widest, text_width(tick.label, label_size));
  return widest;
}

Ticks ticks_apart(const Range& range, double length, double spacing, const std::string& name) {
  return ticks_at(range, round_step(range.length(), std::clamp(length / spacing, 2.5, 10.0)), name);
}

Ticks bar_ticks(const Levels& levels, double height, const std::string& quantity) {
  const Range range = levels.range();
  if (levels.bands == 1) return ticks_at(range, levels.step / 2, quantity);
  // Labels stand on borders between bands.
  double step = std::max(levels.step, round_step(range.length(), std::clamp(height / 26, 2.5, 13.0)));
  if (std::abs(std::remainder(step / levels.step, 1.0)) > 0.1) step = 2 * levels.step;
  return ticks_at(range, step, quantity);
}

}  // namespace

double left_axis_room(const View& view) { return widest_label(ticks_apart(view.vertical, 10, 1, "")) + 46; }

void draw_axes(Canvas& canvas, const View& view, int normal) {
  const Rect& frame = view.frame;
  canvas.outline(frame.corners(), axis_pen);

  const std::string horizontal_name = axis_name(plane_axes(normal)[0]);
  const double label_room = widest_label(ticks_apart(view.horizontal, 10, 1, "")) + 26;
  const Ticks horizontal = ticks_apart(view.horizontal, frame.width, label_room, horizontal_name);
  for (const Tick& tick : horizontal.marks) {
    const double x = view.x_of(tick.value);
    canvas.line({x, frame.bottom()}, {x, frame.bottom() + tick_length}, axis_pen);
    canvas.text(tick.label, {x, frame.bottom() + 17}, {.size = label_size, .anchor = 0.5});
  }
  canvas.text(horizontal.title, {frame.centre().x, frame.bottom() + 39}, {.size = axis_title_size, .anchor = 0.5});

  const Ticks vertical = ticks_apart(view.vertical, frame.height, 36, axis_name(plane_axes(normal)[1]));
  for (const Tick& tick : vertical.marks) {
    const double y = view.y_of(tick.value);
    canvas.line({frame.left - tick_length, y}, {frame.left, y}, axis_pen);
    canvas.text(tick.label, {frame.left - 9, y}, {.size = label_size, .anchor = 1});
  }
  canvas.text(vertical.title, {frame.left - widest_label(vertical) - 26, frame.centre().y},
              {.size = axis_title_size, .anchor = 0.5, .vertical = vertical.title.size() > 1});
}

void draw_compass(Canvas& canvas, const View& view) {
  const Rect& frame = view.frame;
  const Position origin{frame.left + 20, frame.bottom() + 14};
  for (int axis = 0; axis < 3; ++axis) {
    const auto tip = [&](double length) {
      return Position{origin.x + length * view.right[axis], origin.y - length * view.up[axis]};
    };
    const double shown = std::hypot(view.right[axis], view.up[axis]);
    if (shown < 0.15) continue;
    canvas.line(origin, tip(26), {ink, 1.2});
    canvas.text(axis_name(axis), tip(26 + 9 / shown), {.size = label_size, .anchor = 0.5});
  }

  const double length = round_step(view.horizontal.length(), 10);
  const double left = frame.right() - frame.width * length / view.horizontal.length();
  canvas.line({left, origin.y}, {frame.right(), origin.y}, {ink, 1.2});
  for (const double x : {left, frame.right()}) canvas.line({x, origin.y - 3}, {x, origin.y + 3}, {ink, 1.2});
  canvas.text(to_text(length), {(left + frame.right()) / 2, origin.y + 14}, {.size = label_size, .anchor = 0.5});
}

double colour_bar_room(const Levels& levels) {
  return bar_gap + bar_width + 9 + widest_label(bar_ticks(levels, infinity, "")) + 40;
}

void draw_colour_bar(Canvas& canvas, const Rect& frame, const Levels& levels, const std::string& quantity) {
  const Rect bar = canvas.snapped({frame.right() + bar_gap, frame.top, bar_width, frame.height});
  const auto y_of = [&](double fraction) { return bar.bottom() - fraction * bar.height; };
  // Each band reaches under the later ones, which leaves no seams.
  for (int band = 0; band < levels.bands; ++band) {
    const Rect rest{bar.left, bar.top, bar.width, y_of(1.0 * band / levels.bands) - bar.top};
    canvas.fill(rest.corners(), band_colour(levels, band));
  }
  canvas.outline(bar.corners(), axis_pen);

  const Ticks ticks = bar_ticks(levels, bar.height, shortened(quantity, axis_title_size, bar.height));
  for (const Tick& tick : ticks.marks) {
    const double y = y_of(levels.range().fraction(tick.value));
    canvas.line({bar.right(), y}, {bar.right() + tick_length, y}, axis_pen);
    canvas.text(tick.label, {bar.right() + 9, y}, {.size = label_size});
  }
  canvas.text(ticks.title, {bar.right() + widest_label(ticks) + 26, bar.centre().y},
              {.size = axis_title_size, .anchor = 0.5, .vertical = ticks.title.size() > 1});
}

}  // namespace eikomesh::plot
