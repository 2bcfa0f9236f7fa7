#pragma once

#include <string>

#include "eikomesh/plot/view.h"

namespace eikomesh::plot {

/// The room that draw_axes needs to the left of the frame, and below it.
double left_axis_room(const View& view);
inline constexpr double bottom_axis_room = 54;

/// The frame of a plane view, with ticks and the names of the axes of the plane normal to an axis.
void draw_axes(Canvas& canvas, const View& view, int normal);

/// For a view from outside: the directions of x, y and z and a scale bar, below the frame.
void draw_compass(Canvas& canvas, const View& view);

/// The room that draw_colour_bar needs to the right of the frame.
double colour_bar_room(const Levels& levels);

void draw_colour_bar(Canvas& canvas, const Rect& frame, const Levels& levels, const std::string& quantity);

}  // namespace eikomesh::plot
