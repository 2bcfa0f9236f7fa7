#pragma once

// The second-order step: the cheapest step from a target to a facet on which u is curved (mathematics.md, equation 12).
// One node and a batch take the same path through `jet_step` as long as a smooth front crosses the facet. A batch marks
// its other lanes with an infinite value, and those nodes are then stepped singly.

#include "eikomesh/scheme/arc_front.h"
#include "eikomesh/scheme/cubic_front.h"
#include "eikomesh/scheme/hopf_lax.h"
#include "eikomesh/scheme/newton.h"

namespace eikomesh {

/// Where a step starts on a facet with N corners, and the value that it gives.
template <std::size_t N, typename Real = double>
struct Foot {
  Real value = infinity;
  Scalars<N, Real> weights{};
  /// Those of the CubicFront, if u was one on the whole facet.
  Real roughness = infinity;
  Real curvature = 0;

  // Only a single node can have these.
  bool is_constrained = false;  ///< The facet's border held the foot, so the ray itself passes outside.
  bool at_shock = false;
  std::size_t winner = 0;  ///< At a shock, the corner whose front came first.
};

/// `guess` is the first-order foot. Corners without a value are left out. On a barred edge, each end has its own front.
template <std::size_t N, typename Real>
Foot<N, Real> best_foot(const FacetJets<N, Real>& jets, const StepCost<N, Real>& cost, const Scalars<N, Real>& guess,
                        const std::type_identity_t<Real>& overhang = 0);

/// Lowers `best` to the best foot on the face opposite a corner.
template <std::size_t N>
void try_face(const FacetJets<N>& jets, const StepCost<N>& cost, const Scalars<N>& guess, std::size_t dropped,
              Foot<N>& best) {
  Scalars<N - 1> rest = without(guess, dropped);
  double sum = 0;
  for (double& weight : rest) sum += weight = std::max(weight, 0.0);
  for (double& weight : rest) weight = sum > 0 ? weight / sum : 1.0 / (N - 1);
  const Foot<N - 1> foot = best_foot(jets.face(dropped), cost.face(dropped), rest);
  if (!(foot.value < best.value)) return;
  best = {.value = foot.value,
          .weights = with_zero(foot.weights, dropped),
          .is_constrained = true,
          .at_shock = foot.at_shock,
          .winner = foot.winner < dropped ? foot.winner : foot.winner + 1};
}

/// Equation 19.
template <std::size_t N>
Foot<N> foot_across_shock(const FacetJets<N>& jets, const StepCost<N>& cost, const Scalars<N>& guess) {
  Foot<N> best{.is_constrained = true};
  for (std::size_t corner = 0; corner < N; ++corner) {
    const Foot<N> foot = best_foot(continued_front(jets, corner), cost, guess);
    if (!(foot.value < best.value)) continue;
    best = {foot.value, foot.weights, infinity, 0, foot.is_constrained, true, corner};
  }
  return best;
}

/// The best foot on the border of an edge or a triangle, after Newton's method was stopped there.
template <std::size_t N>
Foot<N> foot_on_border(const FacetJets<N>& jets, const StepCost<N>& cost, const NewtonResult<N, double>& stopped) {
  Foot<N> best{.is_constrained = true};
  if constexpr (N == 2) {
    try_face(jets, cost, stopped.weights, stopped.weights[0] > stopped.weights[1] ? 1 : 0, best);
  } else {
    for (std::size_t k = 0; k < N; ++k) {
      if (stopped.aim[k] <= 0) try_face(jets, cost, stopped.weights, k, best);
    }
    // A foot inside an edge that the round pointed through is taken for the answer. One at a corner says less.
    if (best.value < infinity && greatest_of(best.weights) < 1) return best;
    for (std::size_t k = 0; k < N; ++k) {
      if (stopped.aim[k] > 0 && best.weights[k] == 0) try_face(jets, cost, best.weights, k, best);
    }
  }
  return best;
}

/// Equation 22, for u as `front` has it.
template <std::size_t N, typename Real, typename Front>
Foot<N, Real> foot_on_front(const Front& front, const FacetJets<N, Real>& jets, const StepCost<N, Real>& cost,
                            const Scalars<N, Real>& guess, const Real& overhang) {
  NewtonResult<N, Real> found;
  if constexpr (N == 2) {
    found = minimise(front, cost, foot_towards_centre(jets, cost, guess[1]), overhang);
  } else {
    found = minimise(front, cost, guess, overhang);
  }
  if constexpr (is_single<Real>) {
    if (!found.is_inside) return foot_on_border(jets, cost, found);
  }
  return {select(found.is_inside, found.value, infinity), found.weights};
}

template <std::size_t N, typename Real>
Foot<N, Real> best_foot(const FacetJets<N, Real>& jets, const StepCost<N, Real>& cost, const Scalars<N, Real>& guess,
                        const std::type_identity_t<Real>& overhang) {
  if constexpr (N == 1) {
    return {.value = jets.u[0] + cost.value_at({1}), .weights = {1}, .is_constrained = true};
  } else {
    if constexpr (is_single<Real>) {
      if (const auto unreached = std::ranges::find(jets.u, infinity); unreached != jets.u.end()) {
        Foot<N> best{.is_constrained = true};
        try_face(jets, cost, guess, unreached - jets.u.begin(), best);
        return best;
      }
    }
    Mask<Real> is_smooth = !has_shock(jets);
    if constexpr (is_single<Real>) {
      if (!is_smooth) return foot_across_shock(jets, cost, guess);
    }
    if constexpr (N == 2) {
      is_smooth = all_hold(is_smooth, !is_arc(jets));
      if constexpr (is_single<Real>) {
        if (!is_smooth) return foot_on_front(ArcFront(jets), jets, cost, guess, 0.0);
      }
    }
    const CubicFront<N, Real> front = fit_cubic_front(jets);
    Foot<N, Real> foot = foot_on_front(front.cubic, jets, cost, guess, overhang);
    foot.value = select(is_smooth, foot.value, infinity);
    foot.roughness = front.roughness;
    foot.curvature = front.cubic.curvature();
    return foot;
  }
}

/// A step's foot, with the value at the target, and the gradient there.
template <std::size_t N, typename Real = double>
struct SimplexStep {
  Foot<N, Real> foot;
  Vec<3, Real> gradient;
};

/// Not for a lane that a batch leaves out, nor along a curve on which all speeds vanish: its midpoint has no cost.
template <std::size_t N>
bool is_finite(const SimplexStep<N>& step) {
  return std::isfinite(step.foot.value + step.gradient.sum());
}

/// The first-order step to a foot that hopf_lax found. Its gradient is that of the straight ray.
template <std::size_t N, typename Real, typename Velocity>
SimplexStep<N, Real> first_order_step(const StepSimplex<N, Real, Velocity>& simplex,
                                      const SimplexOptimum<N, Real>& foot) {
  SimplexStep<N, Real> step{{foot.value, foot.weights},
                            MidpointRule<N, Real, Velocity>(simplex, foot.weights, false).land(foot.weights).gradient};
  const Mask<Real> is_inside = least_of(foot.weights) > 0;
  if constexpr (is_single<Real>) {
    step.foot.is_constrained = !is_inside;
  } else {
    step.foot.value = select(is_inside, foot.value, infinity);
  }
  return step;
}

/// How far below zero a weight of the foot may be, if the step is to turn by no more than this angle for it.
template <std::size_t N, typename Real>
Real overhang_of(const CostSimplex<N, Real>& simplex, double angle) {
  return angle * lesser(least_of(simplex.to_target), least_of(simplex.sides)) /
         greater(greatest_of(simplex.to_target), greatest_of(simplex.sides));
}

/// The second-order step, with the medium as `rule` expands it about the step from `guess`.
template <std::size_t N, typename Real, typename Velocity>
SimplexStep<N, Real> jet_step(const MidpointRule<N, Real, Velocity>& rule, const FacetJets<N, Real>& jets,
                              const Scalars<N, Real>& guess, const Real& overhang) {
  Foot<N, Real> foot = best_foot(jets, rule.cost(), guess, overhang);
  const Landing<Real> landing = rule.land(foot.weights);
  foot.value += landing.correction;
  return {foot, landing.gradient};
}

}  // namespace eikomesh
