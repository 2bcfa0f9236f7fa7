#include "eikomesh/plot/convergence_plot.h"

#include <algorithm>
#include <cmath>

#include "eikomesh/error.h"
#include "eikomesh/io/output.h"
#include "eikomesh/plot/canvas.h"
#include "eikomesh/plot/lettering.h"
#include "eikomesh/plot/ticks.h"
#include "eikomesh/support/message.h"

namespace eikomesh::plot {
namespace {

constexpr Rect chart_frame{96, 52, 600, 420};
constexpr double chart_width = 720;

/// A curve, as the logarithms of size (x) and error (y), from the finest mesh to the coarsest.
using LogCurve = std::vector<Position>;

LogCurve logarithms_of(const std::vector<double>& sizes, const ErrorCurve& curve) {
  if (curve.errors.size() != sizes.size()) {
    throw InputError(message("the curve \"", curve.name, "\" has ", curve.errors.size(), " errors for ", sizes.size(),
                             " sizes; give one for each"));
  }
  LogCurve points;
  for (std::size_t level = 0; level < sizes.size(); ++level) {
    if (!(sizes[level] > 0) || std::isinf(sizes[level])) {
      throw InputError(message("the mesh size ", sizes[level], " has no logarithm; give positive sizes"));
    }
    const double y = std::log10(curve.errors[level]);
    if (std::isfinite(y)) points.push_back({std::log10(sizes[level]), y});
  }
  std::ranges::sort(points, {}, &Position::x);
  return points;
}

/// The slope of the least-squares line. Not a number unless there are two sizes.
double fitted_order(const LogCurve& curve) {
  if (curve.empty() || curve.front().x == curve.back().x) return std::nan("");
  double mean = 0;
  for (const Position& point : curve) mean += point.x / static_cast<double>(curve.size());
  double covariance = 0;
  double variance = 0;
  for (const Position& point : curve) {
    covariance += (point.x - mean) * point.y;
    variance += (point.x - mean) * (point.x - mean);
  }
  return covariance / variance;
}

struct Reference {
  double slope = 1;
  LogCurve ends{};
};

/// Slopes 1 and 2, and 1/2 or 3 if a curve is near them. They fan out from under the coarsest level.
std::vector<Reference> references_for(const std::vector<LogCurve>& curves) {
  std::vector<double> slopes{1, 2};
  Position start{-infinity, infinity};
  double finest = infinity;
  for (const LogCurve& curve : curves) {
    const double order = fitted_order(curve);
    if (std::isnan(order)) continue;
    if (std::abs(order - 0.5) < 0.25) slopes.push_back(0.5);
    if (std::abs(order - 3) < 0.5) slopes.push_back(3);
    start = {std::max(start.x, curve.back().x), std::min(start.y, curve.back().y - 0.3)};
    finest = std::min(finest, curve.front().x);
  }
  std::vector<Reference> references;
  for (const double slope : {0.5, 1.0, 2.0, 3.0}) {
    if (std::isinf(finest) || std::ranges::count(slopes, slope) == 0) continue;
    references.push_back({slope, {{finest, start.y - slope * (start.x - finest)}, start}});
  }
  return references;
}

/// Ticks at the powers of ten and their multiples. Those without a label are minor.
std::vector<Tick> logarithmic_ticks(const Range& range) {
  const int stride = static_cast<int>(std::ceil(range.length() / 10));
  std::vector<Tick> ticks;
  for (int exponent = static_cast<int>(std::floor(range.low)); exponent <= range.high; ++exponent) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = exponent + std::log10(digit);
      if (value < range.low || value > range.high || exponent % stride != 0) continue;
      const bool close_up = range.length() < 2.5;
      std::string label;
      if (digit == 1 || (close_up && (digit == 2 || digit == 5 || (digit == 3 && range.length() < 1)))) {
        const bool plain = close_up && range.low >= -4 && range.high < 6;
        label = plain ? fixed(std::pow(10.0, value), std::max(0, -exponent))
                      : (digit == 1 ? "" : message(digit, "×")) + power_of_ten(exponent);
      }
      ticks.push_back({value, label});
    }
  }
  return ticks;
}

std::string as_xml_text(std::string_view words) {
  std::string text;
  for (const char letter : printable(words)) {
    const bool special = letter == '<' || letter == '>' || letter == '&';
    text += special ? message("&#", static_cast<int>(letter), ";") : std::string(1, letter);
  }
  return text;
}

/// The elements of an SVG. Text stays text, so that it can be searched and edited.
class Chart {
 public:
  explicit Chart(const std::vector<LogCurve>& everything) {
    std::vector<double> xs;
    std::vector<double> ys;
    for (const LogCurve& curve : everything) {
      for (const Position& point : curve) {
        xs.push_back(point.x);
        ys.push_back(point.y);
      }
    }
    x_ = with_margins(finite_range(xs), 0.13);
    y_ = with_margins(finite_range(ys), 0.06);
  }

  Position place(const Position& logarithms) const {
    return {chart_frame.left + chart_frame.width * x_.fraction(logarithms.x),
            chart_frame.bottom() - chart_frame.height * y_.fraction(logarithms.y)};
  }

  void text(std::string_view words, const Position& at, std::string_view attributes) {
    body_ += message("<text x=\"", rounded(at.x), "\" y=\"", rounded(at.y), "\" ", attributes, ">", as_xml_text(words),
                     "</text>\n");
  }

  void polyline(const std::vector<Position>& points, std::string_view attributes) {
    body_ += "<polyline points=\"";
    for (const Position& point : points) body_ += message(rounded(point.x), ",", rounded(point.y), " ");
    body_ += message(R"(" fill="none" )", attributes, "/>\n");
  }

  /// A line with markers. Curves differ in both colour and shape.
  void series(const std::vector<Position>& line, const std::vector<Position>& marks, std::size_t number,
              std::string_view kind) {
    // Okabe and Ito's colours, which stay apart for colour-blind readers.
    constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"};
    constexpr std::array shapes{"m-4.5 0a4.5 4.5 0 0 0 9 0a4.5 4.5 0 0 0-9 0z", "m-4-4h8v8h-8z", "m0-6l5.5 9.5h-11z",
                                "m0-6l5 6-5 6-5-6z"};
    const std::string_view colour = colours[number % colours.size()];
    polyline(line, message("class=\"", kind, "\" stroke=\"", colour, R"(" stroke-width="2")"));
    for (const Position& mark : marks) {
      body_ += message("<path d=\"M", rounded(mark.x), " ", rounded(mark.y), shapes[number % shapes.size()],
                       "\" fill=\"", colour, "\" stroke=\"white\"/>\n");
    }
  }

  void axes() {
    const auto grid = [](const Tick& tick) {
      return tick.label.empty() ? R"(stroke="#eff0f2")" : R"(stroke="#d5d7db")";
    };
    for (const Tick& tick : logarithmic_ticks(x_)) {
      const Position foot = place({tick.value, y_.low});
      polyline({foot, place({tick.value, y_.high})}, grid(tick));
      if (!tick.label.empty()) text(tick.label, {foot.x, foot.y + 20}, R"(text-anchor="middle")");
    }
    for (const Tick& tick : logarithmic_ticks(y_)) {
      const Position foot = place({x_.low, tick.value});
      polyline({foot, place({x_.high, tick.value})}, grid(tick));
      if (!tick.label.empty()) text(tick.label, {foot.x - 8, foot.y + 5}, R"(text-anchor="end")");
    }
    const auto corners = chart_frame.corners();
    polyline({corners[0], corners[1], corners[2], corners[3], corners[0]}, R"(stroke="#212429")");
    text("mesh size", {chart_frame.centre().x, chart_frame.bottom() + 44}, R"(text-anchor="middle" font-size="15")");
    text("error", {-chart_frame.centre().y, 26}, R"*(text-anchor="middle" font-size="15" transform="rotate(-90)")*");
  }

  std::string document(double height) const {
    return message(R"(<?xml version="1.0" encoding="UTF-8"?>)", "\n",
                   R"(<svg xmlns="http://www.w3.org/2000/svg" width=")", chart_width, "\" height=\"", height,
                   "\" viewBox=\"0 0 ", chart_width, " ", height,
                   R"(" font-family="DejaVu Sans, Verdana, sans-serif" font-size="13" fill="#212429">)", "\n",
                   R"(<rect width="100%" height="100%" fill="white"/>)", "\n", body_, "</svg>\n");
  }

 private:
  static double rounded(double length) { return std::round(100 * length) / 100; }

  /// Wide enough for two labels.
  static Range with_margins(const Range& range, double low_margin) {
    const double least = std::max(0.0, (0.62 - range.length()) / 2);
    return {range.low - std::max(least, low_margin * range.length()),
            range.high + std::max(least, 0.06 * range.length())};
  }

  Range x_;
  Range y_;
  std::string body_;
};

std::string legend_text(const std::string& name, const LogCurve& curve) {
  const double order = fitted_order(curve);
  const std::string brief = shortened(name, 13, chart_frame.width / 2);
  if (curve.empty()) return brief + " (nothing above zero)";
  return std::isnan(order) ? brief : brief + ", order " + fixed(order, 2);
}

std::string draw_chart(const ConvergencePlot& plot) {
  std::vector<LogCurve> curves(plot.curves.size());
  std::ranges::transform(plot.curves, curves.begin(),
                         [&](const ErrorCurve& curve) { return logarithms_of(plot.sizes, curve); });
  const std::vector<Reference> references = references_for(curves);
  std::vector<LogCurve> everything = curves;
  for (const Reference& reference : references) everything.push_back(reference.ends);

  Chart chart(everything);
  chart.axes();
  chart.text(shortened(plot.title, 17, chart_frame.width), {chart_frame.centre().x, 32},
             R"(text-anchor="middle" font-size="17")");
  for (const Reference& reference : references) {
    const Position end = chart.place(reference.ends[0]);
    chart.polyline({end, chart.place(reference.ends[1])},
                   R"(class="reference" stroke="#6b7078" stroke-dasharray="6 4")");
    chart.text(reference.slope < 1 ? "slope ½" : message("slope ", reference.slope), {end.x - 6, end.y + 5},
               R"(text-anchor="end" font-size="12" fill="#6b7078")");
  }
  Position key{chart_frame.left, chart_frame.bottom() + 72};
  for (std::size_t number = 0; number < curves.size(); ++number) {
    std::vector<Position> points = curves[number];
    for (Position& point : points) point = chart.place(point);
    chart.series(points, points, number, "curve");

    const std::string name = legend_text(plot.curves[number].name, curves[number]);
    const double width = 38 + text_width(name, 13);
    if (key.x + width > chart_frame.right()) key = {chart_frame.left, key.y + 22};
    chart.series({key, {key.x + 30, key.y}}, {{key.x + 15, key.y}}, number, "key");
    chart.text(name, {key.x + 38, key.y + 5}, R"(class="key")");
    key.x += width + 30;
  }
  return chart.document(key.y + 22);
}

}  // namespace
}  // namespace eikomesh::plot

namespace eikomesh {

std::string convergence_svg(const ConvergencePlot& plot) { return plot::draw_chart(plot); }

void plot_convergence(const std::filesystem::path& path, const ConvergencePlot& plot) {
  write_file(path, convergence_svg(plot));
}

}  // namespace eikomesh
