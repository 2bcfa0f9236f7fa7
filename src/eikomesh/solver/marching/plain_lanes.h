#pragma once

#include "eikomesh/solver/marching/lanes.h"

namespace eikomesh {

/// Steps in an isotropic medium, one in each lane, from a target to a facet with `Dim` corners.
template <int Dim>
struct PlainLanes {
  /// A number for each corner. Where it is a multiple of a vector of the basis, the first is of the leg.
  using ForCorners = std::array<Lanes, Dim>;
  /// A number for each edge i > j of the facet, at place i + j - 1.
  using ForEdges = std::array<Lanes, Dim*(Dim - 1) / 2>;
  using Vectors = std::array<std::array<Lanes, 3>, Dim>;

  // Given for linear steps.
  ForCorners at;  ///< u. Infinite if the case is known not to be plain.
  ForCorners to;  ///< The cost from the target.
  ForEdges side;
  Vectors basis;  ///< The leg from corner 0 to the target, then the edges from the other corners to corner 0.
  Lanes speed;    ///< At the target.
  ForCorners change;

  // Given for curved steps too.
  Vectors gradient;
  Lanes least_contrast, tip, overhang;
  Lanes fault;  ///< Zero while a curved step is plain, and then infinite.

  struct Outcome {
    Lanes value;  ///< Infinite if the case is not plain.
    ForCorners weights;
    ForCorners gradient;  ///< In the basis.
  };
  Outcome linear, curved;

  // What the stages hand on.
  std::array<ForCorners, Dim> gram;
  Lanes slowness;  ///< At the midpoint of the linear step.
  Lanes base, bend;
  ForCorners squares;
  ForEdges mean_sag, skew;
};

/// Fills `linear` and `fault` in the first `count` lanes.
template <int Dim>
void take_linear_steps(PlainLanes<Dim>& x, std::size_t count);

/// After that, fills `curved`.
template <int Dim>
void take_curved_steps(PlainLanes<Dim>& x, std::size_t count);

}  // namespace eikomesh
