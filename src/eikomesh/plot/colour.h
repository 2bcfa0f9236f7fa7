#pragma once

namespace eikomesh::plot {

/// sRGB, with each channel in [0, 1].
struct Colour {
  double red = 0;
  double green = 0;
  double blue = 0;
};

inline constexpr Colour white{1, 1, 1};
inline constexpr Colour black{0, 0, 0};
inline constexpr Colour ink{0.13, 0.14, 0.16};
inline constexpr Colour faint_ink{0.42, 0.44, 0.47};

inline Colour mix(const Colour& from, const Colour& to, double t) {
  return {from.red + t * (to.red - from.red), from.green + t * (to.green - from.green),
          from.blue + t * (to.blue - from.blue)};
}

/// From dark violet at 0 to yellow at 1. Perceived lightness rises evenly, so the order survives grey printing and
/// colour blindness.
Colour ramp(double t);

/// Pale colours of equal lightness, in which consecutive numbers differ clearly.
Colour tint(int number);

}  // namespace eikomesh::plot
