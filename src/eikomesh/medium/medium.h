#pragma once

#include <optional>
#include <string_view>
#include <variant>
#include <vector>

#include "eikomesh/medium/field.h"

namespace eikomesh {

/// A matrix of fields, as a list of rows. It has one row for each coordinate: 3, or 2 for the axes of a flat mesh.
using FieldMatrix = std::vector<std::vector<Field>>;

/// sigma is the identity.
struct Isotropic {};

/// sigma itself, with no more columns than rows. Each column is a direction of travel. A matrix of one entry stands
/// for that field times the identity.
struct Sigma {
  FieldMatrix rows{};
};

/// b = sigma sigma^T, symmetric and positive semidefinite.
struct Tensor {
  FieldMatrix rows{};
};

/// One speed along a direction and another across it. The direction has 2 or 3 components and any length but zero.
/// It is a line, not an arrow: its sign at a node, cell or pixel does not matter.
struct Fibres {
  std::vector<Field> direction{};
  Field along = 1.0;
  Field across = 1.0;
};

/// What b = sigma sigma^T means on triangles, where it leaves their plane.
enum class OnSurface {
  projected,   ///< P b P: a direction of travel counts by its shadow. It suits fibres tangent to a smooth surface.
  restricted,  ///< Paths stay in the sheet and cost what they do in space, as in a thin wall.
};

/// From "project" or "restrict". Throws InputError, listing the names, for any other text.
OnSurface on_surface_from_name(std::string_view name);

/// The coefficients of |sigma^T grad u| = f / speed. Give `f` or `speed`. Speed 0, or f = infinity, is an obstacle.
struct Medium {
  Field f = 1.0;
  Field speed = 1.0;
  std::variant<Isotropic, Sigma, Tensor, Fibres> anisotropy{};
  /// Only for triangles. If unset it is `projected`, with a warning where the choice matters.
  std::optional<OnSurface> on_surface{};
  /// A wind or a current w, with 2 or 3 components, or none. It makes the velocities sigma a / f + w, and must be
  /// slower than travel against it. On triangles only its part in their plane counts.
  std::vector<Field> drift{};
};

/// f / speed at the centroid of each cell.
std::vector<double> cell_slowness(const Mesh& mesh, const Medium& medium);

}  // namespace eikomesh
