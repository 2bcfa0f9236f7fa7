#pragma once

// What the derivative of a time is taken by, and how.

#include <string_view>

#include "eikomesh/medium/medium.h"

namespace eikomesh {

enum class Derivative {
  ray,     ///< That of the exact time, along the traced path. It is by f in each cell.
  scheme,  ///< That of the computed time, by the values that the field was given by.
};

/// From "ray" or "scheme". Throws InputError, listing the names, for any other text.
Derivative derivative_from_name(std::string_view name);

/// The parts of a problem that the scheme's derivative is wanted by.
struct Unknowns {
  bool rate = true;  ///< f, or the speed if that is given.
  bool anisotropy = false;
  bool drift = false;
  bool sources = false;  ///< The places of point sources.
};

/// What the scheme's derivative by f or the speed has a number for.
struct RateLayout {
  std::string_view field;  ///< "f" or "speed".
  std::string_view items;  ///< "cells", "nodes" or "pixels". A number or a callable counts as given on cells.
  Index count = 0;
};

RateLayout rate_layout(const Mesh& mesh, const Medium& medium);

}  // namespace eikomesh
