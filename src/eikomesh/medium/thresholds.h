#pragma once

// Every threshold of sampling the medium and of following rays in it, with its reason.
// `tools/thresholds` tries each at a tenth and at ten times its value.

#include <cstddef>

namespace eikomesh::threshold {

// Comparing and inverting velocities

/// Two values with less contrast are the same but for rounding.
inline constexpr double rounding_contrast = 1e-6;

/// A singular S gets this share of its largest speed in place of zero, so that it has an inverse. Much less drowns the
/// other directions' costs in rounding, and much more lets paths leak across Sigma_0.
inline constexpr double least_speed_share = 1e-6;

/// Above this determinant, at a trace of 1, no speed is near that floor and the inverse by cofactors will do.
inline constexpr double regular_determinant = 1e-7;

/// b holds the squares of the speeds, so a speed below this share of the largest is lost in its rounding.
inline constexpr double rank_rounding = 1e-7;

/// Tensors from files are often rounded to single precision or to six digits.
inline constexpr double tensor_rounding = 1e-5;

/// A tensor that is made here, from sigma or fibres, is good to this share of its trace.
inline constexpr double product_rounding = 1e-13;

/// The share of a speed that `on_surface` must change to be worth a warning. Fibres three times as fast as across pass
/// it at 5 degrees out of the surface, which is more than the facets of a smooth one account for.
inline constexpr double notable_speed_change = 0.03;

/// Axes that turn by less than this across a cell stand still but for rounding, and the extrapolation of its samples.
inline constexpr double least_turn_of_axes = 1e-7;

/// Where the axes turn, the error of straight steps grows with the cube of the ratio of speeds. Below this ratio they
/// still reach a given error sooner than steps along the flow.
inline constexpr double most_straight_ratio = 4;

// Sampling

/// How far towards the centroid a corner is sampled, where the value at the node may belong to another cell.
inline constexpr double corner_inset = 1e-4;

/// A relative miss below this is rounding.
inline constexpr double rounding_miss = 1e-9;

/// A jump in a cell moves the value at its centroid off the mean of the corners' by at least a quarter of their spread.
/// So does a smooth extremum, but by little of the value itself.
inline constexpr double smooth_miss_of_spread = 0.2;
inline constexpr double smooth_miss_of_size = 5e-3;

/// In a cell beside a declared jump, the edges are sampled this far towards the centroid: the middle of a chord may lie
/// beyond the curve. An edge may then span 40 degrees of it.
inline constexpr double edge_inset = 0.3;

/// A quadratic shows that a cell holds no jump if it misses the centroid's value by less than this share of its largest
/// bulge. A jump misses by at least 0.055 of it in a triangle.
inline constexpr double trusted_miss = 0.04;

/// Or by less than this share of the speed, which is harmless. Without it, inflections would count as jumps.
inline constexpr double harmless_miss = 2e-3;

/// Paths seek out a speed that the medium does not have, so bulges are flattened until they exceed their samples by no
/// more than this share. A smooth crest does so only on a mesh that is far too coarse for it.
inline constexpr double harmless_overshoot = 5e-4;

/// Each round of that keeps this share of the bulges.
inline constexpr double flattening = 0.8;

/// Travel against a drift is slower by about this share of the speed at least. Any less is a standstill but for
/// rounding.
inline constexpr double least_drift_slack = 1e-6;

/// A drift is sampled this far from a corner towards the centroid where it may jump. It is not extrapolated back, so
/// this must leave less than `rounding_contrast`.
inline constexpr double drift_inset = 1e-6;

/// The mean of a cell's speeds misprices a step by up to a third of their range. This keeps that under 1% in one cell.
inline constexpr double steep_change = 0.02;

/// The same for an anisotropic medium, whose steep steps take ten times as long.
inline constexpr double steep_anisotropic_change = 0.1;

/// A polynomial continues if it misses the next node by less than this. At four times as much, the flanks of a thin
/// slow band pass for smooth, and the time across it comes out early.
inline constexpr double rough_miss = 0.01;

/// Expansions about a step's midpoint fail where the speed changes by more than this across a cell.
inline constexpr double steepest_smooth_change = 0.6;

/// The rate of cost changes by this factor at most over a panel of Gauss's rule. That leaves a relative error below
/// 1e-6 where the speed is linear. The panels suffice for the range that least_speed_share allows.
inline constexpr double panel_ratio = 1.5;
inline constexpr double most_panels = 32;

// Checks of Sigma_0

/// A declared Sigma_0 is refused if the speed across it exceeds this share of that at the cell's centroid. A linear
/// speed that vanishes on the true curve leaves less than that on a chord.
inline constexpr double crossing_speed_share = 0.25;

/// The bend of its facets excuses more, up to this angle, and so does this much rounding of the normal.
inline constexpr double most_excusing_bend = 0.5;
inline constexpr double normal_rounding = 1e-4;

/// A cell that holds one value cannot tell what sigma is on its border, so this share of its speed across is enough.
inline constexpr double sealing_cell_speed = 0.1;

/// An undeclared Sigma_0 is sought only if det S falls to this share of its greatest somewhere, and only in so many of
/// the cells along whose edges it falls by this factor. Any zero between two nodes causes both.
inline constexpr double least_determinant_share = 0.1;
inline constexpr double steep_determinant_fall = 0.6;
inline constexpr std::size_t most_cells_searched_for_seals = 256;

/// A minimum of det S on an edge is a zero if it is below this share of the values nearby. An isotropic determinant is
/// the cube of the speed. Zeros that are nearer to each other than this share of the cell are the same.
inline constexpr double zero_determinant = 1e-5;
inline constexpr double same_zero = 0.05;

/// The curve through the zeros is sealed if the speed across it is below this share, which allows for its bend.
inline constexpr double sealed_speed_share = 0.02;

// Rays

/// A ray that starts on a facet leaves by it only this far beyond, in cell heights. Otherwise one that grazes the facet
/// would change cells for ever.
inline constexpr double grazing_depth = 1e-4;

/// How far a ray may pass beyond Sigma_0 or a yielding wall, in cell heights. A curved Sigma_0 lies partly outside the
/// chords that stand for it, and rays run along it.
inline constexpr double yielding_depth = 0.3;

/// The most that the control or the momentum may turn in one Runge-Kutta step, in radians. The step's error is its
/// fifth power.
inline constexpr double most_turning = 0.3;

/// Nor may its pace across the cell change by more than this, in cells for the whole step. A ray across the fibres that
/// turns a little runs off along them, and would leave the cell that its polynomial holds in.
inline constexpr double most_swerve = 0.3;
/// One try cuts a step to no less than this share, since the swerve of one that is far too long says little.
inline constexpr double least_kept_span = 0.1;

/// A ray is not refracted where the medium changes |S p| by less than this; that costs its square. Neighbouring
/// triangles of a surface differ by a little, and would reflect grazing rays.
inline constexpr double least_refracting_jump = 1e-3;

/// So many facets without headway mean that a ray is caught in a corner. No node has as many cells on one side.
inline constexpr int most_idle_events = 40;

/// A ray whose control has wound further, in radians, is well past a full loop, and so no shortest path.
inline constexpr double most_winding = 8;

/// Less than this, in cells, is no headway.
inline constexpr double least_headway = 0.01;

/// A weight below this puts a ray on the facet, and its exit is found to within this many cell heights.
inline constexpr double weight_on_facet = 1e-12;
inline constexpr double exit_precision = 1e-10;
/// Bounds the search for that place, which takes about five rounds.
inline constexpr int most_exit_rounds = 30;

/// A Runge-Kutta step aims this far past the cell's border, so that its dense output holds the crossing.
inline constexpr double exit_overshoot = 0.1;

/// A chord across which the control turns by this angle costs a thousandth more than its arc.
inline constexpr double chord_turning = 0.15;
inline constexpr double most_chords = 32;

}  // namespace eikomesh::threshold
