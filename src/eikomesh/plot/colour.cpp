#include "eikomesh/plot/colour.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace eikomesh::plot {
namespace {

double encode_channel(double linear) {
  const double clamped = std::clamp(linear, 0.0, 1.0);
  return clamped < 0.0031308 ? 12.92 * clamped : 1.055 * std::pow(clamped, 1 / 2.4) - 0.055;
}

/// A colour of Björn Ottosson's Oklab space, with the hue in degrees.
Colour from_oklch(double lightness, double chroma, double hue) {
  const double a = chroma * std::cos(hue * std::numbers::pi / 180);
  const double b = chroma * std::sin(hue * std::numbers::pi / 180);
  const double l = std::pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
  const double m = std::pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
  const double s = std::pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
  return {encode_channel(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
          encode_channel(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
          encode_channel(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

}  // namespace

Colour ramp(double t) {
  // Chroma dips in the blue-greens, where sRGB has least room.
  constexpr std::array chroma{0.125, 0.115, 0.098, 0.145, 0.165};
  constexpr std::array hue{305.0, 258.0, 200.0, 152.0, 102.0};
  const double position = 4 * std::clamp(t, 0.0, 1.0);
  const int knot = std::min(static_cast<int>(position), 3);
  const double beyond = position - knot;
  return from_oklch(std::lerp(0.31, 0.93, position / 4), std::lerp(chroma[knot], chroma[knot + 1], beyond),
                    std::lerp(hue[knot], hue[knot + 1], beyond));
}

Colour tint(int number) {
  constexpr double golden_angle = 137.508;
  return from_oklch(0.9, 0.048, 240 - golden_angle * number);
}

}  // namespace eikomesh::plot
