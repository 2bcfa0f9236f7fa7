#pragma once

// u on an edge for a front that is a circular arc with a straight continuation (mathematics.md, equation 20). That is
// its shape where a fan opens beside a shadow's border, behind a re-entrant corner or the end of a line source, and no
// polynomial can follow it.

#include "eikomesh/scheme/cubic.h"
#include "eikomesh/scheme/facet_jets.h"

namespace eikomesh {

/// How a front turns along an edge, measured against a cone that turns as much.
template <typename Real>
struct Turn {
  explicit Turn(const FacetJets<2, Real>& jets) {
    const Real& first = jets.excess[0][1];
    const Real& second = jets.excess[1][0];
    const Real rise = jets.u[1] - jets.u[0];
    slopes = {rise - first, rise + second};
    const Real length = greater(jets.length[0][1], greater(abs(slopes[0]), abs(slopes[1])));
    squared_length = length * length;
    const Real along = first + second;
    const Real across = sqrt(squared_length - slopes[1] * slopes[1]) - sqrt(squared_length - slopes[0] * slopes[0]);
    versine = (along * along + across * across) / (2 * squared_length);
    off_cone = first - second - versine * rise;
  }

  Scalars<2, Real> slopes;  ///< At each end, by the weight of corner 1.
  Real squared_length;
  Real versine;   ///< 1 - cos of the angle between the two gradients.
  Real off_cone;  ///< Zero on a cone, and positive if the arc is at corner 0.
};

/// Whether the front turns sharply along the edge and is no cone, both by more than the medium explains.
template <typename Real>
Mask<Real> is_arc(const FacetJets<2, Real>& jets) {
  const Real convexity = jets.excess[0][1] + jets.excess[1][0];
  const Real least = greater(threshold::explained_per_contrast * jets.contrast, threshold::arc_convexity);
  const Mask<Real> turns =
      all_hold(jets.excess[0][1] > 0, jets.excess[1][0] > 0, convexity > least * jets.length[0][1]);
  if (!in_any_lane(turns)) return turns;
  const Real explained = greater(threshold::off_cone_per_contrast * jets.contrast, threshold::arc_off_cone);
  return all_hold(turns, abs(Turn<Real>(jets).off_cone) >= explained * convexity);
}

class ArcFront {
 public:
  explicit ArcFront(const FacetJets<2>& jets)
      : u_(jets.u),
        turn_(jets),
        arc_end_(turn_.off_cone <= 0 ? 1 : 0),
        radius_(jets.excess[1 - arc_end_][arc_end_] / turn_.versine) {
    assert(is_arc(jets));
  }

  Taylor<2> at(const Scalars<2>& weights) const {
    const double shift = weights[1] - arc_end_;
    const double half_slope = radius_ * turn_.slopes[arc_end_] + turn_.squared_length * shift;
    const double growth = (radius_ * turn_.slopes[arc_end_] + half_slope) * shift;
    const double radius = sqrt(std::max(radius_ * radius_ + growth, threshold::least_divisor));
    const double slope = half_slope / radius;
    const int straight_end = 1 - arc_end_;
    const double straight_slope = turn_.slopes[straight_end];
    if (arc_end_ == 1 ? slope < straight_slope : slope > straight_slope) {
      return {u_[straight_end] + straight_slope * (weights[1] - straight_end), Vec<1>(straight_slope), Mat<1>::Zero()};
    }
    return {u_[arc_end_] + growth / (radius + radius_), Vec<1>(slope),
            Mat<1>((turn_.squared_length - slope * slope) / radius)};
  }

 private:
  Scalars<2> u_;
  Turn<double> turn_;
  int arc_end_;
  double radius_;  ///< At arc_end_.
};

}  // namespace eikomesh
