#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "eikomesh/plot/colour.h"

namespace eikomesh::plot {

/// Every picture is this many units wide, however many pixels it has. Lengths and font sizes are in these units.
inline constexpr double page_width = 900;

/// Measured from the top left corner.
struct Position {
  double x = 0;
  double y = 0;
};

struct Rect {
  double left = 0;
  double top = 0;
  double width = 0;
  double height = 0;

  double right() const { return left + width; }
  double bottom() const { return top + height; }
  Position centre() const { return {left + width / 2, top + height / 2}; }
  std::array<Position, 4> corners() const {
    return {{{left, top}, {right(), top}, {right(), bottom()}, {left, bottom()}}};
  }
};

using Stroke = std::array<Position, 2>;

struct Pen {
  Colour colour = ink;
  double width = 1;
};

struct Font {
  double size = 14;
  Colour colour = ink;
  double anchor = 0;      ///< The part of the text that lies before its position: 0.5 centres it.
  bool vertical = false;  ///< Reads from bottom to top.
};

/// A white page to draw on, with anti-aliasing. This is the only class that knows Cairo.
class Canvas {
 public:
  /// Throws InputError for a width outside the range that PlotOptions states.
  Canvas(int pixel_width, double height);

  double pixels_per_unit() const { return pixels_per_unit_; }

  /// The nearest rectangle of whole pixels.
  Rect snapped(const Rect& rect) const;

  void stroke(std::span<const Stroke> strokes, const Pen& pen);
  void line(const Position& from, const Position& to, const Pen& pen);
  void outline(std::span<const Position> polygon, const Pen& pen);
  void fill(std::span<const Position> polygon, const Colour& colour);

  /// Stretches rows of premultiplied ARGB pixels, top first, over a rectangle. Enlarged pixels stay square.
  void paint(std::span<std::uint32_t> pixels, int columns, const Rect& rect);

  /// One line, whose capitals are centred on the height of `at`.
  void text(std::string_view words, const Position& at, const Font& font);

  Colour colour_at(const Position& at) const;
  std::string png() const;

 private:
  struct Cairo;
  std::shared_ptr<Cairo> cairo_;
  double pixels_per_unit_;
};

double text_width(std::string_view words, double size);

/// The text, cut short with an ellipsis if it is wider than `width`.
std::string shortened(std::string_view words, double size, double width);

/// An opaque pixel for Canvas::paint.
inline std::uint32_t to_pixel(const Colour& colour) {
  const auto byte = [](double channel) { return static_cast<std::uint32_t>(channel * 255.999); };
  return 0xFF000000U | byte(colour.red) << 16U | byte(colour.green) << 8U | byte(colour.blue);
}

}  // namespace eikomesh::plot
