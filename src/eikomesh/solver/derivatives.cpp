#include "eikomesh/solver/derivatives.h"

#include "eikomesh/error.h"
#include "eikomesh/support/message.h"

namespace eikomesh {

Derivative derivative_from_name(std::string_view name) {
  if (name == "ray") return Derivative::ray;
  if (name == "scheme") return Derivative::scheme;
  throw InputError(message("there is no derivative '", name, "'; use ray or scheme"));
}

RateLayout rate_layout(const Mesh& mesh, const Medium& medium) {
  const bool is_speed = medium.speed.constant() != 1;
  const Field& field = is_speed ? medium.speed : medium.f;
  const std::string_view name = is_speed ? "speed" : "f";
  if (field.constant() || field.values().empty()) return {name, "cells", mesh.cell_count()};
  return {name,
          field.raster() != nullptr ? "pixels"
          : field.is_cellwise()     ? "cells"
                                    : "nodes",
          static_cast<Index>(field.values().size())};
}

}  // namespace eikomesh
