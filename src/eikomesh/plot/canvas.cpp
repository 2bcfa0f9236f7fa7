#include "eikomesh/plot/canvas.h"

#include <cairo-ft.h>
#include <cairo.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "eikomesh/error.h"
#include "eikomesh/plot/font_file.h"
#include "eikomesh/plot/lettering.h"
#include "eikomesh/support/message.h"

namespace eikomesh::plot {
namespace {

using CairoSurface = std::unique_ptr<cairo_surface_t, decltype(&cairo_surface_destroy)>;
using CairoContext = std::unique_ptr<cairo_t, decltype(&cairo_destroy)>;

CairoSurface blank_surface(int columns, int rows) {
  return {cairo_image_surface_create(CAIRO_FORMAT_RGB24, columns, rows), cairo_surface_destroy};
}

cairo_font_face_t* load_typeface() {
  const std::optional<std::filesystem::path> file = bundled_font_file();
  if (!file) return cairo_toy_font_face_create("DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  // Given a file, Cairo does not read the system's configuration of fonts, which may not exist.
  const std::unique_ptr<FcPattern, decltype(&FcPatternDestroy)> pattern{
      FcPatternBuild(nullptr, FC_FILE, FcTypeString, file->c_str(), nullptr), FcPatternDestroy};
  return cairo_ft_font_face_create_for_pattern(pattern.get());
}

CairoContext context_on(const CairoSurface& surface) {
  CairoContext context{cairo_create(surface.get()), cairo_destroy};
  static cairo_font_face_t* const typeface = load_typeface();
  cairo_set_font_face(context.get(), typeface);
  // Unhinted grey text is the same at every size, whatever the desktop's settings.
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
  cairo_set_font_options(context.get(), options);
  cairo_font_options_destroy(options);
  cairo_set_line_cap(context.get(), CAIRO_LINE_CAP_ROUND);
  return context;
}

double advance_of(cairo_t* context, const std::string& words, double size) {
  cairo_set_font_size(context, size);
  cairo_text_extents_t extents{};
  cairo_text_extents(context, words.c_str(), &extents);
  return extents.x_advance;
}

void use_colour(cairo_t* context, const Colour& colour) {
  cairo_set_source_rgb(context, colour.red, colour.green, colour.blue);
}

void trace_polygon(cairo_t* context, std::span<const Position> polygon) {
  for (const Position& corner : polygon) cairo_line_to(context, corner.x, corner.y);
  cairo_close_path(context);
}

void stroke_path(cairo_t* context, const Pen& pen) {
  use_colour(context, pen.colour);
  cairo_set_line_width(context, pen.width);
  cairo_stroke(context);
}

}  // namespace

struct Canvas::Cairo {
  Cairo(int columns, int rows) : surface(blank_surface(columns, rows)), context(context_on(surface)) {}

  CairoSurface surface;
  CairoContext context;
};

Canvas::Canvas(int pixel_width, double height) : pixels_per_unit_(pixel_width / page_width) {
  if (pixel_width < 400 || pixel_width > 4000) {
    throw InputError(message("a picture cannot be ", pixel_width, " pixels wide; choose a width from 400 to 4000"));
  }
  cairo_ = std::make_shared<Cairo>(pixel_width, static_cast<int>(std::ceil(height * pixels_per_unit_)));
  cairo_t* context = cairo_->context.get();
  use_colour(context, white);
  cairo_paint(context);
  cairo_scale(context, pixels_per_unit_, pixels_per_unit_);
}

Rect Canvas::snapped(const Rect& rect) const {
  const auto snap = [&](double length) { return std::round(length * pixels_per_unit_) / pixels_per_unit_; };
  return {snap(rect.left), snap(rect.top), snap(rect.width), snap(rect.height)};
}

void Canvas::stroke(std::span<const Stroke> strokes, const Pen& pen) {
  // Cairo's time grows faster than the length of a path that overlaps itself.
  constexpr std::size_t batch = 2000;
  cairo_t* context = cairo_->context.get();
  for (std::size_t i = 0; i < strokes.size(); ++i) {
    cairo_move_to(context, strokes[i][0].x, strokes[i][0].y);
    cairo_line_to(context, strokes[i][1].x, strokes[i][1].y);
    if ((i + 1) % batch == 0) stroke_path(context, pen);
  }
  stroke_path(context, pen);
}

void Canvas::line(const Position& from, const Position& to, const Pen& pen) {
  const Stroke only{from, to};
  stroke({&only, 1}, pen);
}

void Canvas::outline(std::span<const Position> polygon, const Pen& pen) {
  trace_polygon(cairo_->context.get(), polygon);
  stroke_path(cairo_->context.get(), pen);
}

void Canvas::fill(std::span<const Position> polygon, const Colour& colour) {
  cairo_t* context = cairo_->context.get();
  trace_polygon(context, polygon);
  use_colour(context, colour);
  cairo_fill(context);
}

void Canvas::paint(std::span<std::uint32_t> pixels, int columns, const Rect& rect) {
  const int rows = static_cast<int>(pixels.size() / columns);
  const CairoSurface image{cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(pixels.data()),
                                                               CAIRO_FORMAT_ARGB32, columns, rows, 4 * columns),
                           cairo_surface_destroy};
  cairo_t* context = cairo_->context.get();
  cairo_save(context);
  cairo_translate(context, rect.left, rect.top);
  cairo_scale(context, rect.width / columns, rect.height / rows);
  cairo_set_source_surface(context, image.get(), 0, 0);
  const bool shrinks = columns > rect.width * pixels_per_unit_ + 0.5;
  cairo_pattern_set_filter(cairo_get_source(context), shrinks ? CAIRO_FILTER_GOOD : CAIRO_FILTER_NEAREST);
  cairo_paint(context);
  cairo_restore(context);
}

void Canvas::text(std::string_view words, const Position& at, const Font& font) {
  constexpr double capital_height = 0.73;
  cairo_t* context = cairo_->context.get();
  const std::string clean = printable(words);
  cairo_save(context);
  cairo_translate(context, at.x, at.y);
  if (font.vertical) cairo_rotate(context, -std::numbers::pi / 2);
  cairo_move_to(context, -font.anchor * advance_of(context, clean, font.size), capital_height * font.size / 2);
  // As outlines, letters are not moved to whole pixels, which would space them unevenly.
  cairo_text_path(context, clean.c_str());
  use_colour(context, font.colour);
  cairo_fill(context);
  cairo_restore(context);
}

Colour Canvas::colour_at(const Position& at) const {
  cairo_surface_t* surface = cairo_->surface.get();
  cairo_surface_flush(surface);
  const int column =
      std::clamp(static_cast<int>(at.x * pixels_per_unit_), 0, cairo_image_surface_get_width(surface) - 1);
  const int row = std::clamp(static_cast<int>(at.y * pixels_per_unit_), 0, cairo_image_surface_get_height(surface) - 1);
  std::uint32_t pixel = 0;
  std::memcpy(&pixel,
              cairo_image_surface_get_data(surface) + row * cairo_image_surface_get_stride(surface) + 4 * column,
              sizeof pixel);
  return {(pixel >> 16U & 0xFFU) / 255.0, (pixel >> 8U & 0xFFU) / 255.0, (pixel & 0xFFU) / 255.0};
}

std::string Canvas::png() const {
  const auto append = [](void* target, const unsigned char* data, unsigned length) noexcept {
    try {
      static_cast<std::string*>(target)->append(reinterpret_cast<const char*>(data), length);
    } catch (const std::exception&) {
      return CAIRO_STATUS_NO_MEMORY;
    }
    return CAIRO_STATUS_SUCCESS;
  };
  // Cairo's errors stick to the context, so this one check covers all the drawing.
  cairo_status_t status = cairo_status(cairo_->context.get());
  std::string bytes;
  if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_write_to_png_stream(cairo_->surface.get(), append, &bytes);
  if (status != CAIRO_STATUS_SUCCESS) throw Error(message("cannot draw the picture: ", cairo_status_to_string(status)));
  return bytes;
}

double text_width(std::string_view words, double size) {
  return advance_of(context_on(blank_surface(1, 1)).get(), printable(words), size);
}

std::string shortened(std::string_view words, double size, double width) {
  constexpr std::size_t longest_line = 600;
  std::string kept = printable(words.substr(0, longest_line));
  if (text_width(kept, size) <= width) return kept;
  while (!kept.empty() && text_width(kept + "…", size) > width) {
    while ((static_cast<unsigned char>(kept.back()) & 0xC0U) == 0x80) kept.pop_back();
    kept.pop_back();
  }
  return kept + "…";
}

}  // namespace eikomesh::plot
