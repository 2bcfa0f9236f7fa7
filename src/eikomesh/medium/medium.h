#pragma once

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
struct Fibres {
  std::vector<Field> direction{};
  Field along = 1.0;
  Field across = 1.0;
};

/// The coefficients of |sigma^T grad u| = f / speed. Give `f` or `speed`. Speed 0, or f = infinity, is an obstacle.
struct Medium {
  Field f = 1.0;
  Field speed = 1.0;
  std::variant<Isotropic, Sigma, Tensor, Fibres> anisotropy{};
};

/// f / speed at the centroid of each cell.
std::vector<double> cell_slowness(const Mesh& mesh, const Medium& medium);

}  // namespace eikomesh
