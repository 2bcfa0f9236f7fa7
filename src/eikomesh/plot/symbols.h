#pragma once

#include <functional>
#include <string>
#include <vector>

#include "eikomesh/plot/overlay.h"
#include "eikomesh/plot/view.h"

namespace eikomesh::plot {

inline constexpr Colour source_colour{0.91, 0.16, 0.14};
inline constexpr Colour cut_colour{1, 0.42, 0.86};
inline constexpr Colour path_colour{1, 0.62, 0.13};

/// What a picture has besides its overlay.
struct Backdrop {
  bool wireframe = false;
  bool obstacles = false;
  bool unreached = false;
};

/// Whether a point is in plain sight.
using Visibility = std::function<bool(const Point&)>;

/// Lines are drawn where `shows_line` holds. Points are drawn hollow unless `shows_point` holds.
void draw_overlay(Canvas& canvas, const View& view, const Overlay& overlay, const Backdrop& backdrop,
                  const Visibility& shows_line, const Visibility& shows_point);

struct LegendEntry {
  std::string name{};
  std::function<void(Canvas&, const Rect&)> draw_sample{};
};

/// One entry for each kind of thing that the picture has.
std::vector<LegendEntry> legend_of(const Overlay& overlay, const Backdrop& backdrop);

/// In one row, as nearly centred on a position as the page allows.
void draw_legend(Canvas& canvas, const std::vector<LegendEntry>& entries, const Position& centre);

}  // namespace eikomesh::plot
