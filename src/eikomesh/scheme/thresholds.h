#pragma once

// Every threshold of the steps on one simplex, with its reason. `tools/thresholds` tries each at a tenth and at ten
// times its value.

namespace eikomesh::threshold {

// What a facet's jets say

/// A slope may exceed its edge's cost by this factor, plus the medium's contrast, and still count as known. Gradients
/// have errors of some percent near a source. Much more lets one from a slower medium bend the cubic.
inline constexpr double steepest_slope = 1.2;

/// A smooth front in a varying medium turns along an edge by up to so many times the contrast.
inline constexpr double explained_per_contrast = 2;

/// Two fronts meet where u is more concave than this share of the edge's cost. With less, a converging front is cut
/// into planes and loses an order. With more, the cubic rounds a ridge off, and is early.
inline constexpr double shock_concavity = 0.1;

/// The same where the gradients show the shock already, so that any concavity above rounding will do.
inline constexpr double rounding_concavity = 1e-9;

/// Where the medium changes by more across a cell, as beside a line on which sigma loses rank, the lengths of its edges
/// say nothing of a front's shape, and a cone would be far too late.
inline constexpr double most_conical_contrast = 0.1;

/// A front that is less convex than this share of the edge's cost is too flat for an arc to beat the cubic.
inline constexpr double arc_convexity = 0.01;

/// An arc must differ from a cone by this share of its convexity, or by so many times the contrast if that is more.
/// Less would take the cones of a varying medium for arcs, which are a whole order worse on them.
inline constexpr double arc_off_cone = 0.03;
inline constexpr double off_cone_per_contrast = 10;

// The cubic

/// A medium that changes by less across a cell leaves the fit of the curvature as good as a constant one does.
inline constexpr double least_blurring_contrast = 1e-6;

/// The fit overrules the point source only if it finds a fan that is this many times as near, as behind a corner.
inline constexpr double nearer_fan = 2;

/// And only if the edges span this share of their squared length across the ray. Otherwise it divides noise by noise.
inline constexpr double least_telling_spread = 0.2;

/// The limiter acts where the excesses at an edge's ends differ by this share of its cost. With less it answers to
/// noise and the order falls. With more, the cubic dips beside a shadow.
inline constexpr double limited_roughness = 0.03;

/// Up to this roughness a front counts as smooth, and its cubic dips by a tenth as much at most.
inline constexpr double smooth_roughness = 2e-3;

/// The bound on the apparent slowness holds for smooth fronts too if that is this near to the cell's own.
inline constexpr double near_own_slowness = 0.01;

/// Keeps the cubic's root real and positive where a front's centre lies on the facet.
inline constexpr double least_squared_stretch = 1e-12;

// The cost of a step

/// The expansion about a step's midpoint means nothing once moving the foot changes the speed there by this share, as
/// next to Sigma_0. At 1 the cost would have a pole.
inline constexpr double most_expanded_gain = 0.5;

/// A gradient is scaled to |S grad u| = 1 if it is off by less. One that is further off has met a speed near zero, and
/// scaling would blow it up.
inline constexpr double most_rescaled_gradient = 0.1;

/// Terms of third order that exceed this share of the cost show that the series has failed, and are left out.
inline constexpr double most_ray_correction = 0.05;

/// Likewise for the bulges. That happens beside Sigma_0, where the slowest speed is no larger than its bulge.
inline constexpr double most_bulge_correction = 0.25;

/// Edges whose Gram determinant is below this share of its diagonal's product span no simplex, but for rounding.
inline constexpr double least_gram_determinant = 1e-11;

/// Stands in for a divisor of zero. Its square is still a double.
inline constexpr double least_divisor = 1e-150;

// Newton's method

/// It stops when it would turn the step by less than this angle. What is left is of its square, and enters the
/// gradient.
inline constexpr double settled_angle = 1e-4;

/// A concave u may cancel the cost's Hessian down to this share. Below it a round would leap.
inline constexpr double least_hessian_share = 0.1;

/// One round turns a step by at most this angle, beyond which its cost is far from quadratic.
inline constexpr double most_turn_in_round = 0.5;

/// Enough for halving alone to settle on an edge. Smooth fronts take one to three rounds.
inline constexpr int most_rounds_on_edge = 40;
inline constexpr int most_rounds_on_triangle = 12;

// The search across a steep cell

/// Each round gains about a digit of the foot, and the value has twice as many.
inline constexpr int most_steep_rounds = 4;
inline constexpr double settled_steep_shift = 1e-3;

/// The step of its differences, in weights: well above the error of the quadrature, and well below the settled shift.
inline constexpr double steep_nudge = 1e-4;

/// Those differences bias the foot, so a round may raise the sum by up to this share of the cost and still be the
/// better.
inline constexpr double steep_noise = 1e-6;

}  // namespace eikomesh::threshold
